// The command table: what each frame must hold, and what it does.
#include <stdio.h>
#include <string.h>

#include "devices/optimus/optimus.h"

// A stored format: the two ID bytes, in the order of the wire.
static const record_key_t id_record = {.area = 1, .index = 0};
enum { ID_SIZE = 2 };

// The fields that a command uses. The vendor's table has zeros in the rest.
enum {
    TAKES_KEY = 1 << 0,
    TAKES_LEVEL = 1 << 1,
    TAKES_ROW = 1 << 2, // an offset and data
    TAKES_ID = 1 << 3,
};

typedef struct {
    command_t command;
    uint8_t byte;
    unsigned takes;
    void (*carry_out)(optimus_t *mini, device_io_t *io); // and reply
} optimus_command_t;

static unsigned code_of(const uint8_t *frame)
{
    return (unsigned)frame[FRAME_CODE] << 8 | frame[FRAME_CODE + 1];
}

static void change_all_screens(device_io_t *io)
{
    for (int key = 0; key < OPTIMUS_KEYS; key++)
        io->screen_changed(io, key);
}

void optimus_set_power(optimus_t *mini, device_io_t *io, bool on)
{
    if (mini->on == on)
        return;
    mini->on = on;
    mini->power_set_at = io->now;
    for (int key = 0; key < OPTIMUS_KEYS; key++)
        mini->keys[key].shown_while_off = false;
    change_all_screens(io);
}

// What a show does to the buffer matters only if the next one finds rows that were not rewritten.
static void age_rows(optimus_key_t *key, device_io_t *io)
{
    uint64_t random = io->seed;
    for (size_t row = 0; row < OPTIMUS_SIDE; row++) {
        if (key->rows[row] == ROW_FRESH) {
            key->rows[row] = ROW_SHOWN;
        } else if (key->rows[row] == ROW_SHOWN && !assumed(io, OPTIMUS_KEEPS_BUFFER)) {
            optimus_fill_with_noise(key->buffer + row * OPTIMUS_ROW_SIZE, OPTIMUS_ROW_SIZE,
                                    &random);
            key->rows[row] = ROW_NOISE;
        }
    }
}

void optimus_show(optimus_t *mini, device_io_t *io, int key)
{
    age_rows(&mini->keys[key], io);
    memcpy(mini->keys[key].screen, mini->keys[key].buffer, OPTIMUS_IMAGE_SIZE);
    mini->keys[key].shown = true;
    mini->keys[key].shows_noise = memchr(mini->keys[key].rows, ROW_NOISE, OPTIMUS_SIDE) != NULL;
    mini->keys[key].shown_while_off = !mini->on;
    mini->keys[key].rows_waiting = 0;
    io->screen_changed(io, key);
}

static void synchronize(optimus_t *mini, device_io_t *io)
{
    (void)mini;
    io->transmit(io, "sum", (uint8_t[]){OPTIMUS_MESSAGE_SUM, 0}, 2, 0);
}

static void write_row(optimus_t *mini, device_io_t *io)
{
    optimus_key_t *key = &mini->keys[mini->frame[FRAME_NUMBER] - 1];
    memcpy(key->buffer + code_of(mini->frame), mini->frame + FRAME_DATA, OPTIMUS_ROW_SIZE);
    key->rows[code_of(mini->frame) / OPTIMUS_ROW_SIZE] = ROW_FRESH;
    key->rows_waiting++;
    key->written_at = io->now;
    optimus_acknowledge(mini, io);
}

static void warn_of_noise(const optimus_t *mini, device_io_t *io)
{
    char keys[OPTIMUS_KEYS * sizeof ", 3"] = "";
    int count = 0;
    for (int key = 0; key < OPTIMUS_KEYS; key++) {
        size_t length = strlen(keys);
        if (mini->keys[key].shows_noise)
            snprintf(keys + length, sizeof keys - length, "%s%d", count++ ? ", " : "", key + 1);
    }
    if (count > 0)
        diagnose(
            io, "power-on-before-show",
            "power-on (02) revealed random pixels on key%s %s; send all 96 rows (01) of each key "
            "and show it (04) first",
            count > 1 ? "s" : "", keys);
}

