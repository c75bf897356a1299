// The SSD1331's command table, and the decoding of a transfer.
#include <string.h>

#include "devices/chips/argument.h"
#include "devices/chips/ssd1331/internal.h"

enum { WIDEST_PULSE = 125, SET_LOCK = 0xFD };
enum { FIRST_PRECHARGE_SPEED = 0x8A, ALL_PRECHARGE_SPEEDS = 0x07 };

// One command being carried out.
typedef struct {
    ssd1331_t *chip;
    nanos_t now;
    uint8_t opcode;
    uint8_t args[SSD1331_GREY_ENTRIES];
    device_io_t *observer;
} call_t;

typedef struct {
    command_t command;
    uint8_t opcode, arg_count;

    // The rest are optional.
    size_t target;                             // where in the chip the arguments are stored
    const char *(*check)(const uint8_t *args); // the rule that they break, or NULL
    void (*act)(const call_t *call);
    void (*draw)(ssd1331_t *chip, const uint8_t *args);
} row_t;

static const char *check_range(const uint8_t *args)
{
    return args[0] <= args[1] ? NULL : "the start must not come after the end";
}

static const char *check_corners(const uint8_t *args)
{
    return args[0] <= args[2] && args[1] <= args[3] ? NULL : "give the top left corner first";
}

static const char *check_remap(const uint8_t *args)
{
    return args[0] >> REMAP_DEPTH_SHIFT <= DEPTH_65K_FORMAT_2
               ? NULL
               : "bits 7:6, the colour depth, must be 00, 01 or 10";
}

static const char *check_power_save(const uint8_t *args)
{
    return args[0] == 0x1A || args[0] == 0x0B ? NULL : "send 1A for on or 0B for off";
}

static const char *check_phases(const uint8_t *args)
{
    return args[0] >> 4 && args[0] & 0x0F ? NULL : "each phase, a nibble, must be 1 to F";
}

static const char *check_grey_table(const uint8_t *args)
{
    for (int i = 1; i < SSD1331_GREY_ENTRIES; i++) {
        if (args[i] <= args[i - 1])
            return "each pulse width must be greater than the one before";
    }
    return NULL;
}

static const char *check_lock(const uint8_t *args)
{
    return args[0] == LOCKED || args[0] == UNLOCKED ? NULL : "send 16 to lock or 12 to unlock";
}

static const char *check_scroll(const uint8_t *args)
{
    return args[1] + args[2] <= SSD1331_ROWS
               ? NULL
               : "the first row and the row count must add up to 40 (64 rows) or less";
}

static void rewind_column(const call_t *call)
{
    call->chip->column = call->chip->columns.start;
}

static void rewind_row(const call_t *call)
{
    call->chip->row = call->chip->rows.start;
}

static void set_remap(const call_t *call)
{
    ssd1331_t *chip = call->chip;
    unsigned changed = (chip->remap ^ call->args[0]) & (REMAP_REVERSE_COLUMNS | REMAP_SWAP_COLOURS);
    chip->remap = call->args[0];
    if (changed && call->observer)
        assumption_touch(call->observer, ASSUME_REMAP_AT_ONCE);
    if (changed && chip->remaps_on_writing)
        ssd1331_undo_remap(chip, changed);
}

static void note_overlap(const call_t *call)
{
    if (call->observer && ssd1331_copy_overlaps(call->args))
        assumption_touch(call->observer, ASSUME_COPY_SMEARS);
}

static void set_mode(const call_t *call)
{
    call->chip->mode = call->opcode;
}

static void set_power(const call_t *call)
{
    call->chip->power = call->opcode;
    call->chip->external_vcc = call->chip->configuration == EXTERNAL_VCC;
}

static void warn_of_supply(const call_t *call)
{
    if (call->observer && call->args[0] != EXTERNAL_VCC)
        diagnose(call->observer, "no-external-vcc",
                 "SSD1331 command AD 8F deselects the panel's only supply, so the display stays "
                 "dark from the next time it is turned on; send AD 8E");
}

static void use_linear_greys(const call_t *call)
{
    ssd1331_use_linear_greys(call->chip);
}

static void start_scroll(const call_t *call)
{
    ssd1331_start_scroll(call->chip, call->now);
}

static void stop_scroll(const call_t *call)
{
    call->chip->scroll_due = NEVER;
}

// clang-format off
#define OP(code, ...) {.opcode = #code, .name = "chip-" __VA_ARGS__}, 0x##code
#define INTO(member) offsetof(ssd1331_t, member)
#define RANGE(name, min, max) {name, ARG_HEX8, min, max}
#define EITHER(low, high) {"value", ARG_HEX8, 0x00, 0xFF, ONLY(low, high)}
#define BYTE(name) RANGE(name, 0x00, 0xFF)
#define FIELD(name, min, max, spare_bits) {name, ARG_HEX8, min, max, .form = (spare_bits)}
#define COLUMN(name) FIELD(name, 0x00, SSD1331_COLUMNS - 1, 0x80)
#define LAST_COLUMN(name) FIELD(name, 0x00, SSD1331_COLUMNS - 1, 0x80 | PAST_END_IS_END)
#define ROW(name) FIELD(name, 0x00, SSD1331_ROWS - 1, 0xC0)
#define CORNERS COLUMN("x0"), ROW("y0"), LAST_COLUMN("x1"), ROW("y1")
#define COLOUR(prefix) BYTE(prefix "c"), BYTE(prefix "b"), BYTE(prefix "a")
#define VALUE TAKES(BYTE("value"))

