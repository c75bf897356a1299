// The IS-CL04FL's descriptor: how the outside world reaches the controller.
#include <stdio.h>
#include <string.h>

#include "devices/cl04fl/controller.h"

// Edges kept for a busy main loop. Past this, whole clicks are lost.
enum { MOST_UNSEEN_EDGES = 32 };

static int list_screens(const void *config, screen_t *screens)
{
    (void)config;
    for (int side = LEFT; side < SIDES; side++)
        screens[side] = (screen_t){
            .number = side + 1,
            .width = CARD_IMAGE_WIDTH,
            .height = CARD_IMAGE_HEIGHT,
            .format = PIXELS_BGR565,
            .pixel_width_um = 222,
            .pixel_height_um = 293,
            .has_key = true,
            .first_slot = 1,
            .slot_count = CARD_LAST_ADDRESS,
        };
    return SIDES;
}

static size_t state_size(const void *config)
{
    (void)config;
    return sizeof(controller_t);
}

static void init(void *state, const void *config)
{
    controller_t *controller = state;
    controller->config = *(const cl04fl_config_t *)config;
    controller->power_off_due = NEVER;
    for (int side = LEFT; side < SIDES; side++)
        ssd1331_reset(&controller->chips[side]);
}

static void watch_for_power_off(controller_t *controller, device_io_t *io)
{
    bool both_held = controller->contacts[LEFT].down && controller->contacts[RIGHT].down;
    controller->power_off_due = both_held ? io->now + assumed(io, CL04FL_POWER_OFF_HOLD) : NEVER;
}

// A busy controller finishes first, so that it sends nothing once it is off.
static nanos_t power_off_time(const controller_t *controller)
{
    return later(controller->power_off_due, controller->busy_until);
}

static void power_on(void *state, device_io_t *io)
{
    controller_t *controller = state;
    controller->busy_until = 0;
    memset(&controller->parser, 0, sizeof controller->parser);
    memset(&controller->received, 0, sizeof controller->received);
    watch_for_power_off(controller, io);
    cl04fl_restart(controller, io);
    cl04fl_run_main_loop(controller, io);
}

// Returns how many bytes went in, which is 0 only when the buffer holds `room`.
static size_t buffer_some(receive_buffer_t *received, size_t room, const uint8_t *bytes,
                          size_t size)
{
    size_t end = (received->first + received->count) % RECEIVE_BUFFER_SIZE;
    size_t taken = min_size(size, min_size(RECEIVE_BUFFER_SIZE - end, room - received->count));
    memcpy(received->bytes + end, bytes, taken);
    received->count += taken;
    return taken;
}

// True if it is booting, and drops what waits for it.
static bool drop_boot_bytes(controller_t *controller, device_io_t *io)
{
    session_t *session = &controller->session;
    if (session->mode != MODE_BRIGHTNESS || controller->received.count == 0)
        return false;
    if (!session->clues.early_bytes.happened)
        session->clues.early_bytes = moment_at(io->now);
    if (assumed(io, CL04FL_KEEPS_BOOT_BYTES))
        return false;
    controller->received.first = controller->received.count = 0;
    return true;
}

static void receive(void *state, device_io_t *io, const uint8_t *bytes, size_t size)
{
    controller_t *controller = state;
    receive_buffer_t *received = &controller->received;
    if (controller->session.mode == MODE_OFF) {
        if (!controller->session.off_is_reported)
            diagnose(io, "powered-off",
                     "the controller was turned off by holding both switches, and hears nothing; "
                     "cycle its power");
        controller->session.off_is_reported = true;
        return;
    }
    size_t room = assumed_value(io->assumptions, io->assumed, CL04FL_BUFFER_SIZE);
    for (size_t taken; size > 0 && (taken = buffer_some(received, room, bytes, size)) > 0;) {
        bytes += taken;
        size -= taken;
        received->overflowing = false;
        cl04fl_run_main_loop(controller, io);
        if (drop_boot_bytes(controller, io))
            return;
    }
    size_t waiting = received->count + size;
    if (waiting > 0 && !assumed_above(io, CL04FL_BUFFER_SIZE, waiting - 1) &&
        !received->overflowing) {
        received->overflowing = true;
        assumption_touch(io, CL04FL_BUFFER_SIZE);
        diagnose(io, "rx-overflow",
                 "bytes were lost: %zu %s were already waiting for the controller; wait for 11 "
                 "after a restart, and for each command's 79 before sending the next",
                 room < 1024 ? room : room / 1024, room < 1024 ? "bytes" : "KiB");
    }
}

