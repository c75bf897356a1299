// The Optimus as a device: power-up, keys, screens and descriptor.
#include "devices/optimus/optimus.h"

#include <stdio.h>
#include <string.h>

enum { PIXEL_PITCH_UM = 208 }; // a screen about 20 mm square

static int list_screens(const void *config, screen_t *screens)
{
    (void)config;
    for (int key = 0; key < OPTIMUS_KEYS; key++)
        screens[key] = (screen_t){
            .number = key + 1,
            .width = OPTIMUS_SIDE,
            .height = OPTIMUS_SIDE,
            .format = PIXELS_RGB565,
            .pixel_width_um = PIXEL_PITCH_UM,
            .pixel_height_um = PIXEL_PITCH_UM,
            .has_key = true,
        };
    return OPTIMUS_KEYS;
}

static size_t state_size(const void *config)
{
    (void)config;
    return sizeof(optimus_t);
}

static void init(void *state, const void *config)
{
    optimus_t *mini = state;
    (void)config;
    for (int key = 0; key < OPTIMUS_KEYS; key++)
        mini->keys[key].next_report = NEVER;
}

// Byte by byte, so that a seed gives the same picture on any machine.
void optimus_fill_with_noise(uint8_t *bytes, size_t size, uint64_t *random)
{
    for (size_t at = 0; at < size; at += sizeof(uint64_t)) {
        uint64_t bits = random_next(random);
        for (size_t i = 0; i < sizeof bits; i++)
            bytes[at + i] = (uint8_t)(bits >> 8 * i);
    }
}

static void power_on(void *state, device_io_t *io)
{
    optimus_t *mini = state;
    mini->on = mini->turned_on_by_host = false;
    mini->brightness_was_set = false;
    mini->brightness = (int)assumed(io, OPTIMUS_FIRST_BRIGHTNESS);
    memset(mini->id, 0, sizeof mini->id);
    mini->busy_until = 0;
    mini->received = 0;
    mini->frame_count = 0;
    mini->power_set_at = io->now;
    uint64_t random = io->seed;
    for (int screen = 0; screen < OPTIMUS_KEYS; screen++) {
        optimus_key_t *key = &mini->keys[screen];
        optimus_fill_with_noise(key->screen, OPTIMUS_IMAGE_SIZE, &random);
        memcpy(key->buffer, key->screen, OPTIMUS_IMAGE_SIZE);
        memset(key->rows, ROW_NOISE, sizeof key->rows);
        key->shown = false;
        key->shows_noise = true;
        key->shown_while_off = false;
        key->rows_waiting = 0;
        if (key->next_report != NEVER)
            key->next_report = io->now;
        io->screen_changed(io, screen);
    }
}

static nanos_t deadline(const void *state)
{
    const optimus_t *mini = state;
    nanos_t first = NEVER;
    for (int key = 0; key < OPTIMUS_KEYS; key++)
        first = earlier(first, mini->keys[key].next_report);
    return first;
}

static void report_keys(void *state, device_io_t *io)
{
    optimus_t *mini = state;
    for (int key = 0; key < OPTIMUS_KEYS; key++) {
        if (mini->keys[key].next_report > io->now)
            continue;
        io->transmit(io, "key", (uint8_t[]){OPTIMUS_MESSAGE_KEY, (uint8_t)(key + 1)}, 2, 0);
        mini->keys[key].next_report = io->now + assumed(io, OPTIMUS_KEY_REPEAT);
    }
}

static void set_key(void *state, device_io_t *io, int screen, bool down)
{
    optimus_t *mini = state;
    mini->keys[screen].next_report = down ? io->now : NEVER;
    report_keys(mini, io);
}

static void render(const void *state, int screen, view_t view, uint8_t *rgb)
{
    const optimus_t *mini = state;
    if (view == VIEW_LIT && !mini->on) {
        memset(rgb, 0, OPTIMUS_PIXELS * 3);
        return;
    }
    pixels_decode(PIXELS_RGB565, mini->keys[screen].screen, OPTIMUS_PIXELS, rgb);
    if (view == VIEW_LIT)
        pixels_dim(rgb, OPTIMUS_PIXELS, (unsigned)mini->brightness, OPTIMUS_FULL_BRIGHTNESS);
}

