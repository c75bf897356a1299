// Simulated time: a count of nanoseconds that only the caller moves.
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef uint64_t nanos_t;

#define MICROSECONDS(n) ((nanos_t)(n)*1000U)
#define MILLISECONDS(n) ((nanos_t)(n)*1000000U)
#define SECONDS(n) ((nanos_t)(n)*1000000000U)
#define NEVER UINT64_MAX

static inline nanos_t earlier(nanos_t a, nanos_t b)
{
    return a < b ? a : b;
}

static inline nanos_t later(nanos_t a, nanos_t b)
{
    return a > b ? a : b;
}

// The same for sizes and counts.
static inline size_t min_size(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t max_size(size_t a, size_t b)
{
    return a > b ? a : b;
}
