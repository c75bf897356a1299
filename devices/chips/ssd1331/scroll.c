// Continuous scrolling. Each step moves the RAM itself, which is why the data sheet wants it
// rewritten after a stop.
#include <string.h>

#include "devices/chips/ssd1331/internal.h"

enum { FRAMES_PER_SECOND = 102 }; // with 64 rows and an undivided clock

static nanos_t step_time(const ssd1331_t *chip)
{
    static const unsigned frames[] = {6, 10, 100, 200};
    unsigned divider = (chip->clock & 0x0FU) + 1, rows = chip->multiplex + 1U;
    return SECONDS(frames[chip->scroll.interval] * divider * rows) /
           (FRAMES_PER_SECOND * SSD1331_ROWS);
}

void ssd1331_start_scroll(ssd1331_t *chip, nanos_t now)
{
    const ssd1331_scroll_t *scroll = &chip->scroll;
    bool moves = (scroll->columns > 0 && scroll->row_count > 0) || scroll->rows > 0;
    chip->scroll_due = moves ? now + step_time(chip) : NEVER;
}

// Moves the first `count` bytes to the end.
static void rotate(void *start, size_t size, size_t count)
{
    uint8_t *bytes = start, first[SSD1331_ROWS * SSD1331_COLUMNS * 2];
    if (count == 0)
        return;
    memcpy(first, bytes, count);
    memmove(bytes, bytes + count, size - count);
    memcpy(bytes + size - count, first, count);
}

void ssd1331_scroll_step(ssd1331_t *chip)
{
    const ssd1331_scroll_t *scroll = &chip->scroll;
    for (int y = scroll->first_row; y < scroll->first_row + scroll->row_count; y++)
        rotate(chip->ram[y], sizeof chip->ram[y], scroll->columns * sizeof chip->ram[y][0]);
    rotate(chip->ram, sizeof chip->ram, scroll->rows * sizeof chip->ram[0]);
    ssd1331_start_scroll(chip, chip->scroll_due);
}
