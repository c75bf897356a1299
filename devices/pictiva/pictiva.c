// The Pictiva's descriptor.
#include "devices/pictiva/pictiva.h"

#include <stdio.h>
#include <string.h>

static int list_screens(const void *config, screen_t *screens)
{
    screens[0] = pictiva_panel(config)->screen;
    return 1;
}

static size_t state_size(const void *config)
{
    (void)config;
    return sizeof(pictiva_t);
}

static void init(void *state, const void *config)
{
    pictiva_t *pictiva = state;
    pictiva->config = *(const pictiva_config_t *)config;
    ssd0323_reset(&pictiva->chip);
}

static void power_on(void *state, device_io_t *io)
{
    pictiva_t *pictiva = state;
    pictiva->frame = (pictiva_frame_t){0};
    ssd0323_reset(&pictiva->chip);
    pictiva->darkened_at = io->now;
    pictiva->drawn.happened = false;
    uint64_t noise = io->seed;
    for (int row = 0; assumed(io, PICTIVA_RAM_NOISE) && row < SSD0323_ROWS; row++) {
        for (int column = 0; column < SSD0323_COLUMNS; column++)
            pictiva->chip.ram[row][column] = (uint8_t)random_next(&noise);
    }
    io->screen_changed(io, 0);
}

static nanos_t deadline(const void *state)
{
    const pictiva_t *pictiva = state;
    return earlier(pictiva_frame_deadline(pictiva), pictiva->chip.scroll_due);
}

static void run(void *state, device_io_t *io)
{
    pictiva_t *pictiva = state;
    if (pictiva_frame_deadline(pictiva) <= io->now)
        pictiva_abandon_frame(pictiva, io);
    if (pictiva->chip.scroll_due <= io->now) {
        ssd0323_scroll(&pictiva->chip);
        io->screen_changed(io, 0);
    }
}

static void render(const void *state, int screen, view_t view, uint8_t *rgb)
{
    (void)screen;
    const pictiva_t *pictiva = state;
    const pictiva_panel_t *panel = pictiva_panel(&pictiva->config);
    int swap = (int)assumed_value(pictiva_assumptions, &pictiva->config, PICTIVA_SWAPS_NIBBLES);
    uint8_t shades[16], levels[SSD0323_COLUMNS * 2];
    ssd0323_shades(&pictiva->chip, view, shades);
    for (int y = 0; y < panel->screen.height; y++) {
        ssd0323_scan(&pictiva->chip, panel->pin_of_row(y), panel->screen.height, levels);
        for (int x = 0; x < panel->screen.width; x++, rgb += 3)
            memset(rgb, shades[levels[x ^ swap]], 3);
    }
}

static const void *screen_state(const void *state, int screen, size_t *size)
{
    (void)screen;
    *size = SSD0323_PICTURE_STATE_SIZE;
    return &((const pictiva_t *)state)->chip;
}

static void describe(const void *state, nanos_t now, int screen, screen_status_t *status)
{
    (void)now;
    (void)screen;
    const ssd0323_t *chip = &((const pictiva_t *)state)->chip;
    const ssd0323_registers_t *registers = &chip->registers;
    status->on = ssd0323_is_on(chip);
    status->brightness = registers->contrast;
    snprintf(status->detail, sizeof status->detail, "columns %d-%d, rows %d-%d, remap %02X%s",
             registers->columns[0], registers->columns[1], registers->rows[0], registers->rows[1],
             registers->remap, chip->scrolling ? ", scrolling" : "");
}

static void ignore_command(device_io_t *io, const command_t *row, const command_arg_t *args,
                           size_t count)
{
    (void)io;
    (void)row;
    (void)args;
    (void)count;
}

// Does on the bus what a host would, unseen by traces. A host's open command stays open.
static bool place_picture(void *state, device_io_t *io, int screen, int slot, const uint8_t *rgb)
{
    (void)slot;
    pictiva_t *pictiva = state;
    const pictiva_panel_t *panel = pictiva_panel(&pictiva->config);
    pictiva_touch_wiring(&pictiva->config, io);
    device_io_t unseen = *io;
    unseen.command = ignore_command;
    ssd0323_t chip;
    ssd0323_reset(&chip);
    for (size_t i = 0; i < panel->setup_size; i++)
        ssd0323_command(&chip, &unseen, panel->setup[i]);
    uint8_t data[sizeof chip.ram];
    ssd0323_write(&chip, &unseen, data, pictiva_encode(&pictiva->config, rgb, data));
    ssd0323_command(&chip, &unseen, 0xAF);
    memcpy(chip.pending, pictiva->chip.pending, sizeof chip.pending);
    chip.pending_size = pictiva->chip.pending_size;
    pictiva->chip = chip;
    io->screen_changed(io, screen);
    return true;
}

static const option_t options[] = {
    {"panel", OPTION_CHOICE, offsetof(pictiva_config_t, panel), "the glass; default 96x48",
     .choices = pictiva_panel_names},
    {0},
};

const device_desc_t pictiva_device = {
    .type = "pictiva",
    .title = "OSRAM Pictiva",
    .baud = BRIDGE_BAUD,
    .usb = {0x0403, 0x6001, "oledsim", "Pictiva bridge"},
    .housing = HOUSING_BOARD,
    .design_layout = DESIGN_BY_SCREEN,
    .design_options = {.panel = "panel"},
    .options = options,
    .assumptions = pictiva_assumptions,
    .config_size = sizeof(pictiva_config_t),
    .default_config = &(const pictiva_config_t){.panel = 0},
    .command_tables =
        (const command_table_t *const[]){&pictiva_bridge_commands, &ssd0323_commands, NULL},
    .diagnostics = (const char *const[]){"frame-timeout", SSD0323_DIAGNOSTICS, NULL},
    .host = &pictiva_host,
    .probe = &pictiva_probe,
    .list_screens = list_screens,
    .state_size = state_size,
    .init = init,
    .power_on = power_on,
    .receive = pictiva_receive,
    .deadline = deadline,
    .run = run,
    .render = render,
    .status = describe,
    .place_picture = place_picture,
    .hints = pictiva_hints,
    .screen_state = screen_state,
};