static nanos_t deadline(const void *state)
{
    const controller_t *controller = state;
    const session_t *session = &controller->session;
    if (session->mode == MODE_OFF)
        return NEVER;
    nanos_t firmware = session->mode == MODE_BRIGHTNESS ? session->brightness_screen_ends
                                                        : cl04fl_main_loop_deadline(controller);
    return earlier(
        earlier(firmware, power_off_time(controller)),
        earlier(controller->chips[LEFT].scroll_due, controller->chips[RIGHT].scroll_due));
}

static void run(void *state, device_io_t *io)
{
    controller_t *controller = state;
    const session_t *session = &controller->session;
    if (power_off_time(controller) <= io->now)
        cl04fl_switch_off(controller, io);
    for (int side = LEFT; side < SIDES; side++) {
        if (controller->chips[side].scroll_due <= io->now) {
            ssd1331_scroll_step(&controller->chips[side]);
            io->screen_changed(io, side);
        }
    }
    if (session->mode == MODE_BRIGHTNESS && session->brightness_screen_ends <= io->now)
        cl04fl_start_main_mode(controller, io);
    cl04fl_run_main_loop(controller, io);
    drop_boot_bytes(controller, io);
}

static void key(void *state, device_io_t *io, int side, bool down)
{
    controller_t *controller = state;
    contact_state_t *contact = &controller->contacts[side];
    contact->down = down;
    controller->session.clues.pressed_at[side] = io->now;
    watch_for_power_off(controller, io);
    if (controller->session.mode == MODE_BRIGHTNESS) {
        cl04fl_brightness_key(controller, io, side);
    } else if (controller->session.mode == MODE_MAIN) {
        contact->unseen_edges += contact->unseen_edges < MOST_UNSEEN_EDGES ? 1 : -1;
        if (contact->unseen_edges > 1 && !assumed(io, CL04FL_KEEPS_CLICKS))
            contact->unseen_edges = 0;
        cl04fl_gate_timer(controller, io->now, side);
        cl04fl_run_main_loop(controller, io);
    }
}

static void set_card(void *state, device_io_t *io, bool inserted)
{
    controller_t *controller = state;
    controller->card_out = !inserted;
    controller->card_moved_at = io->now;
}

static void render(const void *state, int side, view_t view, uint8_t *rgb)
{
    const controller_t *controller = state;
    ssd1331_render(&controller->chips[side], &cl04fl_panel, view, rgb);
}

static const void *screen_state(const void *state, int side, size_t *size)
{
    const controller_t *controller = state;
    *size = offsetof(ssd1331_t, scroll);
    return &controller->chips[side];
}

// "block 0003: left 0000, right 0000, end 0010; timer 4080 ms, 3080 ms left"
static void describe_switch(const session_t *session, int side, nanos_t now, char *text,
                            size_t size)
{
    const switch_t *described = &session->switches[side];
    const switch_timer_t *timer = &described->timer;
    char timing[48] = "no timer";
    if (timer->period > 0)
        snprintf(timing, sizeof timing, "%stimer %u ms, %u ms left",
                 described->timer_is_temporary ? "temporary " : "",
                 (unsigned)(timer->period / MILLISECONDS(1)),
                 (unsigned)(switch_timer_left(timer, now) / MILLISECONDS(1)));
    snprintf(text, size, "block %04X: left %04X, right %04X, end %04X; %s%s", described->start,
             described->block.action[LEFT], described->block.action[RIGHT], described->block.end,
             timing, session->executing ? "" : "; execution disabled");
}

