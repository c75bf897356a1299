// From a restart to the main loop: the manual's steps 1 to 5. Also switching off.
#include "devices/cl04fl/controller.h"

enum { SETUP_FLAG1 = 1, SETUP_ADDRESSES = 2, SETUP_FLAG2 = 6, FLAG2_NO_EXECUTION = 1 << 7 };

static void restart_brightness_timer(controller_t *controller, nanos_t now)
{
    bool held = controller->contacts[LEFT].down || controller->contacts[RIGHT].down;
    controller->session.brightness_screen_ends = held ? NEVER : now + BRIGHTNESS_SCREEN_TIME;
}

static void show_brightness(controller_t *controller, device_io_t *io)
{
    for (int side = LEFT; side < SIDES; side++) {
        if (!controller->session.switches[side].keeps_picture)
            cl04fl_draw_brightness_screen(controller, io, side);
    }
}

void cl04fl_restart(controller_t *controller, device_io_t *io)
{
    controller->session = (session_t){.mode = MODE_BRIGHTNESS, .text_on_colour = 0xFFFF};
    controller->session.clues.restarted_at = io->now;
    for (int side = LEFT; side < SIDES; side++) {
        controller->session.switches[side].timer = switch_timer_make(0);
        cl04fl_init_chip(controller, io->now, side, BRIGHTEST);
    }
    if (controller->config.skip_boot) {
        cl04fl_screens_changed(controller, io);
        cl04fl_start_main_mode(controller, io);
    } else {
        restart_brightness_timer(controller, io->now);
        show_brightness(controller, io);
    }
}

void cl04fl_brightness_key(controller_t *controller, device_io_t *io, int side)
{
    restart_brightness_timer(controller, io->now);
    if (!controller->contacts[side].down)
        return;
    controller->session.clues.early_press[side] = moment_at(io->now);
    io->beep(io);
    int level = controller->chips[LEFT].master_current + (side == LEFT ? -1 : 1);
    if ((level < 0 || level > BRIGHTEST) && !assumed(io, CL04FL_BRIGHTNESS_WRAPS))
        return;
    cl04fl_set_brightness(controller, io, (uint8_t)(level & BRIGHTEST));
    show_brightness(controller, io);
}

// False if the card has no set-up data.
static bool load_setup(controller_t *controller, device_io_t *io, uint16_t starts[SIDES])
{
    const uint8_t *setup = NULL;
    if (cl04fl_read_card(controller, io, CARD_AREA_BLOCKS, SETUP_ADDRESS, &setup) != RECORD_FOUND ||
        setup[0] != SETUP_MARK)
        return false;
    controller->session.flag1 = setup[SETUP_FLAG1];
    controller->session.executing = !(setup[SETUP_FLAG2] & FLAG2_NO_EXECUTION);
    for (int side = LEFT; side < SIDES; side++) {
        uint16_t address = word_at(setup + SETUP_ADDRESSES + 2 * side);
        if (address != 0) // the wire refuses 0000, but a card can be written in other ways
            starts[side] = address;
    }
    return true;
}

void cl04fl_start_main_mode(controller_t *controller, device_io_t *io)
{
    session_t *session = &controller->session;
    session->mode = MODE_MAIN;
    session->stage = STAGE_UPDATE_LEFT;
    session->executing = true;
    session->clues.ready_at = session->clues.disabled_at = io->now;
    cl04fl_send_byte(controller, io, SIGNAL_ALWAYS, "ready", REPORT_READY);

    uint16_t starts[SIDES] = {0x0001, 0x0010};
    bool has_setup = load_setup(controller, io, starts);
    for (int side = LEFT; side < SIDES; side++) {
        contact_state_t *contact = &controller->contacts[side];
        *contact = (contact_state_t){.down = contact->down, .seen_down = contact->down};

        block_t block = {.end = 0x0010};
        cl04fl_read_block(controller, io, starts[side], &block);
        cl04fl_activate(controller, io->now, side, starts[side], block);
        session->switches[side].may_be_empty = !has_setup;
        session->switches[side].is_unreported = !assumed(io, CL04FL_REPORTS_START);
        session->switches[side].loads_at_once = controller->config.skip_boot;
        if (session->switches[side].keeps_picture)
            cl04fl_set_temporary_timer(controller, io->now, side, 0);
    }
}

void cl04fl_switch_off(controller_t *controller, device_io_t *io)
{
    controller->session.mode = MODE_OFF;
    controller->session.clues.switched_off_at = io->now;
    controller->power_off_due = NEVER;
    for (int side = LEFT; side < SIDES; side++) {
        controller->chips[side].supplied = false;
        controller->chips[side].scroll_due = NEVER;
    }
    cl04fl_screens_changed(controller, io);
}
