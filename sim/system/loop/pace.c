#include "sim/system/loop/pace.h"

#include "sim/engine/rig.h"

// A wake-up later than this, on the wall clock, means that the process was not running.
#define STALL MILLISECONDS(20)

// What a host is left after a stall, before the deadline that fell within it.
#define GRACE MILLISECONDS(50)

// More than one byte time at any device's baud.
#define INPUT_LEAD MICROSECONDS(200)

void pace_anchor(pace_t *pace, nanos_t wall, nanos_t time)
{
    pace->wall_origin = wall;
    pace->virtual_origin = time;
}

static nanos_t scale(nanos_t length, double factor)
{
    double scaled = (double)length * factor;
    return scaled < (double)RIG_END_OF_TIME ? (nanos_t)scaled : RIG_END_OF_TIME;
}

nanos_t pace_wall_time(const pace_t *pace, nanos_t time)
{
    nanos_t ahead = time - earlier(time, pace->virtual_origin);
    return pace->wall_origin + scale(ahead, 1 / pace->speed) + 1;
}

nanos_t pace_catch_up(pace_t *pace, nanos_t wall, nanos_t now, nanos_t most_lag)
{
    nanos_t passed = wall - earlier(wall, pace->wall_origin);
    nanos_t ideal = pace->virtual_origin + scale(passed, pace->speed);
    nanos_t target = later(now, earlier(ideal, now + scale(most_lag, pace->speed)));
    if (target != ideal)
        pace_anchor(pace, wall, target);
    return earlier(target, RIG_END_OF_TIME);
}

static nanos_t just_before(nanos_t time, nanos_t lead, nanos_t now)
{
    return time > now + lead ? time - lead : now;
}

nanos_t pace_target(pace_t *pace, nanos_t wall, nanos_t now, nanos_t wake, bool for_input)
{
    nanos_t target = pace->virtual_origin + scale(wall - pace->wall_origin, pace->speed);
    target = later(now, earlier(target, RIG_END_OF_TIME));
    if (target >= wake && wall > pace_wall_time(pace, wake) + STALL) {
        // A second stall in a row goes on to the deadline, or a busy machine would stop time.
        target = pace->stalled && !for_input ? later(wake, now) : just_before(wake, GRACE, now);
        pace->stalled = !pace->stalled;
        pace_anchor(pace, wall, target);
        return target;
    }
    pace->stalled = false;
    return for_input && target >= wake ? just_before(wake, INPUT_LEAD, now) : target;
}
