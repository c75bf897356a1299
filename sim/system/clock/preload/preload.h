// The library that puts a host on the simulator's clock. See sim/system/clock/page.h.
//
// Most of what it wraps may be called from a signal handler, a child of vfork or a sanitizer's
// allocator, so it takes no lock and allocates nothing.
#pragma once

#include <dlfcn.h>
#include <errno.h>
#include <stdbool.h>
#include <sys/time.h>
#include <sys/types.h>
#include <time.h>

#include "sim/system/clock/page.h"

// Defines the C library's function `name`, which this library calls as wrapped_name.
#define REPLACE(type, name, ...)                                                                   \
    __attribute__((visibility("default"))) type wrapped_##name(__VA_ARGS__) __asm__(#name);        \
    type wrapped_##name(__VA_ARGS__)

// Makes NEXT(name) the function that this library hides. It is found before any handler can run.
#define FIND_NEXT(type, name, ...)                                                                 \
    static type (*next_##name(void))(__VA_ARGS__)                                                  \
    {                                                                                              \
        static void *_Atomic found;                                                                \
        if (!found)                                                                                \
            found = dlsym(RTLD_NEXT, #name);                                                       \
        return (type(*)(__VA_ARGS__))found;                                                        \
    }                                                                                              \
    __attribute__((constructor)) static void find_##name(void)                                     \
    {                                                                                              \
        next_##name();                                                                             \
    }

#define NEXT(name) next_##name()

#define WRAP(type, name, ...)                                                                      \
    FIND_NEXT(type, name, __VA_ARGS__)                                                             \
    REPLACE(type, name, __VA_ARGS__)

#define PER_THREAD _Thread_local __attribute__((tls_model("initial-exec")))

static inline int fail(int cause)
{
    errno = cause;
    return -1;
}

// attach.c

clock_page_t *page(void);
slot_t *slot_take(pid_t owner, slot_kind_t kind); // with nothing due

// syscall.c

long (*real_syscall(void))(long number, ...);
#define KERNEL(name, ...) real_syscall()(SYS_##name, ##__VA_ARGS__)

// clocks.c

bool clock_is_virtual(clockid_t clock); // as against a measure of the processor's time
bool time_is_valid(const struct timespec *time);
nanos_t from_timespec(const struct timespec *time);
struct timespec to_timespec(nanos_t time);
struct timeval to_timeval(nanos_t time);

// A deadline is in the simulator's time. It is NEVER for a NULL.
nanos_t deadline_in(nanos_t length);
nanos_t deadline_after(const struct timespec *length);
nanos_t deadline_at(clockid_t clock, const struct timespec *time);
nanos_t time_until(nanos_t deadline);

// kick.c

void kicks_listen(void);
unsigned kicks_taken(void); // by this thread
void kicks_forget_since(unsigned count);

// A signal mask for a call that takes one: `mask` without the kick, in `copy`; or NULL.
const sigset_t *kicks_allowed(const sigset_t *mask, sigset_t *copy);

// wait.c

typedef struct {
    // The time-out to hand to the C library, as a length or as a time on any clock. It is far off,
    // and turns to zero at the deadline. So a call that the kick restarts times out too.
    const struct timespec *limit;

    slot_t *slot;
    unsigned first_kicks, kicks;
    bool was_blocked, nested;
    nanos_t outer_due;
    slot_kind_t outer_kind;
} wait_t;

wait_t wait_begin(nanos_t deadline);

// Waits even for a deadline that has passed: until the rest of the host is idle.
wait_t wait_begin_in_turn(nanos_t deadline, slot_kind_t kind);

bool wait_was_kicked(wait_t *wait, bool failed); // so the call is to be made again
bool wait_has_expired(const wait_t *wait);
void wait_end(const wait_t *wait); // keeps errno
void wait_notice_kick(void);

// Makes `call`, which takes LIMIT as its time-out, and gives its result.
#define TIMED(deadline, call)                                                                      \
    __extension__({                                                                                \
        wait_t wait_ = wait_begin(deadline);                                                       \
        __typeof__(call) result_;                                                                  \
        do                                                                                         \
            result_ = (call);                                                                      \
        while (wait_was_kicked(&wait_, result_ < 0));                                              \
        wait_end(&wait_);                                                                          \
        result_;                                                                                   \
    })
#define LIMIT (wait_.limit)

// With no limit at all, the simulator can tell that the call has no time-out.
#define LIMIT_IF(timed) ((timed) ? LIMIT : NULL)

// spin.c

typedef enum { COST_GLANCE = 1, COST_SYSTEM_CALL = 20, COST_ROUND_TRIP = 500 } cost_t;

// Counts a call that a thread might repeat until time moves. These keep errno.
void spin(cost_t cost);
void spin_on_traffic(void);   // a terminal has been read or written
void spin_on_adapter(void);   // the simulator has been asked about a port
nanos_t time_spun(bool mine); // by this thread, or by the process

// marks.c. These keep errno.

void note_polled(int file, bool for_output);   // it was not ready
void note_answered(int file, bool for_output); // and now it has been

// polls.c

int await_input(int file, nanos_t deadline); // as poll

// transfers.c

typedef struct {
    nanos_t gap;  // VTIME; 0 if reads have no timer
    size_t least; // VMIN
    bool is_terminal;
} read_timer_t;

read_timer_t read_timer(int file);

// sockets.c

nanos_t socket_deadline(int file, int option); // for SO_RCVTIMEO or SO_SNDTIMEO

// Ends a wait on `file` with the result that its time-out would have given.
ssize_t transfer_end(const wait_t *wait, int file, int option, ssize_t result);

// Makes `call`, which may wait for as long as `option` says if `file` is a socket.
#define TRANSFER(file, option, call)                                                               \
    __extension__({                                                                                \
        wait_t wait_ = wait_begin(socket_deadline(file, option));                                  \
        ssize_t result_;                                                                           \
        do                                                                                         \
            result_ = (call);                                                                      \
        while (wait_was_kicked(&wait_, result_ < 0) && !wait_has_expired(&wait_));                 \
        transfer_end(&wait_, file, option, result_);                                               \
    })

// keeper.c

void keeper_start(void);
void keeper_notify(void);

// Sets a timer of any kind, or reads it.
nanos_t timer_deadline(clockid_t clock, bool absolute, const struct itimerspec *setting);
struct itimerspec timer_setting(const slot_t *slot); // takes NULL
bool setting_is_valid(const struct itimerspec *setting);

// timers.c and timerfd.c

void timer_ring(slot_t *slot);
void timerfd_ring(slot_t *slot);