static void status(const void *state, nanos_t now, int side, screen_status_t *status)
{
    const controller_t *controller = state;
    const session_t *session = &controller->session;
    status->on = ssd1331_is_lit(&controller->chips[side]);
    status->brightness = controller->chips[side].master_current;
    status->switched_off = session->mode == MODE_OFF;
    status->has_address = true;
    status->address = session->switches[side].current;
    if (session->mode == MODE_MAIN)
        describe_switch(session, side, now, status->detail, sizeof status->detail);
    else
        snprintf(status->detail, sizeof status->detail, "%s",
                 session->mode == MODE_OFF ? "turned off" : "brightness screen");
}

// A placed picture is upright and lit whatever the host did to the chip, and stays until a press
// or a command replaces it.
static void place_on_screen(controller_t *controller, device_io_t *io, int side,
                            const uint8_t *image)
{
    session_t *session = &controller->session;
    switch_t *shown = &session->switches[side];
    shown->keeps_picture = session->mode == MODE_BRIGHTNESS || shown->update;
    cl04fl_set_temporary_timer(controller, io->now, side, 0);
    cl04fl_init_chip(controller, io->now, side, controller->chips[side].master_current);
    cl04fl_draw_image(controller, io, side, image);
}

static bool place_picture(void *state, device_io_t *io, int side, int slot, const uint8_t *rgb)
{
    uint8_t image[CARD_IMAGE_SIZE];
    pixels_encode(PIXELS_BGR565, rgb, CARD_IMAGE_WIDTH * CARD_IMAGE_HEIGHT, image);
    if (slot != NO_SLOT)
        return io->write(io, (record_key_t){CARD_AREA_IMAGES, (uint32_t)slot}, image, sizeof image);
    place_on_screen(state, io, side, image);
    return true;
}

static const option_t options[] = {
    {"skip_boot", OPTION_BOOL, offsetof(cl04fl_config_t, skip_boot),
     "leave out the brightness screen, at reboots too; default false"},
    {"firmware", OPTION_BYTE, offsetof(cl04fl_config_t, firmware),
     "the version byte that both queries give; default 22"},
    {0},
};

static const cl04fl_config_t default_config = {.firmware = 0x22};

static const command_table_t *const command_tables[] = {&cl04fl_commands, &ssd1331_commands, NULL};

// The controller also raises the chip's bad-argument and unknown-command.
static const char *const diagnostics[] = {
    SSD1331_DIAGNOSTICS,
    "frame-timeout",
    "empty-slot",
    "unprogrammed-attribute",
    "execution-disabled",
    "frame-rate-exceeded",
    "voltage-while-on",
    "rx-overflow",
    "setup-ignored",
    "powered-off",
    NULL,
};

const device_desc_t cl04fl_device = {
    .type = "cl04fl",
    .title = "NKK IS-CL04FL",
    .baud = 115200,
    .usb = {0x0403, 0x6001, "FTDI", "FT232R USB UART"}, // assumed: the manual names no bridge
    .housing = HOUSING_BOARD,
    .design_layout = DESIGN_CARD,
    .design_options = {.quick_start = "skip_boot"},
    .options = options,
    .assumptions = cl04fl_assumptions,
    .config_size = sizeof default_config,
    .default_config = &default_config,
    .command_tables = command_tables,
    .diagnostics = diagnostics,
    .host = &cl04fl_host,
    .probe = &cl04fl_probe,
    .list_screens = list_screens,
    .state_size = state_size,
    .init = init,
    .power_on = power_on,
    .receive = receive,
    .deadline = deadline,
    .run = run,
    .render = render,
    .status = status,
    .place_picture = place_picture,
    .hints = cl04fl_hints,
    .key = key,
    .set_card = set_card,
    .screen_state = screen_state,
};
