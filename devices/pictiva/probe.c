// Experiments on a panel behind a bridge. Those on the wire use a few cells in rows that no glass
// shows, and put back what was there.
#include <string.h>

#include "devices/pictiva/pictiva.h"
#include "devices/probe.h"

enum { RAM_SIZE = SSD0323_COLUMNS * SSD0323_ROWS, FIRST_SPARE_ROW = 64, CELLS = 3 };
enum { LAST_COLUMN = SSD0323_COLUMNS - 1, LAST_ROW = SSD0323_ROWS - 1 };

static void send_frame(probe_t *probe, uint8_t tag, size_t count, const uint8_t *bytes)
{
    uint8_t frame[BRIDGE_HEADER_SIZE + RAM_SIZE] = {tag, (uint8_t)(count >> 8), (uint8_t)count};
    if (bytes)
        memcpy(frame + BRIDGE_HEADER_SIZE, bytes, count);
    probe->send(probe, frame, BRIDGE_HEADER_SIZE + (bytes ? count : 0));
}

#define COMMANDS(probe, ...)                                                                       \
    send_frame(probe, BRIDGE_COMMANDS, sizeof(const uint8_t[]){__VA_ARGS__},                       \
               (const uint8_t[]){__VA_ARGS__})

static void choose_all(probe_t *probe)
{
    COMMANDS(probe, 0x15, 0, LAST_COLUMN, 0x75, 0, LAST_ROW);
}

// One above the other.
static void choose_cells(probe_t *probe)
{
    COMMANDS(probe, 0x15, 0, 0, 0x75, FIRST_SPARE_ROW, FIRST_SPARE_ROW + CELLS - 1);
}

static bool read_window(probe_t *probe, uint8_t *bytes, size_t size)
{
    uint8_t dummy;
    send_frame(probe, BRIDGE_READ, 1 + size, NULL);
    return probe_read(probe, &dummy, 1, PROBE_PATIENCE) &&
           probe_read(probe, bytes, size, PROBE_PATIENCE);
}

static bool read_cells(probe_t *probe, uint8_t cells[CELLS])
{
    choose_cells(probe);
    return read_window(probe, cells, CELLS);
}

static void write_cells(probe_t *probe, const uint8_t cells[CELLS])
{
    choose_cells(probe);
    send_frame(probe, BRIDGE_DATA, CELLS, cells);
}

static void get_in_step(probe_t *probe)
{
    probe_pause(probe, MILLISECONDS(2 * BRIDGE_TIMEOUT_MS));
    COMMANDS(probe, PICTIVA_RESYNC, 0x2E, 0x23, 0x01); // no scroll, and plain copies
}

// Lights the whole RAM as `pattern` has each row, on the panel as it is known so far.
static bool show_rows(probe_t *probe, const uint8_t pattern[SSD0323_COLUMNS], int rows)
{
    const pictiva_panel_t *panel = pictiva_panel(probe->config);
    uint8_t ram[RAM_SIZE] = {0}, cells[CELLS];
    for (int row = 0; row < rows; row++)
        memcpy(ram + row * SSD0323_COLUMNS, pattern, SSD0323_COLUMNS);
    send_frame(probe, BRIDGE_COMMANDS, panel->setup_size, panel->setup);
    if (rows == SSD0323_ROWS)
        COMMANDS(probe, 0xA8, LAST_ROW); // every line is driven, whichever the glass is on
    choose_all(probe);
    send_frame(probe, BRIDGE_DATA, sizeof ram, ram);
    COMMANDS(probe, 0xAF);
    return read_cells(probe, cells); // so it has all arrived
}

// On the wire

// What fits a row is 0 or 1 for a truth, and else negative.
static void try_on_cells(probe_t *probe, int row, int (*experiment)(probe_t *probe))
{
    uint8_t before[CELLS];
    if (!read_cells(probe, before))
        return;
    write_cells(probe, (const uint8_t[CELLS]){0x11, 0x22, 0x33});
    int truth = experiment(probe);
    if (truth >= 0)
        probe_settle(probe, row, (uint64_t)truth);
    write_cells(probe, before);
}

static int last_cell_is(probe_t *probe, uint8_t if_true, uint8_t if_false)
{
    uint8_t cells[CELLS];
    if (!read_cells(probe, cells))
        return -1;
    return cells[CELLS - 1] == if_true ? true : cells[CELLS - 1] == if_false ? false : -1;
}

static int copy_smears(probe_t *probe)
{
    COMMANDS(probe, 0x25, 0, FIRST_SPARE_ROW, 0, FIRST_SPARE_ROW + 1, 0, FIRST_SPARE_ROW + 1);
    return last_cell_is(probe, 0x11, 0x22);
}

static int write_after_mark(probe_t *probe, size_t mark)
{
    choose_cells(probe);
    send_frame(probe, BRIDGE_MARK, mark, NULL);
    send_frame(probe, BRIDGE_DATA, CELLS, (const uint8_t[CELLS]){0x44, 0x44, 0x44});
    return last_cell_is(probe, 0x44, 0x33);
}

static int writes_after_read(probe_t *probe)
{
    return write_after_mark(probe, MARK_WRITE_AFTER_READ);
}

static int fills_past_window(probe_t *probe)
{
    return write_after_mark(probe, MARK_FILL_OUTSIDE_WINDOW);
}