// The window commands come first, since every frame looks them up.
static const row_t rows[] = {
    {OP(15, "columns", TAKES(COLUMN("start"), LAST_COLUMN("end"))), 2, INTO(columns),
     check_range, rewind_column},
    {OP(75, "rows", TAKES(ROW("start"), ROW("end"))), 2, INTO(rows), check_range, rewind_row},
    {OP(81, "contrast-a", VALUE), 1, INTO(contrast[0])},
    {OP(82, "contrast-b", VALUE), 1, INTO(contrast[1])},
    {OP(83, "contrast-c", VALUE), 1, INTO(contrast[2])},
    {OP(87, "master-current", TAKES(RANGE("value", 0x00, 0x0F))), 1, INTO(master_current)},
    {OP(8A, "precharge-speed-a", VALUE), 1, INTO(precharge_speed[0])},
    {OP(8B, "precharge-speed-b", VALUE), 1, INTO(precharge_speed[1])},
    {OP(8C, "precharge-speed-c", VALUE), 1, INTO(precharge_speed[2])},
    {OP(A0, "remap", VALUE), 1, .check = check_remap, .act = set_remap},
    {OP(A1, "start-line", TAKES(ROW("value"))), 1, INTO(start_line)},
    {OP(A2, "offset", TAKES(ROW("value"))), 1, INTO(offset)},
    {OP(A4, "normal"), .act = set_mode},
    {OP(A5, "all-on"), .act = set_mode},
    {OP(A6, "all-off"), .act = set_mode},
    {OP(A7, "inverse"), .act = set_mode},
    {OP(A8, "multiplex", TAKES(FIELD("value", 0x0F, 0x3F, 0xC0))), 1, INTO(multiplex)},
    {OP(AB, "dim-settings", TAKES(RANGE("reserved", 0x00, 0x00), BYTE("a"), BYTE("b"), BYTE("c"),
                                  RANGE("precharge", 0x00, 0x1F))), 5, INTO(dim)},
    {OP(AC, "display-dim"), .act = set_power},
    {OP(AD, "configuration", TAKES(RANGE("value", EXTERNAL_VCC, NO_EXTERNAL_VCC))), 1,
     INTO(configuration), .act = warn_of_supply},
    {OP(AE, "display-off"), .act = set_power},
    {OP(AF, "display-on"), .act = set_power},
    {OP(B0, "power-save", TAKES(EITHER(0x0B, 0x1A))), 1, INTO(power_save), check_power_save},
    {OP(B1, "phases", TAKES(RANGE("value", 0x11, 0xFF))), 1, INTO(phases), check_phases},
    {OP(B3, "clock", VALUE), 1, INTO(clock)},
    {OP(B8, "grey-table", TAKES({"widths", ARG_DATA, SSD1331_GREY_ENTRIES, SSD1331_GREY_ENTRIES})),
     SSD1331_GREY_ENTRIES, INTO(grey_table), check_grey_table},
    {OP(B9, "linear-greys"), .act = use_linear_greys},
    {OP(BB, "precharge-level", TAKES(RANGE("value", 0x00, 0x3F))), 1, INTO(precharge_level)},
    {OP(BC, "nop-bc")},
    {OP(BD, "nop-bd")},
    {OP(BE, "vcomh", TAKES(RANGE("value", 0x00, 0x3F))), 1, INTO(vcomh)},
    {OP(E3, "nop")},
    {OP(FD, "lock", TAKES(EITHER(UNLOCKED, LOCKED))), 1, INTO(lock), check_lock},
    {OP(21, "line", TAKES(CORNERS, COLOUR(""))), 7, .draw = ssd1331_draw_line},
    {OP(22, "rectangle", TAKES(CORNERS, COLOUR(""), COLOUR("fill_"))), 10, .check = check_corners,
     .draw = ssd1331_draw_rectangle},
    {OP(23, "copy", TAKES(CORNERS, COLUMN("x"), ROW("y"))), 6, .check = check_corners,
     .act = note_overlap, .draw = ssd1331_copy_window},
    {OP(24, "dim-window", TAKES(CORNERS)), 4, .check = check_corners, .draw = ssd1331_dim_window},
    {OP(25, "clear-window", TAKES(CORNERS)), 4, .check = check_corners,
     .draw = ssd1331_clear_window},
    {OP(26, "fill-options", VALUE), 1, INTO(graphics_options)},
    {OP(27, "scroll-setup",
        TAKES(COLUMN("columns"), ROW("first_row"), FIELD("row_count", 0x00, SSD1331_ROWS, 0x80),
              ROW("rows"), FIELD("interval", 0x00, 0x03, 0xFC))), 5, INTO(scroll), check_scroll},
    {OP(2E, "scroll-stop"), .act = stop_scroll},
    {OP(2F, "scroll-start"), .act = start_scroll},
};
// clang-format on

