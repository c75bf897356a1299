// The command table, and the gathering of arguments, which may span any number of transfers.
#include <stdio.h>
#include <string.h>

#include "devices/chips/argument.h"
#include "devices/chips/ssd0323/internal.h"

// In a parameter's form: the number, from 1, of an argument that it must reach.
#define NOT_BELOW(number) ((number)*FIRST_OWN_FORM)

typedef struct {
    command_t command;
    uint8_t opcode;
    size_t target; // the register's offset in the chip, or 0
    bool visible;  // it can change the picture
    ssd0323_handler_t *handler;
} row_t;

// clang-format off
#define OP(code, ...) {.opcode = #code, .name = __VA_ARGS__}, 0x##code
#define SETS(name) offsetof(ssd0323_t, registers.name)
#define FIELD(name, min, max, spare_bits) {name, ARG_HEX8, min, max, .form = (spare_bits)}
#define COLUMN(name, more) FIELD(name, 0, SSD0323_COLUMNS - 1, 0xC0 | (more))
#define ROW(name, more) FIELD(name, 0, SSD0323_ROWS - 1, 0x80 | (more))
#define LAST_ROW(name, first) ROW(name, PAST_END_IS_END | NOT_BELOW(first))
#define BOX COLUMN("c0", 0), ROW("r0", 0), COLUMN("c1", NOT_BELOW(1)), LAST_ROW("r1", 2)
#define ANY(name) FIELD(name, 0, 0xFF, 0)
#define STEP(name) FIELD(name, 0, 7, 0xF8 | SPARE_BITS_ARE_WRONG)
#define STEPS(name) FIELD(name, 0, 0x77, 0x88 | SPARE_BITS_ARE_WRONG)

static const row_t rows[] = {
    {OP(15, "set-columns", TAKES(COLUMN("start", 0), COLUMN("end", NOT_BELOW(1)))), SETS(columns),
     false, ssd0323_home_column},
    {OP(75, "set-rows", TAKES(ROW("start", 0), LAST_ROW("end", 1))), SETS(rows), false,
     ssd0323_home_row},
    {OP(81, "set-contrast", TAKES(FIELD("contrast", 0, CONTRAST_FULL, 0x80))), SETS(contrast),
     true},
    {OP(84, "quarter-current"), SETS(current), true},
    {OP(85, "half-current"), SETS(current), true},
    {OP(86, "full-current"), SETS(current), true},
    {OP(A0, "set-remap", TAKES(ANY("remap"))), 0, true, ssd0323_remap},
    {OP(A1, "set-start-line", TAKES(ROW("line", PAST_END_WRAPS))), SETS(start_line), true},
    {OP(A2, "set-offset", TAKES(ROW("offset", PAST_END_WRAPS))), SETS(offset), true},
    {OP(A4, "normal-display"), SETS(mode), true},
    {OP(A5, "all-on"), SETS(mode), true},
    {OP(A6, "all-off"), SETS(mode), true},
    {OP(A7, "inverse-display"), SETS(mode), true},
    {OP(A8, "set-multiplex", TAKES(FIELD("ratio", 0x0F, 0x4F, 0x80))), SETS(multiplex), true},
    {OP(AD, "set-supply", TAKES(FIELD("supply", 0x02, 0x03, 0xFC))), SETS(supply)},
    {OP(AE, "display-off"), SETS(power), true},
    {OP(AF, "display-on"), SETS(power), true},
    {OP(B0, "set-compensation", TAKES(ANY("compensation"))), SETS(compensation)},
    {OP(B1, "set-phases", TAKES(ANY("phases"))), SETS(phases)},
    {OP(B2, "set-row-period", TAKES(ANY("period"))), SETS(row_period)},
    {OP(B3, "set-clock", TAKES(ANY("clock"))), SETS(clock)},
    {OP(B4, "set-compensation-level", TAKES(STEP("level"))), SETS(compensation_level)},
    {OP(B8, "set-grey-table",
        TAKES(STEP("l1"), STEPS("l3_l2"), STEPS("l5_l4"), STEPS("l7_l6"), STEPS("l9_l8"),
              STEPS("l11_l10"), STEPS("l13_l12"), STEPS("l15_l14"))), SETS(grey_table), true},
    {OP(BC, "set-precharge-voltage", TAKES(ANY("voltage"))), SETS(precharge_voltage)},
    {OP(BE, "set-vcomh", TAKES(ANY("voltage"))), SETS(vcomh)},
    {OP(BF, "set-segment-low-voltage", TAKES(ANY("voltage"))), SETS(segment_low_voltage)},
    {OP(E3, "no-operation")},
    {OP(23, "set-drawing-options", TAKES(ANY("options"))), SETS(drawing)},
    {OP(24, "draw-rectangle", TAKES(BOX, ANY("pattern"))), 0, true, ssd0323_rectangle},
    {OP(25, "copy", TAKES(BOX, COLUMN("column", 0), ROW("row", 0))), 0, true, ssd0323_copy},
    {OP(26, "set-scroll",
        TAKES(COLUMN("columns", 0), FIELD("rows", 2, SSD0323_ROWS, 0x80),
              FIELD("interval", 0, 3, 0xFC))),
     SETS(scroll), false, ssd0323_time_scroll},
    {OP(2E, "stop-scroll"), .handler = ssd0323_stop_scroll},
    {OP(2F, "start-scroll"), .handler = ssd0323_start_scroll},
};
// clang-format on

