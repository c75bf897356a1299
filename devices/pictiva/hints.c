// The likely causes of a failure.
#include "devices/pictiva/pictiva.h"

static bool has_light(const uint8_t *levels, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        if (levels[i] != 0)
            return true;
    }
    return false;
}

static bool all_is_off_the_glass(const pictiva_t *pictiva)
{
    const pictiva_panel_t *panel = pictiva_panel(&pictiva->config);
    for (int y = 0; y < panel->screen.height; y++) {
        uint8_t levels[SSD0323_COLUMNS * 2];
        ssd0323_scan(&pictiva->chip, panel->pin_of_row(y), panel->screen.height, levels);
        if (has_light(levels, (size_t)panel->screen.width))
            return false;
    }
    return has_light((const uint8_t *)pictiva->chip.ram, sizeof pictiva->chip.ram);
}

void pictiva_hints(const void *state, nanos_t now, hint_sink_t *sink)
{
    const pictiva_t *pictiva = state;
    const ssd0323_t *chip = &pictiva->chip;
    const char *darkness = ssd0323_darkness(chip);
    if (chip->pending_size > 0 && pictiva->frame.header_size == 0)
        hint(sink, HINT_DEVICE, 0, pictiva->frame.last_byte_time,
             "the command %02X is waiting for more arguments, and will take the next command bytes "
             "as those; send them all",
             chip->pending[0]);
    if (darkness)
        hint(sink, pictiva->drawn.happened ? HINT_SCREEN : HINT_ASKED, 0, pictiva->darkened_at,
             "%s", darkness);
    else if (pictiva->drawn.happened && all_is_off_the_glass(pictiva))
        hint(sink, HINT_SCREEN, 0, pictiva->drawn.time,
             "all that was drawn is clipped: it lies in RAM that this glass does not show; check "
             "the window, remap and offset against the \"panel\"");
    if (chip->scroll_due != NEVER)
        hint(sink, HINT_SCREEN, 0, now,
             "the picture is still scrolling; send stop-scroll (2E), and draw it again");
}
