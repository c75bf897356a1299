// Turns the receive buffer into commands, and frames each with its replies.
#include <string.h>

#include "devices/cl04fl/controller.h"

enum { PING = 0x01, FIRST_COMMAND = 0x20, LAST_COMMAND = 0x2F };

// A digit's value, marked so that one AND checks two digits. Lower case is dealt with apart.
enum { IS_DIGIT = 0x10 };
static const uint8_t hex_digits[256] = {
    ['0'] = 0x10, 0x11, 0x12,         0x13, 0x14, 0x15, 0x16, 0x17,
    0x18,         0x19, ['A'] = 0x1A, 0x1B, 0x1C, 0x1D, 0x1E, 0x1F,
};

static void drop_received(receive_buffer_t *received, size_t count)
{
    received->count -= count;
    received->first = received->count ? (received->first + count) % RECEIVE_BUFFER_SIZE : 0;
}

static uint8_t take_received(receive_buffer_t *received)
{
    uint8_t byte = received->bytes[received->first];
    drop_received(received, 1);
    return byte;
}

size_t cl04fl_field_size(const parser_t *parser)
{
    switch (current_field(parser)->form) {
    case WIRE_HEX8:
        return 2;
    case WIRE_HEX16:
        return 4;
    case WIRE_RAW8:
        return 1;
    case WIRE_IMAGE:
        return 2 * CARD_IMAGE_SIZE;
    case WIRE_DATA:
        return 2 * (size_t)parser->values[0];
    default:
        return parser->values[0];
    }
}

static void abandon(controller_t *controller, device_io_t *io)
{
    controller->parser.phase = PARSER_IDLE;
    controller->parser.tail_lasts_until = io->now + BYTE_TIMEOUT;
}

static void refuse(controller_t *controller, device_io_t *io)
{
    abandon(controller, io);
    cl04fl_send_byte(controller, io, SIGNAL_ERROR, "error", REPLY_ERROR);
}

static void time_out(controller_t *controller, device_io_t *io)
{
    static const uint8_t reply[] = {REPLY_TIMED_OUT, REPLY_ERROR};
    cl04fl_explain_timeout(&controller->parser, io);
    abandon(controller, io);
    cl04fl_send(controller, io, SIGNAL_ERROR, "timed-out", reply, sizeof reply);
}

static void call_handler(controller_t *controller, device_io_t *io)
{
    parser_t *parser = &controller->parser;
    const request_t request = {controller,           io,
                               parser->row->variant, parser->values,
                               parser->payload,      parser->phase == PARSER_WORKING};
    outcome_t outcome = parser->row->handle(&request);
    if (outcome == OUTCOME_FAILED && controller->card_out && assumed(io, CL04FL_CARD_ERROR_IS_DONE))
        outcome = OUTCOME_DONE;
    parser->phase = outcome == OUTCOME_WORKING ? PARSER_WORKING : PARSER_IDLE;
    if (outcome == OUTCOME_DONE)
        cl04fl_send_byte(controller, io, SIGNAL_DONE, "done", REPLY_DONE);
    else if (outcome == OUTCOME_FAILED)
        refuse(controller, io);
}

static command_arg_t decode_field(const parser_t *parser, size_t index)
{
    const parameter_t *field = &parser->row->command.parameters[index];
    if (field->form <= WIRE_RAW8)
        return arg_number(field, parser->values[index]);
    return arg_bytes(field, parser->payload,
                     field->form == WIRE_IMAGE ? CARD_IMAGE_SIZE : parser->values[0]);
}

static void start_field(controller_t *controller, device_io_t *io, size_t index)
{
    parser_t *parser = &controller->parser;
    parser->field = index;
    parser->field_size = 0;
    if (index < command_parameter_count(&parser->row->command)) {
        parser->values[index] = 0;
        return;
    }
    command_arg_t args[MOST_FIELDS];
    for (size_t i = 0; i < index; i++)
        args[i] = decode_field(parser, i);
    io->command(io, &parser->row->command, args, index);
    call_handler(controller, io);
}

// Finds the row whose opcode is the command so far. `possible` says whether any starts so.
static const command_row_t *find_row(const parser_t *parser, bool *possible)
{
    const command_row_t *rows = cl04fl_commands.rows;
    for (const command_row_t *row = rows; row < rows + cl04fl_commands.row_count; row++) {
        if ((uint8_t)row->opcode[0] != parser->head[0] || strlen(row->opcode) < parser->size ||
            memcmp(row->opcode, parser->head, parser->size) != 0)
            continue;
        *possible = true;
        if (row->opcode[parser->size] == 0)
            return row;
    }
    return NULL;
}

// False if the byte is not one that the field can hold.
static bool store_field_byte(parser_t *parser, device_io_t *io, uint8_t byte)
{
    const parameter_t *field = current_field(parser);
    uint16_t *value = &parser->values[parser->field];
    if (byte >= 'a' && byte <= 'f' && field->form != WIRE_RAW8 && field->form != WIRE_TEXT &&
        assumed(io, CL04FL_TAKES_LOWER_CASE))
        byte = (uint8_t)(byte - 'a' + 'A');
    unsigned digit = hex_digits[byte] & 0x0FU;
    switch (field->form) {
    case WIRE_RAW8:
        *value = byte;
        return true;
    case WIRE_TEXT:
        parser->payload[parser->field_size] = byte;
        return byte >= ARG_FIRST_CHARACTER && byte <= ARG_LAST_CHARACTER;
    case WIRE_HEX8:
    case WIRE_HEX16:
        *value = (uint16_t)((unsigned)*value << 4 | digit);
        break;
    default:
        parser->payload[parser->field_size / 2] =
            (uint8_t)((unsigned)parser->payload[parser->field_size / 2] << 4 | digit);
    }
    return hex_digits[byte] & IS_DIGIT;
}

