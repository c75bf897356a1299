// The two pieces of glass.
#include "devices/pictiva/pictiva.h"

enum { PIXEL_PITCH_UM = 280, YELLOW = 0xFFD640 };

// Straight, from the bottom up, so that RAM row 0 is the application note's y = 0.
static int pin_of_row_96x48(int y)
{
    return 47 - y;
}

// Rows come from the chip's two sides in turn, and the top one is scan line 75.
static int pin_of_row_128x64(int y)
{
    int line = 75 - y;
    return line / 2 + line % 2 * (SSD0323_ROWS / 2);
}

static const uint8_t setup_96x48[] = {PICTIVA_SETUP_96X48};
static const uint8_t setup_128x64[] = {PICTIVA_SETUP_128X64};

const char *const pictiva_panel_names[] = {"96x48", "128x64", NULL};

const pictiva_panel_t pictiva_panels[] = {
    {{1, 96, 48, PIXELS_GREY4, PIXEL_PITCH_UM, PIXEL_PITCH_UM, .tint = YELLOW, .bottom_up = true},
     pin_of_row_96x48,
     setup_96x48,
     sizeof setup_96x48},
    {{1, 128, 64, PIXELS_GREY4, PIXEL_PITCH_UM, PIXEL_PITCH_UM, .tint = YELLOW},
     pin_of_row_128x64,
     setup_128x64,
     sizeof setup_128x64},
};

size_t pictiva_encode(const pictiva_panel_t *panel, const uint8_t *rgb, uint8_t *data)
{
    size_t width = (size_t)panel->screen.width, height = (size_t)panel->screen.height;
    for (size_t row = 0; row < height; row++) {
        size_t y = panel->screen.bottom_up ? height - 1 - row : row;
        pixels_encode(PIXELS_GREY4, rgb + y * width * 3, width, data + row * width / 2);
    }
    return width * height / 2;
}
