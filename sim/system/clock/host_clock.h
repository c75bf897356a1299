// A virtual clock for host programs: the time that they see, and when it may move.
//
// It drives no rig and knows no event loop. Each belongs to one thread at a time.
#pragma once

#include <sys/stat.h>
#include <sys/types.h>

#include "devices/nanos.h"
#include "sim/base/buffer.h"
#include "sim/base/problem.h"

#define HOST_CLOCK_LIBRARY "liboledsim-clock.so"

typedef struct host_clock host_clock_t;

typedef struct {
    nanos_t date;            // the calendar at time 0, from 1970
    nanos_t stuck_after;     // the real time for which hosts may keep the clock from moving
    bool waits_for_debugger; // for longer than that

    // Takes all that the hosts have written or asked for, and hands them all that is theirs. When
    // it returns, a thread that waited for any of that must be awake. It is called while they are
    // idle.
    void (*exchange)(void *context);

    // A descriptor of ours for the same terminal, if `exchange` serves it; else -1.
    int (*find_terminal)(void *context, const struct stat *terminal);
    void *context;
} host_clock_settings_t;

host_clock_t *host_clock_create(const host_clock_settings_t *settings, problem_t *problem);
void host_clock_destroy(host_clock_t *clock); // takes NULL

// A host needs this "NAME=value", and HOST_CLOCK_LIBRARY first among its preloaded libraries.
const char *host_clock_variable(const host_clock_t *clock);

// Watches all below `launcher`, which must inherit their orphans, until they have gone.
void host_clock_adopt(host_clock_t *clock, pid_t launcher);

// Shows hosts a new time. It must not be beyond the deadline of an idle look.
void host_clock_set(host_clock_t *clock, nanos_t now);

// A port has news, for which a host may be spinning.
void host_clock_end_naps(host_clock_t *clock);

typedef enum {
    HOSTS_BUSY,     // look again soon
    HOSTS_DEBUGGED, // a debugger has stopped one; look again some time
    HOSTS_IDLE,     // they have done all that they will do at this instant
    HOSTS_FAILED,   // one is stuck or cannot be reached; this is final
} hosts_state_t;

typedef struct {
    hosts_state_t state;
    nanos_t deadline;   // when idle: the next time at which one wakes, or NEVER
    bool await_outside; // when idle: one may wake at any moment, so time must not jump
} hosts_look_t;

// Wakes the threads that are due, one at a time, and lets the hosts settle after each. It waits for
// that for up to `patience`, in real time.
hosts_look_t host_clock_look(host_clock_t *clock, nanos_t patience);

const char *host_clock_failure(const host_clock_t *clock); // or NULL

// An indented line for each thread below `launcher`, or for all if that is 0: what it waits for.
void host_clock_append_threads(host_clock_t *clock, pid_t launcher, buffer_t *out);
