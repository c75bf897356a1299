// The manual's step 6. The loop stands still during a command, so no report can split a reply.
#include "devices/cl04fl/controller.h"

// The firmware waits when more than this much is queued for the line: about 32 bytes.
#define TRANSMIT_BUFFER_TIME MICROSECONDS(2800)

void cl04fl_spend(controller_t *controller, const device_io_t *io, nanos_t time)
{
    if (io->wire_timing)
        controller->busy_until = later(controller->busy_until, io->now + time);
}

void cl04fl_send(controller_t *controller, device_io_t *io, signal_t signal, const char *name,
                 const uint8_t *bytes, size_t size)
{
    if (controller->session.flag1 & signal) {
        controller->session.clues.silenced = moment_at(io->now);
        controller->session.clues.silenced_byte = bytes[0];
        return;
    }
    nanos_t sent = io->transmit(io, name, bytes, size, 0);
    if (sent > io->now + TRANSMIT_BUFFER_TIME)
        cl04fl_spend(controller, io, sent - io->now - TRANSMIT_BUFFER_TIME);
}

void cl04fl_send_byte(controller_t *controller, device_io_t *io, signal_t signal, const char *name,
                      int byte)
{
    cl04fl_send(controller, io, signal, name, &(uint8_t){(uint8_t)byte}, 1);
}

void cl04fl_report_address(controller_t *controller, device_io_t *io, int side)
{
    static const char *const names[] = {"left-address", "right-address"};
    uint16_t address = controller->session.switches[side].current;
    const uint8_t report[] = {(uint8_t)(REPORT_ADDRESS + side), (uint8_t)(address >> 8),
                              (uint8_t)address};
    cl04fl_send(controller, io, SIGNAL_ADDRESS, names[side], report, sizeof report);
}

static bool take_edge(contact_state_t *contact, bool down)
{
    if (contact->unseen_edges == 0 || contact->seen_down == down)
        return false;
    contact->unseen_edges--;
    contact->seen_down = down;
    return true;
}

// Steps 6A to 6F.
static void scan(controller_t *controller, device_io_t *io)
{
    static const char *const presses[] = {"left-pressed", "right-pressed"};
    static const char *const expiries[] = {"left-timer", "right-timer"};
    static const char *const releases[] = {"left-released", "right-released"};
    session_t *session = &controller->session;
    for (int side = LEFT; side < SIDES; side++) {
        if (!take_edge(&controller->contacts[side], true))
            continue;
        if (!(session->flag1 & SIGNAL_BUZZER))
            io->beep(io);
        cl04fl_send_byte(controller, io, SIGNAL_PRESS, presses[side], REPORT_PRESS + side);
        cl04fl_act_on_press(controller, io, side);
    }
    for (int side = LEFT; side < SIDES && session->executing; side++) {
        if (!switch_timer_take_expiry(&session->switches[side].timer, io->now))
            continue;
        cl04fl_send_byte(controller, io, SIGNAL_TIMER, expiries[side], REPORT_TIMER + side);
        cl04fl_act_on_expiry(controller, io, side);
    }
    for (int side = LEFT; side < SIDES; side++) {
        if (take_edge(&controller->contacts[side], false))
            cl04fl_send_byte(controller, io, SIGNAL_RELEASE, releases[side], REPORT_RELEASE + side);
    }
}

// Steps 6G and 6H. The whole picture appears as its transfer starts.
static void update(controller_t *controller, device_io_t *io, int side)
{
    switch_t *shown = &controller->session.switches[side];
    if (!shown->update)
        return;
    if (!shown->is_unreported)
        cl04fl_report_address(controller, io, side);
    shown->is_unreported = false;
    if (!shown->keeps_picture) {
        const uint8_t *image =
            cl04fl_read_image(controller, io, shown->current, shown->may_be_empty);
        if (image)
            cl04fl_draw_image(controller, io, side, image);
    }
    if (!shown->loads_at_once)
        cl04fl_spend(controller, io, IMAGE_LOAD_TIME);
    shown->update = shown->keeps_picture = shown->may_be_empty = shown->loads_at_once = false;
}

static bool has_work(const controller_t *controller, nanos_t now)
{
    const session_t *session = &controller->session;
    for (int side = LEFT; side < SIDES; side++) {
        const switch_t *checked = &session->switches[side];
        if (checked->update || controller->contacts[side].unseen_edges > 0 ||
            (session->executing && switch_timer_has_expired(&checked->timer, now)))
            return true;
    }
    return controller->received.count > 0;
}

// False if the loop must wait for a byte, a key or a timer.
static bool run_stage(controller_t *controller, device_io_t *io)
{
    session_t *session = &controller->session;
    if (controller->parser.phase != PARSER_IDLE)
        return cl04fl_continue_command(controller, io);
    switch (session->stage) {
    case STAGE_SCAN:
        if (!has_work(controller, io->now))
            return false;
        session->stage = STAGE_UPDATE_LEFT;
        scan(controller, io);
        break;
    case STAGE_UPDATE_LEFT:
        session->stage = STAGE_UPDATE_RIGHT;
        update(controller, io, LEFT);
        break;
    case STAGE_UPDATE_RIGHT:
        session->stage = STAGE_COMMAND;
        update(controller, io, RIGHT);
        break;
    case STAGE_COMMAND:
        session->stage = STAGE_SCAN;
        cl04fl_begin_command(controller, io);
        break;
    }
    return true;
}

void cl04fl_run_main_loop(controller_t *controller, device_io_t *io)
{
    while (controller->session.mode == MODE_MAIN && controller->busy_until <= io->now) {
        controller->busy_until = 0;
        if (!run_stage(controller, io))
            break;
    }
}

nanos_t cl04fl_main_loop_deadline(const controller_t *controller)
{
    const switch_t *switches = controller->session.switches;
    if (controller->busy_until > 0)
        return controller->busy_until;
    if (controller->parser.phase == PARSER_RECEIVING)
        return controller->parser.timeout;
    return earlier(switches[LEFT].timer.due, switches[RIGHT].timer.due);
}