static void power_on(optimus_t *mini, device_io_t *io)
{
    if (!mini->on)
        warn_of_noise(mini, io);
    mini->turned_on_by_host = true;
    optimus_set_power(mini, io, true);
    optimus_acknowledge(mini, io);
}

static void power_off(optimus_t *mini, device_io_t *io)
{
    mini->turned_on_by_host = false;
    optimus_set_power(mini, io, false);
    optimus_acknowledge(mini, io);
}

static void show(optimus_t *mini, device_io_t *io)
{
    int key = mini->frame[FRAME_NUMBER] - 1;
    optimus_show(mini, io, key);
    if (mini->on && mini->keys[key].shows_noise)
        diagnose(io, "power-on-before-show",
                 "show (04) lit random pixels on key %d, some of whose rows were never written; "
                 "send all 96 rows (01) first",
                 key + 1);
    optimus_acknowledge(mini, io);
}

// The protocol has no way to say no, so a failure of storage is met with silence.
static void set_id(optimus_t *mini, device_io_t *io)
{
    memcpy(mini->id, mini->frame + FRAME_CODE, ID_SIZE);
    if (io->write(io, id_record, mini->frame + FRAME_CODE, ID_SIZE))
        optimus_acknowledge(mini, io);
}

static void get_id(optimus_t *mini, device_io_t *io)
{
    uint8_t message[1 + ID_SIZE] = {OPTIMUS_MESSAGE_ID};
    const uint8_t *id = NULL;
    record_status_t status = io->read(io, id_record, ID_SIZE, &id);
    if (status == RECORD_FAILED)
        return;
    if (status == RECORD_FOUND && memcmp(id, mini->id, ID_SIZE) != 0 &&
        assumed(io, OPTIMUS_KEEPS_ID))
        memcpy(message + 1, id, ID_SIZE);
    else
        memcpy(message + 1, mini->id, ID_SIZE);
    if (assumed(io, OPTIMUS_ID_ACK))
        optimus_acknowledge(mini, io);
    optimus_reply(mini, io, "id", message, sizeof message);
}

static void set_brightness(optimus_t *mini, device_io_t *io)
{
    mini->brightness = mini->frame[FRAME_NUMBER];
    mini->brightness_was_set = true;
    change_all_screens(io);
    optimus_acknowledge(mini, io);
}

// clang-format off
#define KEY {"key", ARG_DECIMAL, 1, OPTIMUS_KEYS}
#define ROW {"row", ARG_DECIMAL, 0, OPTIMUS_SIDE - 1}, \
            {"data", ARG_DATA, OPTIMUS_ROW_SIZE, OPTIMUS_ROW_SIZE}
#define ID {"id", ARG_HEX16, 0, 0xFFFF}
#define LEVEL {"level", ARG_DECIMAL, 20, OPTIMUS_FULL_BRIGHTNESS, ONLY(20, 40, 60)}

static const optimus_command_t commands[] = {
    {{"sync", "00"}, OPTIMUS_SYNC, 0, synchronize},
    {{"write-row", "01", TAKES(KEY, ROW)}, OPTIMUS_WRITE_ROW, TAKES_KEY | TAKES_ROW, write_row},
    {{"power-on", "02"}, OPTIMUS_POWER_ON, 0, power_on},
    {{"power-off", "03"}, OPTIMUS_POWER_OFF, 0, power_off},
    {{"show", "04", TAKES(KEY)}, OPTIMUS_SHOW, TAKES_KEY, show},
    {{"set-id", "07", TAKES(ID)}, OPTIMUS_SET_ID, TAKES_ID, set_id},
    {{"get-id", "08"}, OPTIMUS_GET_ID, 0, get_id},
    {{"set-brightness", "09", TAKES(LEVEL)}, OPTIMUS_SET_BRIGHTNESS, TAKES_LEVEL, set_brightness},
};
// clang-format on

