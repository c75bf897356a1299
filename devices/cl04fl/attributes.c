// What presses and timers do to the two switches: the manual's steps 6A to 6D.
#include "devices/cl04fl/controller.h"

void cl04fl_gate_timer(controller_t *controller, nanos_t now, int side)
{
    session_t *session = &controller->session;
    switch_timer_let_run(&session->switches[side].timer, now,
                         session->executing && !controller->contacts[side].down);
}

void cl04fl_set_executing(controller_t *controller, nanos_t now, bool executing)
{
    session_t *session = &controller->session;
    if (session->executing)
        session->clues.disabled_at = now;
    session->executing = executing;
    for (int side = LEFT; side < SIDES; side++)
        cl04fl_gate_timer(controller, now, side);
}

static void restart_timer(controller_t *controller, nanos_t now, int side, nanos_t period)
{
    controller->session.switches[side].timer = switch_timer_make(period);
    cl04fl_gate_timer(controller, now, side);
}

void cl04fl_set_temporary_timer(controller_t *controller, nanos_t now, int side, nanos_t period)
{
    controller->session.switches[side].timer_is_temporary = true;
    controller->session.pace = (pace_t){0};
    restart_timer(controller, now, side, period);
}

static void use_block_timer(controller_t *controller, nanos_t now, int side)
{
    switch_t *timed = &controller->session.switches[side];
    timed->timer_is_temporary = false;
    restart_timer(controller, now, side,
                  switch_timer_period(timed->block.timer1, timed->block.timer2));
}

static void load_block(controller_t *controller, nanos_t now, int side, uint16_t address,
                       block_t block)
{
    switch_t *activated = &controller->session.switches[side];
    activated->start = activated->current = address;
    activated->block = block;
    activated->update = true;
    activated->end_needs_block = block.timer1 != 0;
    use_block_timer(controller, now, side);
}

void cl04fl_activate(controller_t *controller, nanos_t now, int side, uint16_t address,
                     block_t block)
{
    controller->session.pace = (pace_t){0};
    load_block(controller, now, side, address, block);
}

void cl04fl_act_on_press(controller_t *controller, device_io_t *io, int side)
{
    session_t *session = &controller->session;
    for (int timed = LEFT; timed < SIDES; timed++) {
        if (session->switches[timed].timer_is_temporary)
            use_block_timer(controller, io->now, timed);
    }
    const uint16_t *actions = session->switches[side].block.action;
    session->clues.press_ignored[side] = !session->executing && (actions[LEFT] || actions[RIGHT]);
    if (!session->executing)
        return;

    // A copy, because the first action may replace the block that holds the second.
    const switch_t pressed = session->switches[side];
    for (int target = LEFT; target < SIDES; target++) {
        uint16_t address = pressed.block.action[target];
        if (address == 0)
            continue;
        block_t block;
        record_status_t status = cl04fl_read_block(controller, io, address, &block);
        if (status == RECORD_FOUND)
            cl04fl_activate(controller, io->now, target, address, block);
        else if (status == RECORD_ABSENT)
            diagnose(io, "unprogrammed-attribute",
                     "a press sends the %s switch to %04X, which has no attribute block, so it "
                     "stayed where it was; download a block for %04X with 2A 56",
                     side_name(target), address, address);
    }
}

static void jump(controller_t *controller, device_io_t *io, int side, uint16_t address)
{
    block_t block = {0};
    if (cl04fl_read_block(controller, io, address, &block) == RECORD_ABSENT)
        diagnose(io, "unprogrammed-attribute",
                 "the end of a loop sends the %s switch to %04X, which has no attribute block, so "
                 "it has no timer or actions there; download a block for %04X with 2A 56",
                 side_name(side), address, address);
    load_block(controller, io->now, side, address, block);
}

// True if it also moved the other switch.
static bool end_loop(controller_t *controller, device_io_t *io, int side)
{
    switch_t *looping = &controller->session.switches[side];
    block_t last = {0};
    if (cl04fl_read_block(controller, io, looping->current, &last) == RECORD_ABSENT &&
        looping->end_needs_block) {
        looping->end_needs_block = false;
        diagnose(io, "unprogrammed-attribute",
                 "the loop from %04X ends at %04X, which has no attribute block, so it started "
                 "again; download a block for %04X with 2A 56, all zeros to repeat the loop",
                 looping->start, looping->current, looping->current);
    }
    if (last.action[side] != 0)
        jump(controller, io, side, last.action[side]);
    else
        looping->current = looping->start;
    if (last.action[!side] != 0)
        jump(controller, io, !side, last.action[!side]);
    return last.action[!side] != 0;
}

void cl04fl_act_on_expiry(controller_t *controller, device_io_t *io, int side)
{
    switch_t *timed = &controller->session.switches[side];
    nanos_t period = timed->timer.period;
    bool moved_other = false;
    if (timed->timer_is_temporary)
        use_block_timer(controller, io->now, side);
    timed->update = true;
    if (timed->current == timed->block.end) {
        moved_other = end_loop(controller, io, side);
    } else {
        timed->current = step_address(io, timed->current, true);
        if (assumed(io, CL04FL_REPORTS_TWICE))
            cl04fl_report_address(controller, io, side);
    }
    cl04fl_check_frame_rate(&controller->session, io, side, period, moved_other);
}
