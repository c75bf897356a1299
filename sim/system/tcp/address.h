// The address that --listen is given, and the socket bound to it.
#pragma once

#include "sim/base/problem.h"

typedef struct {
    int socket; // listening, and not blocking
    bool raw;
    char *url; // the caller's to free
} bound_address_t;

// Takes [raw:][HOST:]PORT, with an IPv6 host in brackets.
bool address_bind(const char *text, bound_address_t *bound, problem_t *problem);
