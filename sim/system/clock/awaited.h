// What a sleeping thread waits for, and whether that could come from outside the simulation.
//
// Whatever cannot be told counts as outside. That only costs time.
#pragma once

#include <sys/stat.h>

#include "sim/system/clock/census.h"
#include "sim/system/clock/host_clock.h"
#include "sim/system/clock/page.h"

enum { INSIDERS_KEPT = 64 };

typedef struct {
    const census_t *census;
    const host_clock_settings_t *settings;
    ino_t insiders[INSIDERS_KEPT]; // pipes and sockets with both ends inside
} world_t;

// `slot` is the thread's timed wait, or NULL. With a `description`, appends what it waits for.
bool awaits_outside(world_t *world, thread_t *thread, const slot_t *slot, buffer_t *description);

bool waits_in_epoll(const thread_t *thread);

// Whether its time-out is zero. The kernel may still put it to sleep, for some microseconds.
bool wait_is_ending(const thread_t *thread);

// descriptors_linux.c

typedef struct {
    world_t *world;
    thread_t *thread;
    buffer_t *description; // or NULL
    size_t listed;
    bool outside;
} inquiry_t;

// Adds a descriptor that the thread waits for.
void inquire(inquiry_t *inquiry, int file);

// The same for one that it has polled, unless that has been closed since.
void inquire_marked(inquiry_t *inquiry, const mark_t *mark);

// Whether a read of it would start the kernel's own VTIME.
bool has_read_timer(const inquiry_t *inquiry, int file);
