// A thread that never waits would stop time. One that repeats certain calls is made to nap instead.
//
// Calls are counted, never timed, so the naps fall in the same places on any machine.
#include <sys/syscall.h>
#include <sys/wait.h>

#include "sim/system/clock/preload/preload.h"

enum {
    BATCH = 1000,       // of costs, between two naps
    FIRST_BATCHES = 20, // more than a runtime spends on starting, or on collecting garbage
    FEW_QUESTIONS = 4,  // one for each modem input
};

#define SHORTEST_NAP MICROSECONDS(10)
#define USUAL_NAP MILLISECONDS(1)
#define LONG_SPIN SECONDS(1)

static PER_THREAD struct {
    nanos_t instant; // when it last counted
    unsigned cost;   // at that instant
    unsigned asked;  // of an adapter, since its last traffic or real wait
    bool has_spun;   // ever
    bool has_yielded;
    nanos_t streak; // napped since it last really waited
    nanos_t total;
} self;

static _Atomic nanos_t process_total;

// A short delay is overshot by a sixteenth at most, and a long one by a thousandth.
static nanos_t nap_length(void)
{
    if (self.streak > LONG_SPIN)
        return self.streak / (LONG_SPIN / USUAL_NAP);
    return earlier(later(self.streak / 16, SHORTEST_NAP), USUAL_NAP);
}

// The first takes no time, since the thread may only be waiting for another to have its turn.
static void nap(void)
{
    int cause = errno;
    nanos_t start = page()->now;
    wait_t wait = wait_begin_in_turn(start + (self.has_yielded ? nap_length() : 0), SLOT_NAP);
    KERNEL(nanosleep, wait.limit, NULL);
    wait_end(&wait);
    self.instant = page()->now;
    self.cost = 0;
    self.has_spun |= self.has_yielded;
    self.has_yielded = true;
    self.streak += self.instant - start;
    self.total += self.instant - start;
    process_total += self.instant - start;
    errno = cause;
}

void spin(cost_t cost)
{
    nanos_t now = page()->now;
    if (now != self.instant) {
        self.instant = now;
        self.cost = 0;
        self.streak = 0;
        self.asked = 0;
        self.has_yielded = false;
    }
    self.cost += cost;
    if (self.cost >= (self.has_spun || self.has_yielded ? BATCH : BATCH * FIRST_BATCHES))
        nap();
}

// Long naps in the midst of traffic would look like time-outs to a device.
void spin_on_traffic(void)
{
    self.streak = earlier(self.streak, LONG_SPIN);
    self.asked = 0;
    spin(COST_SYSTEM_CALL);
}

// An answer takes hundreds of times longer than a system call, so fifty between naps would all but
// stop time. A host that asks between its writes must still keep the line full.
void spin_on_adapter(void)
{
    spin(self.asked < FEW_QUESTIONS ? COST_SYSTEM_CALL : COST_ROUND_TRIP);
    self.asked++;
}

nanos_t time_spun(bool mine)
{
    return mine ? self.total : process_total;
}

// The calls that are spun on, and have no other reason to be wrapped.
#define WRAP_TRY(name, in_vain, cost, arguments, ...)                                              \
    WRAP(int, name, __VA_ARGS__)                                                                   \
    {                                                                                              \
        int result = NEXT(name) arguments;                                                         \
        if (in_vain)                                                                               \
            spin(cost);                                                                            \
        return result;                                                                             \
    }

WRAP_TRY(sched_yield, true, COST_SYSTEM_CALL, (), void)
WRAP_TRY(sem_trywait, result != 0, COST_GLANCE, (semaphore), void *semaphore)
WRAP_TRY(pthread_tryjoin_np, result != 0, COST_GLANCE, (thread, value), pthread_t thread,
         void **value)
WRAP_TRY(waitid, (options & WNOHANG) != 0, COST_SYSTEM_CALL, (type, id, info, options),
         idtype_t type, id_t id, siginfo_t *info, int options)

// Whether a child that is about to end has done so would depend on the machine's load. Python's
// subprocess asks just then, and sleeps if it has not. So the rest of the host goes first, though
// only for a while: the child may be one that never waits, and is about to be killed.
WRAP(int, wait4, pid_t child, int *status, int options, struct rusage *usage)
{
    int result = NEXT(wait4)(child, status, options, usage);
    if (result == 0 && child > 0 && !self.has_yielded) {
        int cause = errno;
        wait_t wait = wait_begin_in_turn(page()->now, SLOT_NAP);
        KERNEL(nanosleep, &(struct timespec){.tv_sec = 1}, NULL);
        wait_end(&wait);
        errno = cause;
        result = NEXT(wait4)(child, status, options, usage);
    }
    if (result == 0)
        spin(COST_SYSTEM_CALL);
    return result;
}

REPLACE(int, waitpid, pid_t child, int *status, int options)
{
    return wrapped_wait4(child, status, options, NULL);
}

REPLACE(void, thrd_yield, void)
{
    wrapped_sched_yield();
}
