// The SSD1331's command table, and the decoding of a transfer.
#include <string.h>

#include "devices/chips/ssd1331/internal.h"

enum { MOST_PARAMETERS = 10, WIDEST_PULSE = 125, SET_LOCK = 0xFD };
enum { FIRST_PRECHARGE_SPEED = 0x8A, ALL_PRECHARGE_SPEEDS = 0x07 };

typedef struct {
    const char *name;
    uint8_t min, max;
} parameter_t;

// One command being carried out.
typedef struct {
    ssd1331_t *chip;
    nanos_t now;
    uint8_t opcode;
    const uint8_t *args;
    device_io_t *observer;
} call_t;

typedef struct {
    command_t command;
    uint8_t opcode, arg_count;
    parameter_t parameters[MOST_PARAMETERS]; // with more arguments than that, one for them all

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
#define OP(opcode, name) {"chip-" name, #opcode}, 0x##opcode
#define INTO(member) offsetof(ssd1331_t, member)
#define BYTE(name) {name, 0x00, 0xFF}
#define COLUMN(name) {name, 0x00, SSD1331_COLUMNS - 1}
#define ROW(name) {name, 0x00, SSD1331_ROWS - 1}
#define CORNERS COLUMN("x0"), ROW("y0"), COLUMN("x1"), ROW("y1")
#define COLOUR(prefix) BYTE(prefix "c"), BYTE(prefix "b"), BYTE(prefix "a")

// The window commands come first, since every frame looks them up.
static const row_t rows[] = {
    {OP(15, "columns"), 2, {COLUMN("start"), COLUMN("end")}, INTO(columns), check_range,
     rewind_column},
    {OP(75, "rows"), 2, {ROW("start"), ROW("end")}, INTO(rows), check_range, rewind_row},
    {OP(81, "contrast-a"), 1, {BYTE("value")}, INTO(contrast[0])},
    {OP(82, "contrast-b"), 1, {BYTE("value")}, INTO(contrast[1])},
    {OP(83, "contrast-c"), 1, {BYTE("value")}, INTO(contrast[2])},
    {OP(87, "master-current"), 1, {{"value", 0x00, 0x0F}}, INTO(master_current)},
    {OP(8A, "precharge-speed-a"), 1, {BYTE("value")}, INTO(precharge_speed[0])},
    {OP(8B, "precharge-speed-b"), 1, {BYTE("value")}, INTO(precharge_speed[1])},
    {OP(8C, "precharge-speed-c"), 1, {BYTE("value")}, INTO(precharge_speed[2])},
    {OP(A0, "remap"), 1, {BYTE("value")}, INTO(remap), check_remap},
    {OP(A1, "start-line"), 1, {ROW("value")}, INTO(start_line)},
    {OP(A2, "offset"), 1, {ROW("value")}, INTO(offset)},
    {OP(A4, "normal"), .act = set_mode},
    {OP(A5, "all-on"), .act = set_mode},
    {OP(A6, "all-off"), .act = set_mode},
    {OP(A7, "inverse"), .act = set_mode},
    {OP(A8, "multiplex"), 1, {{"value", 0x0F, 0x3F}}, INTO(multiplex)},
    {OP(AB, "dim-settings"), 5,
     {{"reserved", 0x00, 0x00}, BYTE("a"), BYTE("b"), BYTE("c"), {"precharge", 0x00, 0x1F}},
     INTO(dim)},
    {OP(AC, "display-dim"), .act = set_power},
    {OP(AD, "configuration"), 1, {{"value", EXTERNAL_VCC, NO_EXTERNAL_VCC}}, INTO(configuration),
     .act = warn_of_supply},
    {OP(AE, "display-off"), .act = set_power},
    {OP(AF, "display-on"), .act = set_power},
    {OP(B0, "power-save"), 1, {BYTE("value")}, INTO(power_save), check_power_save},
    {OP(B1, "phases"), 1, {BYTE("value")}, INTO(phases), check_phases},
    {OP(B3, "clock"), 1, {BYTE("value")}, INTO(clock)},
    {OP(B8, "grey-table"), SSD1331_GREY_ENTRIES, {{"widths", 0x00, WIDEST_PULSE}},
     INTO(grey_table), check_grey_table},
    {OP(B9, "linear-greys"), .act = use_linear_greys},
    {OP(BB, "precharge-level"), 1, {{"value", 0x00, 0x3F}}, INTO(precharge_level)},
    {OP(BC, "nop-bc")},
    {OP(BD, "nop-bd")},
    {OP(BE, "vcomh"), 1, {{"value", 0x00, 0x3F}}, INTO(vcomh)},
    {OP(E3, "nop")},
    {OP(FD, "lock"), 1, {BYTE("value")}, INTO(lock), check_lock},
    {OP(21, "line"), 7, {CORNERS, COLOUR("")}, .draw = ssd1331_draw_line},
    {OP(22, "rectangle"), 10, {CORNERS, COLOUR(""), COLOUR("fill_")}, .check = check_corners,
     .draw = ssd1331_draw_rectangle},
    {OP(23, "copy"), 6, {CORNERS, COLUMN("x"), ROW("y")}, .check = check_corners,
     .draw = ssd1331_copy_window},
    {OP(24, "dim-window"), 4, {CORNERS}, .check = check_corners, .draw = ssd1331_dim_window},
    {OP(25, "clear-window"), 4, {CORNERS}, .check = check_corners, .draw = ssd1331_clear_window},
    {OP(26, "fill-options"), 1, {BYTE("value")}, INTO(graphics_options)},
    {OP(27, "scroll-setup"), 5,
     {COLUMN("columns"), ROW("first_row"), {"row_count", 0x00, SSD1331_ROWS}, ROW("rows"),
      {"interval", 0x00, 0x03}},
     INTO(scroll), check_scroll},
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
    return row->arg_count > MOST_PARAMETERS;
}

static bool arguments_are_valid(const row_t *row, const call_t *call)
{
    for (int i = 0; i < row->arg_count; i++) {
        const parameter_t *parameter = &row->parameters[takes_list(row) ? 0 : i];
        if (call->args[i] >= parameter->min && call->args[i] <= parameter->max)
            continue;
        if (call->observer)
            diagnose(call->observer, "bad-argument",
                     "SSD1331 command %02X (%s) was dropped: it has %02X as its %s; send %02X to "
                     "%02X",
                     row->opcode, row->command.name, call->args[i], parameter->name, parameter->min,
                     parameter->max);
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
    command_arg_t args[MOST_PARAMETERS];
    size_t count = 0;
    if (takes_list(row)) {
        args[count++] = arg_data(row->parameters[0].name, call->args, row->arg_count);
    } else {
        for (; count < row->arg_count; count++)
            args[count] = arg_hex8(row->parameters[count].name, call->args[count]);
    }
    call->observer->command(call->observer, &row->command, args, count);
}

// False if the command was ignored.
static bool carry_out(const row_t *row, const call_t *call)
{
    if (call->chip->lock == LOCKED && row->opcode != SET_LOCK) {
        if (call->observer)
            ssd1331_check_unlocked(call->chip, call->observer, "a command");
        return false;
    }
    call->chip->pixel_size = 0;
    if (!arguments_are_valid(row, call))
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

void ssd1331_write_commands(ssd1331_t *chip, nanos_t now, const uint8_t *bytes, size_t size,
                            device_io_t *observer)
{
    unsigned speeds_set = 0;
    for (size_t at = 0; at < size;) {
        const call_t call = {chip, now, bytes[at], bytes + at + 1, observer};
        const row_t *row = find_row(bytes[at++]);
        if (!row) {
            if (observer)
                diagnose(observer, "unknown-command",
                         "the SSD1331 has no command %02X, and skipped it; check the number of "
                         "arguments of the command before, and send pixels as data",
                         call.opcode);
            continue;
        }
        if (row->arg_count > size - at) {
            if (observer)
                diagnose(observer, "incomplete-command",
                         "SSD1331 command %02X (%s) was dropped: the transfer ended after %zu of "
                         "its %d arguments; send them in the same transfer as the opcode",
                         row->opcode, row->command.name, size - at, row->arg_count);
            return;
        }
        at += row->arg_count;
        unsigned speed = (unsigned)row->opcode - FIRST_PRECHARGE_SPEED;
        if (carry_out(row, &call) && speed < SSD1331_CHANNELS)
            speeds_set |= 1U << speed;
    }
    if (observer && speeds_set != 0 && speeds_set != ALL_PRECHARGE_SPEEDS)
        diagnose(observer, "incomplete-command",
                 "the SSD1331's precharge speeds are set together; send 8A, 8B and 8C, each with "
                 "its value, in one transfer");
}