static void status(const void *state, nanos_t now, int screen, screen_status_t *out)
{
    (void)now;
    const optimus_t *mini = state;
    const optimus_key_t *key = &mini->keys[screen];
    out->on = mini->on;
    out->brightness = mini->brightness;
    out->dim_from_start = !mini->brightness_was_set && mini->brightness < OPTIMUS_FULL_BRIGHTNESS;
    out->undrawn = !key->shown;
    if (key->rows_waiting > 0)
        snprintf(out->detail, sizeof out->detail, "rows written and not yet shown: %u",
                 key->rows_waiting);
    else if (key->shows_noise)
        snprintf(out->detail, sizeof out->detail, "%s: random pixels",
                 key->shown ? "rows never written" : "never shown");
}

static void fill_and_show(optimus_t *mini, device_io_t *io, int screen)
{
    memset(mini->keys[screen].rows, ROW_FRESH, OPTIMUS_SIDE);
    optimus_show(mini, io, screen);
}

// Does what a careful host would: keys that were never shown go black before the power comes on.
static bool place_picture(void *state, device_io_t *io, int screen, int slot, const uint8_t *rgb)
{
    (void)slot;
    optimus_t *mini = state;
    pixels_encode(PIXELS_RGB565, rgb, OPTIMUS_PIXELS, mini->keys[screen].buffer);
    fill_and_show(mini, io, screen);
    for (int other = 0; other < OPTIMUS_KEYS; other++) {
        if (mini->keys[other].shown)
            continue;
        memset(mini->keys[other].buffer, 0, OPTIMUS_IMAGE_SIZE);
        fill_and_show(mini, io, other);
    }
    optimus_set_power(mini, io, true);
    return true;
}

static void host_closed(void *state, device_io_t *io)
{
    optimus_t *mini = state;
    optimus_time_out(mini, io);
    if (mini->turned_on_by_host)
        diagnose(io, "closed-while-powered",
                 "the host closed the port with the screens on, which wears the OLEDs; send "
                 "power-off (03) before closing");
    if (optimus_is_mid_frame(mini, io))
        diagnose(io, "closed-mid-frame",
                 "the host closed the port after %zu of a frame's 197 bytes, so the next host "
                 "starts out of step; send whole frames, and on connecting " OPTIMUS_RECOVERY,
                 mini->received);
}

static void run_ended(void *state, device_io_t *io)
{
    optimus_t *mini = state;
    optimus_time_out(mini, io);
    if (optimus_is_mid_frame(mini, io))
        diagnose(io, "closed-mid-frame",
                 "the host fell silent after %zu of a frame's 197 bytes, so whatever is sent next "
                 "starts out of step; send whole frames",
                 mini->received);
}

// It is powered by its cable.
static void set_plugged(void *state, device_io_t *io, bool plugged)
{
    const optimus_t *mini = state;
    if (!plugged && mini->turned_on_by_host)
        diagnose(io, "closed-while-powered",
                 "it was unplugged with the screens on, which wears the OLEDs; send power-off (03) "
                 "before unplugging");
    power_on(state, io);
}

static const command_table_t *const command_tables[] = {&optimus_command_table, NULL};

static const char *const diagnostics[] = {
    "bad-argument",
    "bad-checksum",
    "closed-mid-frame",
    "closed-while-powered",
    "power-on-before-show",
    "unknown-command",
    NULL,
};

const device_desc_t optimus_device = {
    .type = "optimus",
    .title = "Optimus mini three",
    .baud = 1000000,
    .usb = {0x067B, 0x2303, "Prolific Technology Inc.", "USB-Serial Controller"},
    .housing = HOUSING_CASE,
    .design_layout = DESIGN_BY_SCREEN,
    .assumptions = optimus_assumptions,
    .config_size = sizeof(assumed_t),
    .default_config = &(const assumed_t){{0}},
    .command_tables = command_tables,
    .diagnostics = diagnostics,
    .host = &optimus_host,
    .probe = &optimus_probe,
    .list_screens = list_screens,
    .state_size = state_size,
    .init = init,
    .power_on = power_on,
    .receive = optimus_receive,
    .deadline = deadline,
    .run = report_keys,
    .render = render,
    .status = status,
    .place_picture = place_picture,
    .hints = optimus_hints,
    .key = set_key,
    .host_closed = host_closed,
    .run_ended = run_ended,
    .set_plugged = set_plugged,
};
