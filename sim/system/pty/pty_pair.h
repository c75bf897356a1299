// The two ends of a new pseudo-terminal.
#pragma once

#include <stdbool.h>

typedef struct {
    int master; // does not block
    int slave;
    char name[32]; // the slave's
} pty_pair_t;

// The terminal is raw. Both ends are close-on-exec, so a program that another thread starts
// meanwhile keeps neither. On failure errno is set, and both ends are -1.
bool pty_pair_open(pty_pair_t *pair);
void pty_pair_close(pty_pair_t *pair);