static void try_cells(probe_t *probe)
{
    try_on_cells(probe, ASSUME_COPY_SMEARS, copy_smears);
    try_on_cells(probe, PICTIVA_WRITES_AFTER_READ, writes_after_read);
    try_on_cells(probe, PICTIVA_FILLS_PAST_WINDOW, fills_past_window);
}

static const char *meet(probe_t *probe)
{
    uint8_t dummy;
    get_in_step(probe);
    choose_all(probe);
    send_frame(probe, BRIDGE_READ, 1, NULL);
    if (!probe_read(probe, &dummy, 1, PROBE_PATIENCE))
        return "it did not answer a read";
    if (dummy == 0x00 || dummy == 0xFF)
        probe_settle(probe, SSD0323_DUMMY_READ, dummy);
    if (!probe->ask)
        probe_add_caveat(probe, "the panel's size does not show on the wire; if it is 128x64, add "
                                "\"panel\": \"128x64\"");
    return NULL;
}

// Noise has nearly every value in it, which no picture has in rows that it does not show.
static void read_spare_rows(probe_t *probe)
{
    bool is_fresh = probe->have_done && probe->have_done(probe, DEED_POWER_CYCLE, 0);
    uint8_t ram[(SSD0323_ROWS - FIRST_SPARE_ROW) * SSD0323_COLUMNS];
    get_in_step(probe);
    COMMANDS(probe, 0x15, 0, LAST_COLUMN, 0x75, FIRST_SPARE_ROW, LAST_ROW);
    if (!read_window(probe, ram, sizeof ram))
        return;
    int values = 0;
    for (int value = 0; value <= UINT8_MAX; value++)
        values += memchr(ram, value, sizeof ram) != NULL;
    bool is_black = values == 1 && ram[0] == 0;
    if (is_black || is_fresh || values > 128)
        probe_settle(probe, PICTIVA_RAM_NOISE, !is_black);
    else
        probe_leave_open(probe, PICTIVA_RAM_NOISE, "the RAM has been written; cycle the power");
    if (is_black && !is_fresh)
        probe_add_caveat(probe,
                         "ram_noise holds only if no program cleared the RAM after power-on");
}

// On the screen

// The second line is past the smaller glass's edge.
static void look_at_size(probe_t *probe)
{
    if (!show_rows(probe, (const uint8_t[SSD0323_COLUMNS]){[8] = 0xFF, [56] = 0xFF}, SSD0323_ROWS))
        return;
    int panel = probe->ask(probe, LOOK_LINES, 0, ANSWERS(SEEN_ONE_LINE, SEEN_TWO_LINES));
    ((pictiva_config_t *)probe->config)->panel = panel > 0;
    if (panel < 0)
        probe_add_caveat(probe, "the panel's size was not settled");
    if (panel <= 0)
        probe_leave_open(probe, PICTIVA_STARTS_AT_LINE_0,
                         panel < 0 ? probe_skipped : probe_no_difference);

    // The other wiring puts RAM row 0 twelve rows further down.
    uint8_t lit[SSD0323_COLUMNS];
    memset(lit, 0xFF, sizeof lit);
    if (panel > 0 && show_rows(probe, lit, 10))
        probe_look(probe, PICTIVA_STARTS_AT_LINE_0, LOOK_TOP, 0, ANSWERS(SEEN_LIT, SEEN_BLACK));
}

static void look_at_nibbles(probe_t *probe)
{
    if (show_rows(probe, (const uint8_t[SSD0323_COLUMNS]){[23] = 0x0F, 0xF0}, SSD0323_ROWS))
        probe_look(probe, PICTIVA_SWAPS_NIBBLES, LOOK_LINES, 0,
                   ANSWERS(SEEN_ONE_LINE, SEEN_TWO_LINES));
}

static void reverse_columns(probe_t *probe)
{
    uint8_t left[SSD0323_COLUMNS] = {0}, cells[CELLS];
    memset(left, 0xFF, 12);
    if (!show_rows(probe, left, SSD0323_ROWS))
        return;
    COMMANDS(probe, 0xA0, ((const pictiva_config_t *)probe->config)->panel ? 0x53 : 0x03);
    if (read_cells(probe, cells))
        probe_look(probe, ASSUME_REMAP_AT_ONCE, LOOK_LEFT, 0, ANSWERS(SEEN_BLACK, SEEN_LIT));
}

static void leave(probe_t *probe)
{
    if (probe->ask)
        COMMANDS(probe, 0xAE);
}

static const experiment_t experiments[] = {
    {read_spare_rows, PROBE_ROW(PICTIVA_RAM_NOISE)},
    {try_cells, PROBE_ROW(ASSUME_COPY_SMEARS) | PROBE_ROW(PICTIVA_WRITES_AFTER_READ) |
                    PROBE_ROW(PICTIVA_FILLS_PAST_WINDOW)},
    {look_at_size, PROBE_ROW(PICTIVA_STARTS_AT_LINE_0), PROBE_NEEDS_PERSON},
    {look_at_nibbles, PROBE_ROW(PICTIVA_SWAPS_NIBBLES), PROBE_NEEDS_PERSON},
    {reverse_columns, PROBE_ROW(ASSUME_REMAP_AT_ONCE), PROBE_NEEDS_PERSON},
    {0},
};

const probe_plan_t pictiva_probe = {meet, experiments, leave};
