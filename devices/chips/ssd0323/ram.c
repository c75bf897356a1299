// All that touches the RAM: data cycles, drawing commands and scrolling.
#include <string.h>

#include "devices/chips/ssd0323/internal.h"

#define FRAME_TIME MILLISECONDS(10)

static bool ram_is_free(const ssd0323_t *chip, device_io_t *io, const char *access)
{
    if (chip->scrolling)
        diagnose(io, "ram-access-while-scrolling",
                 "%s was ignored because the picture is scrolling; send stop-scroll (2E) first",
                 access);
    return !chip->scrolling;
}

void ssd0323_home_column(ssd0323_t *chip, device_io_t *io, const uint8_t *args)
{
    (void)io;
    chip->column = args[0];
}

void ssd0323_home_row(ssd0323_t *chip, device_io_t *io, const uint8_t *args)
{
    (void)io;
    chip->row = args[0];
}

// True if it wrapped.
static bool step_within(uint8_t *position, const uint8_t range[2])
{
    bool at_end = *position == range[1];
    *position = at_end ? range[0] : (uint8_t)(*position + 1);
    return at_end;
}

// Returns the cell at the pointer, and moves the pointer on.
static uint8_t *next_cell(ssd0323_t *chip)
{
    const ssd0323_registers_t *registers = &chip->registers;
    uint8_t *cell = &chip->ram[chip->row][chip->column];
    if (registers->remap & REMAP_VERTICAL) {
        if (step_within(&chip->row, registers->rows))
            step_within(&chip->column, registers->columns);
    } else if (step_within(&chip->column, registers->columns)) {
        step_within(&chip->row, registers->rows);
    }
    return cell;
}

void ssd0323_write(ssd0323_t *chip, device_io_t *io, const uint8_t *bytes, size_t size)
{
    ssd0323_interrupt_command(chip, io);
    chip->reading = false;
    const ssd0323_registers_t *registers = &chip->registers;
    while (size > 0) {
        // Along a row, all cells but the window's last take no thought.
        size_t plain = chip->scrolling || registers->remap & REMAP_VERTICAL
                           ? 0
                           : min_size(size - 1, (size_t)(registers->columns[1] - chip->column));
        memcpy(&chip->ram[chip->row][chip->column], bytes, plain);
        chip->column = (uint8_t)(chip->column + plain);
        if (ram_is_free(chip, io, "a data write"))
            *next_cell(chip) = bytes[plain];
        bytes += plain + 1;
        size -= plain + 1;
    }
}

uint8_t ssd0323_read(ssd0323_t *chip, device_io_t *io)
{
    ssd0323_interrupt_command(chip, io);
    if (!ram_is_free(chip, io, "a data read"))
        return 0;
    bool is_dummy = !chip->reading;
    chip->reading = true;
    return is_dummy ? (uint8_t)assumed(io, SSD0323_DUMMY_READ) : *next_cell(chip);
}

void ssd0323_rectangle(ssd0323_t *chip, device_io_t *io, const uint8_t *args)
{
    if (!ram_is_free(chip, io, "draw-rectangle"))
        return;
    int left = args[0], top = args[1], right = args[2], bottom = args[3];
    // The pattern's high nibble is the left pixel, whichever nibble that is in the RAM.
    uint8_t pattern = args[4];
    if (!(chip->registers.remap & REMAP_HIGH_NIBBLE_LEFT))
        pattern = (uint8_t)(pattern << 4 | pattern >> 4);
    for (int row = top; row <= bottom; row++) {
        for (int column = left; column <= right; column++) {
            bool on_edge = row == top || row == bottom || column == left || column == right;
            if (on_edge || chip->registers.drawing & DRAWING_FILL)
                chip->ram[row][column] = pattern;
        }
    }
}

