// The IS-CL04FL's command table, and the parser that reads it.
#pragma once

#include "devices/cl04fl/card.h"
#include "devices/io.h"

typedef struct controller controller_t;

enum { LONGEST_OPCODE = 8, MOST_FIELDS = 6 };

// A parameter's form.
typedef enum {
    WIRE_HEX8,  // two hex digits
    WIRE_HEX16, // four hex digits
    WIRE_RAW8,  // one byte

    // These come last in a command, and fill the parser's payload.
    WIRE_IMAGE, // two hex digits a byte
    WIRE_DATA,  // the same, for as many bytes as the first field says
    WIRE_TEXT,  // as many characters as the first field says
} wire_format_t;

typedef enum {
    OUTCOME_DONE,    // answer 79
    OUTCOME_FAILED,  // answer 6E
    OUTCOME_SILENT,  // answer no more
    OUTCOME_WORKING, // call the handler again once the controller is no longer busy
} outcome_t;

// A whole command, as its handler sees it.
typedef struct {
    controller_t *controller;
    device_io_t *io;
    int variant;
    const uint16_t *values; // of its fields, in order
    const uint8_t *payload;
    bool resumed; // after OUTCOME_WORKING
} request_t;

// Where one row's opcode starts another's, the longer wins as soon as it has arrived.
typedef struct {
    command_t command;
    const char *opcode; // the bytes; none is 00
    outcome_t (*handle)(const request_t *request);
    int variant; // for a handler that several rows share: the side, or what to set
    bool disables_execution;
} command_row_t;

typedef enum { PARSER_IDLE, PARSER_RECEIVING, PARSER_WORKING } parser_phase_t;

typedef struct {
    parser_phase_t phase;
    nanos_t timeout;          // while receiving
    nanos_t tail_lasts_until; // stray bytes before then belong to a mistake already reported

    uint8_t head[LONGEST_OPCODE]; // the command's first bytes
    size_t size;                  // of the whole command so far
    const command_row_t *row;     // NULL until an opcode is whole
    size_t field, field_size;     // which is arriving, and how many of its bytes are here
    uint16_t values[MOST_FIELDS];
    uint8_t payload[CARD_IMAGE_SIZE];
} parser_t;

extern const command_table_t cl04fl_commands;

static inline const parameter_t *current_field(const parser_t *parser)
{
    return &parser->row->command.parameters[parser->field];
}

// Skips buffered bytes up to the next command, if any, and takes its first byte.
void cl04fl_begin_command(controller_t *controller, device_io_t *io);

// False if the command must wait for more bytes.
bool cl04fl_continue_command(controller_t *controller, device_io_t *io);

// How many bytes the field that is arriving takes on the wire.
size_t cl04fl_field_size(const parser_t *parser);

// mistakes.c: each raises the diagnostic that fits where the parser stands.
void cl04fl_explain_stray_byte(const parser_t *parser, device_io_t *io, uint8_t byte);
void cl04fl_explain_bad_opcode(const parser_t *parser, device_io_t *io);
void cl04fl_explain_bad_byte(const parser_t *parser, device_io_t *io, uint8_t byte);
void cl04fl_explain_bad_value(const parser_t *parser, device_io_t *io);
void cl04fl_explain_timeout(const parser_t *parser, device_io_t *io);
