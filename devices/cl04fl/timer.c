#include "devices/cl04fl/timer.h"

nanos_t switch_timer_period(unsigned timer1, unsigned timer2)
{
    return MILLISECONDS(timer1 * (timer2 ? timer2 : 256));
}

switch_timer_t switch_timer_make(nanos_t period)
{
    return (switch_timer_t){.period = period, .due = NEVER, .left = period};
}

// Expiries that were missed merge into one, and the next stays in step with them.
static void catch_up(switch_timer_t *timer, nanos_t now)
{
    if (timer->due > now)
        return;
    timer->expired = true;
    timer->due += timer->period;
    if (timer->due <= now)
        timer->due = now + timer->period - (now - timer->due) % timer->period;
}

void switch_timer_let_run(switch_timer_t *timer, nanos_t now, bool runs)
{
    if (timer->period == 0)
        return;
    catch_up(timer, now);
    timer->left = switch_timer_left(timer, now);
    timer->due = runs ? now + timer->left : NEVER;
}

bool switch_timer_take_expiry(switch_timer_t *timer, nanos_t now)
{
    catch_up(timer, now);
    bool expired = timer->expired;
    timer->expired = false;
    return expired;
}

nanos_t switch_timer_left(const switch_timer_t *timer, nanos_t now)
{
    return timer->due == NEVER ? timer->left : timer->due - earlier(now, timer->due);
}
