// A switch's timer: periodic, free of drift, and able to stand still.
#pragma once

#include <stdbool.h>

#include "devices/nanos.h"

typedef struct {
    nanos_t period; // 0: the timer is off
    nanos_t due;    // NEVER while it is off or stands still
    nanos_t left;   // of the period, while it stands still
    bool expired;   // however many times, since an expiry was last taken
} switch_timer_t;

// The period that the manual's Timer1 and Timer2 give.
nanos_t switch_timer_period(unsigned timer1, unsigned timer2);

// A timer that stands still with a whole period left.
switch_timer_t switch_timer_make(nanos_t period);

void switch_timer_let_run(switch_timer_t *timer, nanos_t now, bool runs);
bool switch_timer_take_expiry(switch_timer_t *timer, nanos_t now);
nanos_t switch_timer_left(const switch_timer_t *timer, nanos_t now);

static inline bool switch_timer_has_expired(const switch_timer_t *timer, nanos_t now)
{
    return timer->expired || timer->due <= now;
}
