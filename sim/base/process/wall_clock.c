#include "sim/base/process/wall_clock.h"

#include <time.h>

nanos_t wall_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return SECONDS(now.tv_sec) + (nanos_t)now.tv_nsec;
}