const command_table_t optimus_command_table = COMMAND_TABLE("optimus", commands);

static const optimus_command_t *find_command(const optimus_t *mini, device_io_t *io)
{
    uint8_t byte = mini->frame[FRAME_COMMAND];
    bool exists =
        byte != OPTIMUS_SYNC || optimus_leading_zeros(mini->frame, FRAME_SIZE) == FRAME_SIZE;
    for (size_t i = 0; exists && i < optimus_command_table.row_count; i++) {
        if (commands[i].byte == byte)
            return &commands[i];
    }
    diagnose(io, "unknown-command",
             "frame %llu has the command %02X; use 01 to 04 or 07 to 09, or if the host is out of "
             "step, " OPTIMUS_RECOVERY,
             mini->frame_count, byte);
    return NULL;
}

// The index of the first byte that the command does not use and is not zero, or 0.
static size_t find_bad_padding(const uint8_t *frame, unsigned takes)
{
    if (!(takes & (TAKES_KEY | TAKES_LEVEL)) && frame[FRAME_NUMBER] != 0)
        return FRAME_NUMBER;
    if (takes & TAKES_ROW)
        return 0;
    size_t at = takes & TAKES_ID ? FRAME_DATA : FRAME_CODE;
    at += optimus_leading_zeros(frame + at, FRAME_CHECKSUM - at);
    return at < FRAME_CHECKSUM ? at : 0;
}

static bool check_arguments(const optimus_t *mini, device_io_t *io, const optimus_command_t *row)
{
    unsigned number = mini->frame[FRAME_NUMBER], code = code_of(mini->frame);
    size_t padding = find_bad_padding(mini->frame, row->takes);
    char fault[160];
    if (row->takes & TAKES_KEY && !parameter_allows(row->command.parameters, number))
        snprintf(fault, sizeof fault, "is for key %u; use 1, 2 or 3", number);
    else if (row->takes & TAKES_LEVEL && !parameter_allows(row->command.parameters, number))
        snprintf(fault, sizeof fault, "has the level %u; use decimal 20, 40 or 60 (14, 28 or 3C)",
                 number);
    else if (row->takes & TAKES_ROW && (code % OPTIMUS_ROW_SIZE != 0 || code >= OPTIMUS_IMAGE_SIZE))
        snprintf(fault, sizeof fault,
                 "has the rolling code %04X; send 192 times the row, high byte first: 0000, 00C0, "
                 "and so on to 4740",
                 code);
    else if (padding > 0)
        snprintf(fault, sizeof fault,
                 "has %02X at offset %zu; send 00 in each byte that the command does not use",
                 mini->frame[padding], padding);
    else
        return true;
    diagnose(io, "bad-argument", "frame %llu (%s) %s", mini->frame_count, row->command.name, fault);
    return false;
}

static void announce(const uint8_t *frame, device_io_t *io, const optimus_command_t *row)
{
    const parameter_t *parameters = row->command.parameters;
    command_arg_t args[COMMAND_MAX_ARGS];
    size_t count = 0;
    if (parameters)
        args[count++] =
            arg_number(parameters, row->takes & TAKES_ID ? code_of(frame) : frame[FRAME_NUMBER]);
    if (row->takes & TAKES_ROW) {
        args[count++] = arg_number(parameters + 1, code_of(frame) / OPTIMUS_ROW_SIZE);
        args[count++] = arg_bytes(parameters + 2, frame + FRAME_DATA, OPTIMUS_ROW_SIZE);
    }
    io->command(io, &row->command, args, count);
}

void optimus_execute(optimus_t *mini, device_io_t *io)
{
    const optimus_command_t *row = find_command(mini, io);
    if (!row || !check_arguments(mini, io, row)) {
        optimus_acknowledge(mini, io);
        return;
    }
    announce(mini->frame, io, row);
    row->carry_out(mini, io);
}
