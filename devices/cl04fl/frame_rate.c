// Notices when the timers ask for more images than the card can give.
#include "devices/cl04fl/controller.h"

// The time that loading takes in each `period` of this switch's timer, for both switches' timers.
static nanos_t loading_time(const session_t *session, int side, nanos_t period)
{
    const switch_timer_t *other = &session->switches[!side].timer;
    if (!session->pace.is_ticking[!side] || other->due == NEVER)
        return IMAGE_LOAD_TIME;
    return IMAGE_LOAD_TIME + IMAGE_LOAD_TIME * period / other->period;
}

void cl04fl_check_frame_rate(session_t *session, device_io_t *io, int side, nanos_t period,
                             bool moved_other)
{
    pace_t *pace = &session->pace;
    if (!io->wire_timing || pace->is_reported)
        return;
    pace->is_ticking[side] = true;
    if (moved_other)
        pace->is_ticking[!side] = false;

    nanos_t loading = loading_time(session, side, period);
    nanos_t needed = pace->behind[side] + loading + (moved_other ? IMAGE_LOAD_TIME : 0);
    nanos_t behind = needed - earlier(needed, period);
    pace->behind[side] = session->switches[side].timer.period > 0 ? behind : 0;

    // A video at the full rate may end by changing both switches, so one image behind is no fault.
    pace->is_reported = loading > period || behind > IMAGE_LOAD_TIME;
    if (loading > period)
        diagnose(io, "frame-rate-exceeded",
                 "the timers ask for %.2f images a second, and the controller can show 40 on both "
                 "switches together, so they run late; raise Timer1 or Timer2",
                 (double)loading / (double)period * (double)SECONDS(1) / (double)IMAGE_LOAD_TIME);
    else if (pace->is_reported)
        diagnose(io, "frame-rate-exceeded",
                 "the ends of the %s switch's loops also change the %s switch, which makes more "
                 "than the 40 images a second that the controller can show, so they run late; "
                 "raise Timer1 or Timer2",
                 side_name(side), side_name(!side));
}
