// A host that tries the C library's waits and timers. Each case is to take one SPAN.
#pragma once

#include <stdbool.h>
#include <sys/time.h>
#include <time.h>

typedef struct {
    const char *name;
    bool (*run)(void); // whether the call gave the result that its manual page promises
} case_t;

#define CASE(name)                                                                                 \
    {                                                                                              \
#name, try_##name                                                                          \
    }

extern const case_t wait_cases[], timer_cases[], spin_cases[];
extern int span_ms;

struct timespec span(void);
struct timespec span_from_now(clockid_t clock);
struct timeval span_timeval(void);
long long nanoseconds(clockid_t clock);
