#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "calls.h"

static bool spin_on(clockid_t clock)
{
    for (long long end = nanoseconds(clock) + span_ms * 1000000LL; nanoseconds(clock) < end;)
        continue;
    return true;
}

static bool try_monotonic(void)
{
    return spin_on(CLOCK_MONOTONIC);
}

static bool try_processor_time(void)
{
    return spin_on(CLOCK_PROCESS_CPUTIME_ID);
}

static int ends[2];
static atomic_bool written;

static void *write_late(void *unused)
{
    usleep((useconds_t)span_ms * 1000);
    written = write(ends[1], "a", 1) == 1;
    return unused;
}

static bool spin_until(bool (*has_come)(void))
{
    pthread_t writer;
    written = false;
    if (pipe2(ends, O_NONBLOCK) != 0 || pthread_create(&writer, NULL, write_late, NULL) != 0)
        return false;
    while (!has_come())
        continue;
    return pthread_join(writer, NULL) == 0;
}

#define TRY_SPIN(name, condition)                                                                  \
    static bool by_##name(void)                                                                    \
    {                                                                                              \
        return condition;                                                                          \
    }                                                                                              \
    static bool try_##name(void)                                                                   \
    {                                                                                              \
        return spin_until(by_##name);                                                              \
    }

static int waiting;

TRY_SPIN(read, read(ends[0], &(char){0}, 1) == 1)
TRY_SPIN(poll, poll(&(struct pollfd){ends[0], POLLIN}, 1, 0) == 1)
TRY_SPIN(fionread, ioctl(ends[0], FIONREAD, &waiting) == 0 && waiting > 0)
TRY_SPIN(yield, sched_yield() == 0 && written)
TRY_SPIN(sleep_zero, usleep(0) == 0 && written)

static bool try_waitpid(void)
{
    pid_t child = fork();
    if (child == 0)
        _exit(usleep((useconds_t)span_ms * 1000));
    while (waitpid(child, NULL, WNOHANG) == 0)
        continue;
    return true;
}

const case_t spin_cases[] = {
    CASE(monotonic), CASE(processor_time), CASE(read),    CASE(poll), CASE(fionread),
    CASE(yield),     CASE(sleep_zero),     CASE(waitpid), {0},
};
