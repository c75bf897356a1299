// The pieces of glass.
#include "devices/pictiva/pictiva.h"

enum { PIXEL_PITCH_UM = 280, YELLOW = 0xFFD640 };

// Straight, from the bottom up, so that RAM row 0 is the application note's y = 0.
static int pin_of_row_96x48(int y)
{
    return 47 - y;
}

// Rows come from the chip's two sides in turn.
static int pin_of_line(int line)
{
    return line / 2 + line % 2 * (SSD0323_ROWS / 2);
}

static int pin_of_row_from_line_12(int y)
{
    return pin_of_line(75 - y);
}

static int pin_of_row_from_line_0(int y)
{
    return pin_of_line(63 - y);
}

static const uint8_t setup_96x48[] = {PICTIVA_SETUP_96X48};
static const uint8_t setup_from_line_12[] = {PICTIVA_SETUP(0x52, 0x4C, 128, 64)};
static const uint8_t setup_from_line_0[] = {PICTIVA_SETUP(0x52, 0x40, 128, 64)};

const char *const pictiva_panel_names[] = {"96x48", "128x64", NULL};

// clang-format off
#define GLASS(width, height) 1, width, height, PIXELS_GREY4, PIXEL_PITCH_UM, PIXEL_PITCH_UM, .tint = YELLOW
// clang-format on

const pictiva_panel_t *pictiva_panel(const pictiva_config_t *config)
{
    static const pictiva_panel_t panels[] = {
        {{GLASS(96, 48), .bottom_up = true}, pin_of_row_96x48, setup_96x48, sizeof setup_96x48},
        {{GLASS(128, 64)}, pin_of_row_from_line_12, setup_from_line_12, sizeof setup_from_line_12},
        {{GLASS(128, 64)}, pin_of_row_from_line_0, setup_from_line_0, sizeof setup_from_line_0},
    };
    if (config->panel == 0)
        return &panels[0];
    return &panels[assumed_value(pictiva_assumptions, config, PICTIVA_STARTS_AT_LINE_0) ? 2 : 1];
}

void pictiva_touch_wiring(const pictiva_config_t *config, device_io_t *io)
{
    assumption_touch(io, PICTIVA_SWAPS_NIBBLES);
    if (config->panel != 0)
        assumption_touch(io, PICTIVA_STARTS_AT_LINE_0);
}

size_t pictiva_encode(const pictiva_config_t *config, const uint8_t *rgb, uint8_t *data)
{
    const pictiva_panel_t *panel = pictiva_panel(config);
    size_t width = (size_t)panel->screen.width, height = (size_t)panel->screen.height;
    for (size_t row = 0; row < height; row++) {
        size_t y = panel->screen.bottom_up ? height - 1 - row : row;
        pixels_encode(PIXELS_GREY4, rgb + y * width * 3, width, data + row * width / 2);
    }
    if (assumed_value(pictiva_assumptions, config, PICTIVA_SWAPS_NIBBLES)) {
        for (size_t i = 0; i < width * height / 2; i++)
            data[i] = (uint8_t)(data[i] << 4 | data[i] >> 4);
    }
    return width * height / 2;
}