const command_table_t ssd1331_commands = COMMAND_TABLE("ssd1331", rows);

static const row_t *find_row(uint8_t opcode)
{
    for (size_t i = 0; i < ssd1331_commands.row_count; i++) {
        if (rows[i].opcode == opcode)
            return &rows[i];
    }
    return NULL;
}

static bool takes_list(const row_t *row)
{
    return row->arg_count > 0 && row->command.parameters[0].kind == ARG_DATA;
}

static bool take_arguments(const row_t *row, call_t *call)
{
    static const parameter_t width = {"widths", ARG_HEX8, 0, WIDEST_PULSE, .form = 0x80};
    for (int i = 0; i < row->arg_count; i++) {
        const parameter_t *parameter = takes_list(row) ? &width : &row->command.parameters[i];
        uint8_t sent = call->args[i];
        argument_verdict_t verdict = chip_take_argument(parameter, &call->args[i]);
        if (verdict != ARGUMENT_GOOD && call->observer)
            diagnose(call->observer, "bad-argument",
                     "SSD1331 command %02X (%s) %s: it has %02X as its %s; send %02X to %02X",
                     row->opcode, row->command.name,
                     verdict == ARGUMENT_UNUSABLE ? "was dropped" : "stopped at the edge", sent,
                     parameter->name, parameter->min, parameter->max);
        if (verdict == ARGUMENT_UNUSABLE)
            return false;
    }
    const char *broken_rule = row->check ? row->check(call->args) : NULL;
    if (broken_rule && call->observer)
        diagnose(call->observer, "bad-argument", "SSD1331 command %02X (%s) was dropped: %s",
                 row->opcode, row->command.name, broken_rule);
    return !broken_rule;
}

static void report(const row_t *row, const call_t *call)
{
    command_arg_t args[COMMAND_MAX_ARGS];
    size_t count = 0;
    if (takes_list(row)) {
        args[count++] = arg_bytes(row->command.parameters, call->args, row->arg_count);
    } else {
        for (; count < row->arg_count; count++)
            args[count] = arg_number(&row->command.parameters[count], call->args[count]);
    }
    call->observer->command(call->observer, &row->command, args, count);
}

// False if the command was ignored.
static bool carry_out(const row_t *row, call_t *call)
{
    if (call->chip->lock == LOCKED && row->opcode != SET_LOCK) {
        if (call->observer)
            ssd1331_check_unlocked(call->chip, call->observer, "a command");
        return false;
    }
    call->chip->pixel_size = 0;
    if (!take_arguments(row, call))
        return false;
    if (call->observer)
        report(row, call);
    if (row->target)
        memcpy((uint8_t *)call->chip + row->target, call->args, row->arg_count);
    if (row->act)
        row->act(call);
    if (row->draw)
        row->draw(call->chip, call->args);
    return true;
}

static void end_transfer(ssd1331_t *chip, unsigned speeds_set, device_io_t *observer)
{
    bool lacks_speeds = speeds_set != 0 && speeds_set != ALL_PRECHARGE_SPEEDS;
    if (observer && (chip->pending_size > 0 || lacks_speeds))
        assumption_touch(observer, SSD1331_KEEPS_ITS_PLACE);
    if (chip->keeps_its_place)
        return;
    const row_t *row = chip->pending_size > 0 ? find_row(chip->pending[0]) : NULL;
    if (observer && row)
        diagnose(observer, "incomplete-command",
                 "SSD1331 command %02X (%s) was dropped: the transfer ended after %d of "
                 "its %d arguments; send them in the same transfer as the opcode",
                 row->opcode, row->command.name, chip->pending_size - 1, row->arg_count);
    else if (observer && lacks_speeds)
        diagnose(observer, "incomplete-command",
                 "the SSD1331's precharge speeds are set together; send 8A, 8B and 8C, each with "
                 "its value, in one transfer");
    chip->pending_size = 0;
}

void ssd1331_write_commands(ssd1331_t *chip, nanos_t now, const uint8_t *bytes, size_t size,
                            device_io_t *observer)
{
    unsigned speeds_set = 0;
    for (size_t at = 0; at < size; at++) {
        chip->pending[chip->pending_size++] = bytes[at];
        const row_t *row = find_row(chip->pending[0]);
        if (row && chip->pending_size <= row->arg_count)
            continue;
        chip->pending_size = 0;
        call_t call = {chip, now, chip->pending[0], .observer = observer};
        memcpy(call.args, chip->pending + 1, sizeof call.args);
        unsigned speed = (unsigned)call.opcode - FIRST_PRECHARGE_SPEED;
        if (row && carry_out(row, &call) && speed < SSD1331_CHANNELS)
            speeds_set |= 1U << speed;
        if (!row && observer)
            diagnose(observer, "unknown-command",
                     "the SSD1331 has no command %02X, and skipped it; check the number of "
                     "arguments of the command before, and send pixels as data",
                     call.opcode);
    }
    end_transfer(chip, speeds_set, observer);
}
