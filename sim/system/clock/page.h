// The memory that the simulator shares with every process of a host on its clock.
//
// The simulator writes the time. A thread that waits with a time-out notes the deadline in a slot,
// and waits with none. At the deadline the simulator takes it out, and kicks the thread.
#pragma once

#include <signal.h>
#include <stdatomic.h>
#include <sys/types.h>

#include "devices/nanos.h"

// Debuggers pass this signal on in silence, it is harmless with no handler, and few hosts use it.
#define KICK_SIGNAL SIGURG

enum {
    KICK_VALUE = 0x6F6C6564, // tells a kick from a host's own signal
    SLOT_COUNT = 4096,
    MARK_COUNT = 64,
};

typedef enum {
    SLOT_UNUSED,
    SLOT_WAIT,  // of a thread
    SLOT_NAP,   // of a thread that spins; news from a port ends it early
    SLOT_ALARM, // a process's ITIMER_REAL, which the simulator sends

    // These are the library's own business. They are here to outlast fork and exec.
    SLOT_TIMER,
    SLOT_TIMERFD,
} slot_kind_t;

// A descriptor that a thread has found not ready. It may be waiting for it, in whatever it does
// before it looks again. Threads that race for a mark can at worst lose it until their next look.
typedef struct {
    pid_t process, thread; // 0 if the mark is free
    int file;
    ino_t inode; // since the number may be used again
    uint8_t for_output;
    nanos_t made, until;
    _Atomic uint8_t judged, is_outside; // by the simulator
} mark_t;

typedef struct {
    _Atomic pid_t owner; // a thread or a process; 0 if the slot is free
    _Atomic slot_kind_t kind;
    _Atomic nanos_t due; // NEVER once it has come
    nanos_t interval;
    union {
        struct {
            nanos_t began;
            nanos_t real_due; // for a debugger's wait, while the clock stands still; else 0
        } wait;
        struct {
            clockid_t clock;
            int overruns;
            struct sigevent event;
        } timer;
        struct {
            uint32_t serial;
            int file; // where it was last found
            uint64_t ticks;
        } timerfd;
    };
} slot_t;

typedef struct {
    _Atomic nanos_t now;
    nanos_t date;                    // the calendar at time 0, from 1970
    _Atomic uint32_t slots_used;     // none beyond these has ever been taken
    _Atomic uint32_t overflowed;     // a slot was wanted, and none was free
    _Atomic uint32_t timers_changed; // a futex
    _Atomic uint32_t timerfds_made;
    _Atomic uint32_t sockets_timed; // some socket has been given a time-out
    mark_t marks[MARK_COUNT];
    slot_t slots[SLOT_COUNT];
} clock_page_t;

static inline slot_t *slots_end(clock_page_t *page)
{
    return page->slots + min_size(page->slots_used, SLOT_COUNT);
}

static inline void slot_free(slot_t *slot)
{
    slot->kind = SLOT_UNUSED;
    slot->owner = 0;
}

// Moves a timer that is due on to its next time. Returns how often it has expired.
static inline uint64_t slot_expire(slot_t *slot, nanos_t now)
{
    nanos_t due = slot->due, interval = slot->interval;
    if (due > now)
        return 0;
    uint64_t count = interval ? (now - due) / interval + 1 : 1;
    nanos_t next = interval ? due + count * interval : NEVER;
    return atomic_compare_exchange_strong(&slot->due, &due, next) ? count : 0;
}
