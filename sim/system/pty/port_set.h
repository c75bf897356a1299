// Some of a rig's ports, in no order. Adding and removing take constant time.
#pragma once

#include <stdbool.h>
#include <stddef.h>

// Ports are named by their unit's index.
typedef struct {
    size_t *members;
    size_t count;
    size_t *places; // by port: one more than its place among the members, or 0
} port_set_t;

port_set_t port_set_create(size_t port_count);
void port_set_free(port_set_t *set);

bool port_set_has(const port_set_t *set, size_t port);
void port_set_put(port_set_t *set, size_t port, bool member);
size_t port_set_take(port_set_t *set); // any one, of a set that is not empty
