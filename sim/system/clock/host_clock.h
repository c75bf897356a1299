// A virtual clock for host programs: the time that they see, and when it may move.
//
// It drives no rig and knows no event loop. Each belongs to one thread at a time.
#pragma once

#include <sys/stat.h>
#include <sys/types.h>

#include "devices/nanos.h"
#include "sim/base/buffer.h"
#include "sim/base/problem.h"

// A host needs this library first among those preloaded, and the file's path in the variable.
#define HOST_CLOCK_LIBRARY "liboledsim-clock.so"
#define HOST_CLOCK_FILE ".oledsim-clock"
#define HOST_CLOCK_VARIABLE "OLEDSIM_CLOCK"

// A format for a program's name and a reason.
#define HOST_CLOCK_REFUSAL                                                                         \
    "\"%.200s\" cannot run on the virtual clock: %s; set host_clock to \"wall\" for this host"

typedef struct host_clock host_clock_t;

typedef struct {
    const char *folder;      // for HOST_CLOCK_FILE
    nanos_t date;            // the calendar at time 0, from 1970
    nanos_t stuck_after;     // the real time for which hosts may keep the clock from moving
    bool waits_for_debugger; // for longer than that

    // Whether the hosts have written or asked for anything, or anything is to be handed to them.
    // They may be running, so this must leave no trace that depends on how far they have come.
    bool (*has_work)(void *context);

    // Does one such thing while they are idle, and so wakes whoever waits for it.
    void (*work)(void *context);

    // A descriptor of ours for the same terminal, if `work` serves it; else -1.
    int (*find_terminal)(void *context, const struct stat *terminal);
    void *context;

    // The file names of the sockets on which this process serves hosts; ends with NULL.
    const char *const *socket_names;

    // Why the program in this file cannot follow the clock, with or without the library; or NULL.
    const char *(*find_obstacle)(const char *path, bool has_library);
} host_clock_settings_t;

host_clock_t *host_clock_create(const host_clock_settings_t *settings, problem_t *problem);
void host_clock_destroy(host_clock_t *clock); // takes NULL

// Watches all below `launcher`, which must inherit their orphans, until they have gone.
void host_clock_adopt(host_clock_t *clock, pid_t launcher);
bool host_clock_has_hosts(const host_clock_t *clock);

// Shows hosts a new time, straight after an idle look and not beyond its deadline.
void host_clock_set(host_clock_t *clock, nanos_t now);

// A port has news, for which a host may be spinning.
void host_clock_end_naps(host_clock_t *clock);

typedef enum {
    HOSTS_BUSY,     // look again soon
    HOSTS_DEBUGGED, // a debugger has stopped one; look again some time
    HOSTS_IDLE,     // they have done all that they will do at this instant
    HOSTS_FAILED,   // one is stuck or cannot be reached
} hosts_state_t;

typedef struct {
    hosts_state_t state;
    nanos_t deadline;   // when idle: the next time at which one wakes, or NEVER
    bool await_outside; // when idle: one may wake at any moment, so time must not jump
} hosts_look_t;

// Wakes the threads that are due, one at a time, and lets the hosts settle after each. It waits for
// that for up to `patience`, in real time.
hosts_look_t host_clock_look(host_clock_t *clock, nanos_t patience);

const char *host_clock_failure(const host_clock_t *clock); // after such a look

// Kills every host, and forgets the failure.
void host_clock_abandon(host_clock_t *clock);

// An indented line for each of the hosts' threads: what it waits for.
void host_clock_append_threads(host_clock_t *clock, buffer_t *out);

// After a look that set `await_outside`: which thread that was, and for what.
void host_clock_append_outside_wait(host_clock_t *clock, buffer_t *out);