const command_table_t ssd0323_commands = COMMAND_TABLE("ssd0323", rows);

void ssd0323_reset(ssd0323_t *chip)
{
    memset(chip, 0, sizeof *chip);
    chip->scroll_due = NEVER;
    chip->registers = (ssd0323_registers_t){
        .columns = {0, SSD0323_COLUMNS - 1},
        .rows = {0, SSD0323_ROWS - 1},
        .contrast = 0x40,
        .current = CURRENT_QUARTER,
        .mode = MODE_NORMAL,
        .multiplex = 0x4F,
        .supply = 0x03,
        .power = POWER_OFF,
        .compensation = 0x08,
        .phases = 0x53,
        .row_period = 0x25,
        .clock = 0x41,
        .grey_table = {0x01, 0x11, 0x11, 0x11, 0x11, 0x11, 0x11, 0x11},
        .precharge_voltage = 0x80,
        .vcomh = 0x1D,
        .segment_low_voltage = 0x0E,
        .drawing = DRAWING_FILL,
    };
}

static const row_t *find_row(uint8_t opcode)
{
    for (size_t i = 0; i < ssd0323_commands.row_count; i++) {
        if (rows[i].opcode == opcode)
            return &rows[i];
    }
    return NULL;
}

// Of the values that a command corrects, only the first is reported.
static bool take_argument(device_io_t *io, const row_t *row, uint8_t *args, size_t index,
                          bool *is_reported)
{
    parameter_t argument = row->command.parameters[index];
    if (argument.form >= NOT_BELOW(1))
        argument.min = args[argument.form / NOT_BELOW(1) - 1];
    uint8_t sent = args[index];
    argument_verdict_t verdict = chip_take_argument(&argument, &args[index]);
    bool is_usable = verdict != ARGUMENT_UNUSABLE;
    if (verdict == ARGUMENT_GOOD || (is_usable && *is_reported))
        return true;
    *is_reported = true;
    char effect[16] = "was ignored";
    if (is_usable)
        snprintf(effect, sizeof effect, "went by %02X", args[index]);
    diagnose(io, "bad-argument", "%s (%02X) %s: its %s is %02X; use %02X to %02X%s",
             row->command.name, row->opcode, effect, argument.name, sent, argument.min,
             argument.max, argument.form & SPARE_BITS_ARE_WRONG ? ", with no nibble above 7" : "");
    return is_usable;
}

static bool execute(ssd0323_t *chip, device_io_t *io, const row_t *row, uint8_t *args)
{
    size_t count = command_parameter_count(&row->command);
    command_arg_t decoded[SSD0323_MAX_ARGS] = {0};
    bool is_reported = false;
    for (size_t i = 0; i < count; i++) {
        if (!take_argument(io, row, args, i, &is_reported))
            return false;
        decoded[i] = arg_number(&row->command.parameters[i], args[i]);
    }
    io->command(io, &row->command, decoded, count);
    if (row->target)
        memcpy((uint8_t *)chip + row->target, count ? args : &row->opcode, count ? count : 1);
    if (row->handler)
        row->handler(chip, io, args);
    return row->visible;
}

bool ssd0323_command(ssd0323_t *chip, device_io_t *io, uint8_t byte)
{
    chip->reading = false;
    chip->pending[chip->pending_size++] = byte;
    const row_t *row = find_row(chip->pending[0]);
    if (row && chip->pending_size <= command_parameter_count(&row->command))
        return false;
    chip->pending_size = 0;
    if (row)
        return execute(chip, io, row, chip->pending + 1);
    diagnose(io, "unknown-command",
             "the SSD0323 has no command %02X; check the number of arguments of the command "
             "before it, and that pixels go as data",
             byte);
    return false;
}

void ssd0323_interrupt_command(ssd0323_t *chip, device_io_t *io)
{
    if (chip->pending_size == 0)
        return;
    const row_t *row = find_row(chip->pending[0]);
    diagnose(io, "incomplete-command",
             "%s (%02X) was dropped: a data transfer came after %d of its %zu arguments; send "
             "arguments as command bytes, like the opcode",
             row->command.name, row->opcode, chip->pending_size - 1,
             command_parameter_count(&row->command));
    chip->pending_size = 0;
}
