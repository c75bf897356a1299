// Usage: calls SPAN_MS waits|timers|spins. Prints each case's name, verdict and nanoseconds.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "calls.h"

int span_ms;

struct timespec span(void)
{
    return (struct timespec){span_ms / 1000, span_ms % 1000 * 1000000L};
}

struct timeval span_timeval(void)
{
    return (struct timeval){span_ms / 1000, span_ms % 1000 * 1000L};
}

long long nanoseconds(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}

struct timespec span_from_now(clockid_t clock)
{
    long long end = nanoseconds(clock) + span_ms * 1000000LL;
    return (struct timespec){end / 1000000000, end % 1000000000};
}

int main(int argc, char **argv)
{
    if (argc != 3)
        return 2;
    span_ms = (int)strtol(argv[1], NULL, 10);
    const case_t *cases = !strcmp(argv[2], "waits")    ? wait_cases
                          : !strcmp(argv[2], "timers") ? timer_cases
                                                       : spin_cases;
    for (; cases->name; cases++) {
        long long start = nanoseconds(CLOCK_MONOTONIC);
        bool right = cases->run();
        printf("%s %s %lld\n", cases->name, right ? "right" : "wrong",
               nanoseconds(CLOCK_MONOTONIC) - start);
        fflush(stdout);
    }
    return 0;
}
