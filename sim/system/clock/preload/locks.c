// Timed waits for other threads and processes: conditions, locks, semaphores and queues.
#include <aio.h>
#include <mqueue.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/sem.h>
#include <threads.h>

#include "sim/system/clock/preload/preload.h"

// A time before 1970 has simply passed. Any other fault is for the C library to report.
static bool is_usable(clockid_t clock, const struct timespec *time)
{
    return (clock == CLOCK_REALTIME || clock == CLOCK_MONOTONIC) && time &&
           time_is_valid(&(struct timespec){.tv_nsec = time->tv_nsec});
}

// `call` takes `time`, which is on `clock`.
#define UNTIL(clock, call)                                                                         \
    (is_usable(clock, time) ? TIMED(deadline_at(clock, time), (time = LIMIT, call)) : (call))

#define WRAP_LOCK(type, timed, clocked)                                                            \
    WRAP(int, timed, type lock, const struct timespec *time)                                       \
    {                                                                                              \
        return UNTIL(CLOCK_REALTIME, NEXT(timed)(lock, time));                                     \
    }                                                                                              \
    WRAP(int, clocked, type lock, clockid_t clock, const struct timespec *time)                    \
    {                                                                                              \
        return UNTIL(clock, NEXT(clocked)(lock, clock, time));                                     \
    }

WRAP_LOCK(pthread_mutex_t *, pthread_mutex_timedlock, pthread_mutex_clocklock)
WRAP_LOCK(pthread_rwlock_t *, pthread_rwlock_timedrdlock, pthread_rwlock_clockrdlock)
WRAP_LOCK(pthread_rwlock_t *, pthread_rwlock_timedwrlock, pthread_rwlock_clockwrlock)
WRAP_LOCK(sem_t *, sem_timedwait, sem_clockwait)

WRAP(int, pthread_cond_clockwait, pthread_cond_t *condition, pthread_mutex_t *mutex,
     clockid_t clock, const struct timespec *time)
{
    return UNTIL(clock, NEXT(pthread_cond_clockwait)(condition, mutex, clock, time));
}

// No call tells a condition's clock. glibc has kept it in this bit since 2.25.
REPLACE(int, pthread_cond_timedwait, pthread_cond_t *condition, pthread_mutex_t *mutex,
        const struct timespec *time)
{
    bool monotonic = __atomic_load_n(&condition->__data.__wrefs, __ATOMIC_RELAXED) & 2;
    return wrapped_pthread_cond_clockwait(condition, mutex,
                                          monotonic ? CLOCK_MONOTONIC : CLOCK_REALTIME, time);
}

WRAP(int, pthread_timedjoin_np, pthread_t thread, void **value, const struct timespec *time)
{
    return UNTIL(CLOCK_REALTIME, NEXT(pthread_timedjoin_np)(thread, value, time));
}

WRAP(int, pthread_clockjoin_np, pthread_t thread, void **value, clockid_t clock,
     const struct timespec *time)
{
    return UNTIL(clock, NEXT(pthread_clockjoin_np)(thread, value, clock, time));
}

WRAP(int, cnd_timedwait, cnd_t *condition, mtx_t *mutex, const struct timespec *time)
{
    return UNTIL(CLOCK_REALTIME, NEXT(cnd_timedwait)(condition, mutex, time));
}

WRAP(int, mtx_timedlock, mtx_t *mutex, const struct timespec *time)
{
    return UNTIL(CLOCK_REALTIME, NEXT(mtx_timedlock)(mutex, time));
}

WRAP(int, mq_timedsend, mqd_t queue, const char *message, size_t size, unsigned priority,
     const struct timespec *time)
{
    return UNTIL(CLOCK_REALTIME, NEXT(mq_timedsend)(queue, message, size, priority, time));
}

WRAP(ssize_t, mq_timedreceive, mqd_t queue, char *message, size_t size, unsigned *priority,
     const struct timespec *time)
{
    return UNTIL(CLOCK_REALTIME, NEXT(mq_timedreceive)(queue, message, size, priority, time));
}

// `call` takes `length`.
#define WITHIN(call)                                                                               \
    (length && time_is_valid(length) ? TIMED(deadline_after(length), (length = LIMIT, call))       \
                                     : (call))

WRAP(int, semtimedop, int set, struct sembuf *operations, size_t count,
     const struct timespec *length)
{
    return WITHIN(NEXT(semtimedop)(set, operations, count, length));
}

WRAP(int, aio_suspend, const struct aiocb *const *list, int count, const struct timespec *length)
{
    return WITHIN(NEXT(aio_suspend)(list, count, length));
}

REPLACE(int, aio_suspend64, const struct aiocb *const *list, int count,
        const struct timespec *length)
{
    return wrapped_aio_suspend(list, count, length);
}