static void end_field_if_whole(controller_t *controller, device_io_t *io)
{
    parser_t *parser = &controller->parser;
    if (parser->field_size < cl04fl_field_size(parser))
        return;
    const parameter_t *field = current_field(parser);
    uint16_t value = parser->values[parser->field];
    if (field->form <= WIRE_RAW8 && !parameter_allows(field, value)) {
        cl04fl_explain_bad_value(parser, io);
        refuse(controller, io);
    } else {
        start_field(controller, io, parser->field + 1);
    }
}

static void take_byte(controller_t *controller, device_io_t *io, uint8_t byte)
{
    parser_t *parser = &controller->parser;
    const command_row_t *row = NULL;
    bool possible = false;
    if (parser->size++ < LONGEST_OPCODE) {
        parser->head[parser->size - 1] = byte;
        row = find_row(parser, &possible);
    }
    if (row) {
        parser->row = row;
        if (row->disables_execution)
            cl04fl_set_executing(controller, io->now, false);
        start_field(controller, io, 0);
    } else if (!parser->row) {
        if (possible)
            return;
        cl04fl_explain_bad_opcode(parser, io);
        refuse(controller, io);
    } else if (store_field_byte(parser, io, byte)) {
        parser->field_size++;
        end_field_if_whole(controller, io);
    } else {
        cl04fl_explain_bad_byte(parser, io, byte);
        refuse(controller, io);
    }
}

enum { BLOCK_PAIRS = 64 };

// With no table and no branch, so that the compiler does many digits at once.
static bool decode_block(const uint8_t *restrict digits, uint8_t *restrict bytes)
{
    uint8_t values[2 * BLOCK_PAIRS], bad = 0;
    for (size_t i = 0; i < sizeof values; i++) {
        uint8_t number = (uint8_t)(digits[i] - '0'), letter = (uint8_t)(digits[i] - 'A');
        bad |= (uint8_t)((number > 9) & (letter > 5));
        values[i] = number > 9 ? (uint8_t)(letter + 10) : number;
    }
    for (size_t i = 0; i < BLOCK_PAIRS; i++)
        bytes[i] = (uint8_t)(values[2 * i] << 4 | values[2 * i + 1]);
    return !bad;
}

// The fast path for a payload's digits. It leaves half pairs and bad bytes to take_byte.
static bool take_hex_pairs(controller_t *controller, device_io_t *io)
{
    parser_t *parser = &controller->parser;
    receive_buffer_t *received = &controller->received;
    if (parser->size < LONGEST_OPCODE || parser->field_size % 2 != 0 ||
        (current_field(parser)->form != WIRE_IMAGE && current_field(parser)->form != WIRE_DATA))
        return false;
    size_t available = min_size(received->count, RECEIVE_BUFFER_SIZE - received->first);
    size_t pairs = min_size(available, cl04fl_field_size(parser) - parser->field_size) / 2;
    const uint8_t *digits = received->bytes + received->first;
    uint8_t *bytes = parser->payload + parser->field_size / 2;
    size_t taken = 0;
    while (pairs - taken >= BLOCK_PAIRS && decode_block(digits + 2 * taken, bytes + taken))
        taken += BLOCK_PAIRS;
    for (; taken < pairs; taken++) {
        unsigned high = hex_digits[digits[2 * taken]], low = hex_digits[digits[2 * taken + 1]];
        if (!(high & low & IS_DIGIT))
            break;
        bytes[taken] = (uint8_t)(high << 4 | (low & 0x0F));
    }
    drop_received(received, 2 * taken);
    parser->size += 2 * taken;
    parser->field_size += 2 * taken;
    end_field_if_whole(controller, io);
    return taken > 0;
}

// Time that the controller itself spends is not held against the host.
static void restart_timeout(controller_t *controller, const device_io_t *io)
{
    controller->parser.timeout = later(io->now, controller->busy_until) + BYTE_TIMEOUT;
}

void cl04fl_begin_command(controller_t *controller, device_io_t *io)
{
    parser_t *parser = &controller->parser;
    while (controller->received.count > 0) {
        uint8_t byte = take_received(&controller->received);
        if (byte == PING || (byte >= FIRST_COMMAND && byte <= LAST_COMMAND)) {
            parser->phase = PARSER_RECEIVING;
            parser->tail_lasts_until = 0;
            parser->size = 0;
            parser->row = NULL;
            cl04fl_send_byte(controller, io, SIGNAL_ACCEPTED, "accepted", REPLY_ACCEPTED);
            take_byte(controller, io, byte);
            restart_timeout(controller, io);
            return;
        }
        if (io->now >= parser->tail_lasts_until)
            cl04fl_explain_stray_byte(parser, io, byte);
        parser->tail_lasts_until = io->now + BYTE_TIMEOUT;
    }
}

bool cl04fl_continue_command(controller_t *controller, device_io_t *io)
{
    parser_t *parser = &controller->parser;
    if (parser->phase == PARSER_WORKING) {
        call_handler(controller, io);
    } else if (controller->received.count > 0) {
        if (!take_hex_pairs(controller, io))
            take_byte(controller, io, take_received(&controller->received));
        restart_timeout(controller, io);
    } else if (io->now >= parser->timeout) {
        time_out(controller, io);
    } else {
        return false;
    }
    return true;
}
