// Timers that are descriptors. Each is a real timerfd that is never armed, and is given its ticks.
//
// Its unused interval holds its serial number and clock, which so follow it through dup, fork and
// exec. While it is set, each process that is known to have it has a slot for it, all alike.
#include <poll.h>
#include <pthread.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "sim/system/clock/preload/preload.h"

// From linux/timerfd.h, which cannot be included beside the C library's headers.
#define SET_TICKS _IOW('T', 0, uint64_t)

enum { DESCRIPTORS_SEARCHED = 1024 };

typedef struct {
    uint32_t serial; // 0 if it is no timerfd of ours
    clockid_t clock;
} label_t;

static label_t read_label(int file)
{
    int cause = errno;
    struct itimerspec kept = {0};
    KERNEL(timerfd_gettime, file, &kept);
    errno = cause;
    if (from_timespec(&kept.it_value) != 0)
        return (label_t){0};
    return (label_t){(uint32_t)kept.it_interval.tv_sec, (clockid_t)kept.it_interval.tv_nsec};
}

// This also clears its ticks.
static void write_label(int file, label_t label)
{
    struct itimerspec kept = {.it_interval = {label.serial, label.clock}};
    KERNEL(timerfd_settime, file, 0, &kept, NULL);
}

// The first slot for this timer that comes after `previous`, which may be NULL.
static slot_t *next_slot(uint32_t serial, slot_t *previous)
{
    for (slot_t *slot = previous ? previous + 1 : page()->slots; slot < slots_end(page()); slot++) {
        if (slot->kind == SLOT_TIMERFD && slot->timerfd.serial == serial)
            return slot;
    }
    return NULL;
}

// Frees the slot if this process has closed the timer.
static bool find_descriptor(slot_t *slot)
{
    if (read_label(slot->timerfd.file).serial == slot->timerfd.serial)
        return true;
    for (int file = 0; file < DESCRIPTORS_SEARCHED; file++) {
        if (read_label(file).serial == slot->timerfd.serial) {
            slot->timerfd.file = file;
            return true;
        }
    }
    slot_free(slot);
    return false;
}

// True if this process still has any.
static bool forget_closed(void)
{
    bool any = false;
    pid_t self = getpid();
    for (slot_t *slot = page()->slots; slot < slots_end(page()); slot++) {
        if (slot->kind == SLOT_TIMERFD && slot->owner == self)
            any |= find_descriptor(slot);
    }
    return any;
}

static slot_t *add_slot(uint32_t serial, int file, nanos_t due, nanos_t interval)
{
    slot_t *slot = slot_take(getpid(), SLOT_UNUSED);
    slot->timerfd.serial = serial;
    slot->timerfd.file = file;
    slot->timerfd.ticks = 0;
    slot->interval = interval;
    slot->due = due;
    slot->kind = SLOT_TIMERFD;
    return slot;
}

void timerfd_ring(slot_t *slot)
{
    uint64_t ticks = find_descriptor(slot) ? slot_expire(slot, page()->now) : 0;
    if (ticks == 0)
        return;
    struct pollfd unread = {.fd = slot->timerfd.file, .events = POLLIN};
    if (KERNEL(ppoll, &unread, 1, &(struct timespec){0}, NULL, 0) > 0)
        ticks += slot->timerfd.ticks;
    for (slot_t *same = NULL; (same = next_slot(slot->timerfd.serial, same));) {
        same->timerfd.ticks = ticks;
        same->due = slot->due;
    }
    if (KERNEL(ioctl, unread.fd, SET_TICKS, &ticks) != 0)
        page()->overflowed = true;
}

static pid_t forking;

static void before_fork(void)
{
    forking = getpid();
}

static void inherit(void)
{
    bool any = false;
    for (slot_t *slot = page()->slots; slot < slots_end(page()); slot++) {
        if (slot->kind != SLOT_TIMERFD || slot->owner != forking || slot->due == NEVER)
            continue;
        add_slot(slot->timerfd.serial, slot->timerfd.file, slot->due, slot->interval)
            ->timerfd.ticks = slot->timerfd.ticks;
        any = true;
    }
    if (any)
        keeper_start();
}

__attribute__((constructor)) static void resume_after_exec(void)
{
    pthread_atfork(before_fork, NULL, inherit);
    if (forget_closed())
        keeper_start();
}

WRAP(int, timerfd_create, clockid_t clock, int flags)
{
    int file = NEXT(timerfd_create)(clock, flags);
    if (file < 0)
        return file;
    write_label(file, (label_t){++page()->timerfds_made, clock});
    forget_closed();
    keeper_start();
    return file;
}

WRAP(int, timerfd_gettime, int file, struct itimerspec *setting)
{
    label_t label = read_label(file);
    if (!label.serial)
        return NEXT(timerfd_gettime)(file, setting);
    spin(COST_GLANCE);
    *setting = timer_setting(next_slot(label.serial, NULL));
    return 0;
}

WRAP(int, timerfd_settime, int file, int flags, const struct itimerspec *setting,
     struct itimerspec *old)
{
    label_t label = read_label(file);
    if (!label.serial)
        return NEXT(timerfd_settime)(file, flags, setting, old);
    if (!setting_is_valid(setting))
        return fail(EINVAL);
    nanos_t due = timer_deadline(label.clock, flags & TFD_TIMER_ABSTIME, setting);
    nanos_t interval = from_timespec(&setting->it_interval);
    if (old)
        *old = timer_setting(next_slot(label.serial, NULL));
    slot_t *own = NULL;
    for (slot_t *same = NULL; (same = next_slot(label.serial, same));) {
        same->interval = interval;
        same->due = due;
        own = same->owner == getpid() ? same : own;
    }
    own = own ? own : add_slot(label.serial, file, due, interval);
    own->timerfd.file = file;
    write_label(file, label);
    if (due <= page()->now) {
        timerfd_ring(own);
        spin(COST_SYSTEM_CALL);
    }
    keeper_start();
    keeper_notify();
    return 0;
}
