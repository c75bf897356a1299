// Joins a unit to a real port on the event loop: what its host sends goes to the board.
#pragma once

#include "sim/system/connect/connect.h"
#include "sim/system/serial/serial.h"

typedef struct link link_t;

// The first two are called between a catch-up and a settle, so they may drive the rig.
typedef struct {
    void *context;
    void (*received)(void *context, const uint8_t *bytes, size_t size);
    void (*lost)(void *context, const char *why);

    // Optional: whether these bytes of the host's may go to the board.
    bool (*admits)(void *context, const uint8_t *bytes, size_t size);
} link_handlers_t;

// Gives the unit its role.
link_t *link_open(simulator_t *simulator, unit_t *unit, unit_role_t role, const char *port,
                  const link_handlers_t *handlers, problem_t *problem);
void link_close(link_t *link);

bool link_reopen(link_t *link, problem_t *problem); // after it was lost
serial_t *link_serial(const link_t *link);          // NULL while it is lost

// The wall time by which the board will have all that the host has sent. It may be past.
nanos_t link_sent_by(const link_t *link);

// Sets a timer for a time on the wall clock, or with NEVER stops it.
void timer_set_wall(struct event *timer, nanos_t time);