void ssd0323_copy(ssd0323_t *chip, device_io_t *io, const uint8_t *args)
{
    if (!ram_is_free(chip, io, "copy"))
        return;
    int left = args[0], top = args[1], right = args[2], bottom = args[3];
    uint8_t inversion = chip->registers.drawing & DRAWING_INVERT ? 0xFF : 0;
    uint8_t before[SSD0323_ROWS][SSD0323_COLUMNS];
    memcpy(before, chip->ram, sizeof before);
    for (int row = top, to_row = args[5]; row <= bottom && to_row < SSD0323_ROWS; row++, to_row++) {
        for (int column = left, to_column = args[4]; column <= right; column++, to_column++) {
            uint8_t cell = before[row][column];
            if (chip->ram[row][column] != cell && assumed(io, ASSUME_COPY_SMEARS))
                cell = chip->ram[row][column];
            if (to_column < SSD0323_COLUMNS || chip->registers.drawing & DRAWING_WRAP)
                chip->ram[to_row][to_column % SSD0323_COLUMNS] = cell ^ inversion;
        }
    }
}

// The remap is applied as the RAM is scanned. For a chip that applies it on writing, the RAM is
// rearranged so that the picture stays.
void ssd0323_remap(ssd0323_t *chip, device_io_t *io, const uint8_t *args)
{
    unsigned changed =
        (chip->registers.remap ^ args[0]) & (REMAP_REVERSE_COLUMNS | REMAP_HIGH_NIBBLE_LEFT);
    chip->registers.remap = args[0];
    if (!changed)
        return;
    uint8_t moved[SSD0323_ROWS][SSD0323_COLUMNS];
    for (int row = 0; row < SSD0323_ROWS; row++) {
        for (int column = 0; column < SSD0323_COLUMNS; column++) {
            uint8_t cell =
                chip->ram[row]
                         [changed & REMAP_REVERSE_COLUMNS ? SSD0323_COLUMNS - 1 - column : column];
            moved[row][column] =
                changed & REMAP_HIGH_NIBBLE_LEFT ? (uint8_t)(cell << 4 | cell >> 4) : cell;
        }
    }
    if (memcmp(moved, chip->ram, sizeof moved) != 0 && !assumed(io, ASSUME_REMAP_AT_ONCE))
        memcpy(chip->ram, moved, sizeof moved);
}

static nanos_t scroll_interval(const ssd0323_t *chip)
{
    static const unsigned frames[] = {12, 64, 128, 256};
    return frames[chip->registers.scroll[2]] * FRAME_TIME;
}

void ssd0323_time_scroll(ssd0323_t *chip, device_io_t *io, const uint8_t *args)
{
    (void)args;
    bool moves = chip->scrolling && chip->registers.scroll[0] > 0;
    chip->scroll_due = moves ? io->now + scroll_interval(chip) : NEVER;
}

void ssd0323_start_scroll(ssd0323_t *chip, device_io_t *io, const uint8_t *args)
{
    if (!(chip->registers.drawing & DRAWING_WRAP)) {
        diagnose(io, "scroll-without-wrap",
                 "start-scroll (2F) was ignored because wrap in x is off; first set bit 1 of the "
                 "drawing options, as in 23 03");
        return;
    }
    chip->scrolling = true;
    ssd0323_time_scroll(chip, io, args);
}

void ssd0323_stop_scroll(ssd0323_t *chip, device_io_t *io, const uint8_t *args)
{
    chip->scrolling = false;
    ssd0323_time_scroll(chip, io, args);
}

// Scrolling moves the RAM itself, which is why a host must rewrite it afterwards.
void ssd0323_scroll(ssd0323_t *chip)
{
    size_t shift = chip->registers.scroll[0], rest = SSD0323_COLUMNS - shift;
    for (int row = 0; row < chip->registers.scroll[1]; row++) {
        uint8_t before[SSD0323_COLUMNS];
        memcpy(before, chip->ram[row], sizeof before);
        memcpy(chip->ram[row], before + shift, rest);
        memcpy(chip->ram[row] + rest, before, shift);
    }
    chip->scroll_due += scroll_interval(chip);
}
