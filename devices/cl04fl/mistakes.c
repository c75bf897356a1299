// The words for each mistake that the parser finds.
#include <stdio.h>
#include <string.h>

#include "devices/cl04fl/controller.h"

enum { FIRST_CARD_COMMAND = 0x28, SETUP_COMMAND = 0x2A, LAST_CARD_COMMAND = 0x2B };

typedef struct {
    char text[64];
} phrase_t;

// "2E 31 (show-left)", or the bytes so far while they name no command.
static phrase_t name_command(const parser_t *parser)
{
    phrase_t phrase = {""};
    if (parser->row) {
        snprintf(phrase.text, sizeof phrase.text, "%s (%s)", parser->row->command.opcode,
                 parser->row->command.name);
        return phrase;
    }
    for (size_t i = 0; i < parser->size; i++) {
        size_t length = strlen(phrase.text);
        snprintf(phrase.text + length, sizeof phrase.text - length, "%s%02X", i ? " " : "",
                 parser->head[i]);
    }
    return phrase;
}

static bool is_among(uint8_t byte, const char *characters)
{
    return byte != 0 && strchr(characters, byte);
}

// Text sent as hex digits is twice its count, so its first half is drawn and the rest is stray.
static bool continues_text_in_hex(const parser_t *parser, uint8_t byte)
{
    static const char digits[] = "0123456789ABCDEFabcdef";
    size_t count = parser->row ? command_parameter_count(&parser->row->command) : 0;
    if (count == 0 || parser->field != count ||
        parser->row->command.parameters[count - 1].form != WIRE_TEXT)
        return false;
    for (size_t i = 0; i < parser->values[0]; i++) {
        if (!is_among(parser->payload[i], digits))
            return false;
    }
    return is_among(byte, digits);
}

void cl04fl_explain_stray_byte(const parser_t *parser, device_io_t *io, uint8_t byte)
{
    if (continues_text_in_hex(parser, byte)) {
        diagnose(io, "unknown-command",
                 "byte %02X is not a command, and was ignored; %s seems to have had its text as "
                 "hex digits, and drew those: send the characters themselves, one byte each",
                 byte, name_command(parser).text);
        return;
    }
    const char *fix = "start each command with 01, or a byte from 20 to 2F";
    if (is_among(byte, "0123456789ABCDEF"))
        fix = "it is a hex digit, so either the command before had too many, or an opcode was "
              "sent as text; send opcodes as raw bytes";
    else if (is_among(byte, "\r\n"))
        fix = "send no line ending after a command";
    diagnose(io, "unknown-command", "byte %02X is not a command, and was ignored; %s", byte, fix);
}

// Lists the bytes that could have stood where the last one does.
static phrase_t list_alternatives(const parser_t *parser)
{
    const command_row_t *rows = cl04fl_commands.rows;
    size_t place = parser->size - 1;
    phrase_t list = {""};
    for (const command_row_t *row = rows; row < rows + cl04fl_commands.row_count; row++) {
        if (strncmp(row->opcode, (const char *)parser->head, place) != 0)
            continue;
        char byte[4];
        snprintf(byte, sizeof byte, " %02X", (uint8_t)row->opcode[place]);
        if (!strstr(list.text, byte))
            strncat(list.text, byte, sizeof list.text - strlen(list.text) - 1);
    }
    return list;
}

void cl04fl_explain_bad_opcode(const parser_t *parser, device_io_t *io)
{
    uint8_t first = parser->head[0], last = parser->head[parser->size - 1];
    if (first == SETUP_COMMAND && last == '0')
        diagnose(io, "bad-argument",
                 "2A was followed by 30, as in the manual's set-up example, which lacks the 56 of "
                 "its own format line; send 2A 56, then the address");
    else if (first >= FIRST_CARD_COMMAND && first <= LAST_CARD_COMMAND)
        diagnose(io, "bad-argument", "%02X was followed by %02X; send %02X 56, then the address",
                 first, last, first);
    else
        diagnose(io, "unknown-command", "there is no command %s; in place of %02X, send one of%s",
                 name_command(parser).text, last, list_alternatives(parser).text);
}

// What it says about an image that its data stopped where it did; else empty.
static const char *image_size_hint(const parser_t *parser)
{
    if (current_field(parser)->form != WIRE_IMAGE)
        return "";
    if (parser->field_size == CARD_IMAGE_SIZE || parser->field_size == CARD_IMAGE_SIZE / 2)
        return "; the manual's 6,144 bytes belong to a smaller switch: an image is 12,288 bytes, "
               "sent as 24,576 hex digits";
    return "";
}

static const char *fix_for_digit(uint8_t byte)
{
    if (is_among(byte, "abcdef"))
        return "send hex digits in upper case";
    if (is_among(byte, " ,\r\n"))
        return "send the digits with nothing between them, padded with zeros";
    return "send each byte as two ASCII hex digits, so 0F as 30 46, and leave none out";
}

void cl04fl_explain_bad_byte(const parser_t *parser, device_io_t *io, uint8_t byte)
{
    const parameter_t *field = current_field(parser);
    if (field->form == WIRE_TEXT)
        diagnose(io, "bad-argument", "%s has %02X as character %zu; send characters %02X to %02X",
                 name_command(parser).text, byte, parser->field_size + 1, ARG_FIRST_CHARACTER,
                 ARG_LAST_CHARACTER);
    else
        diagnose(io, "bad-argument", "%s has byte %02X as hex digit %zu of %zu in its %s; %s%s",
                 name_command(parser).text, byte, parser->field_size + 1, cl04fl_field_size(parser),
                 field->name, fix_for_digit(byte), image_size_hint(parser));
}

void cl04fl_explain_bad_value(const parser_t *parser, device_io_t *io)
{
    const parameter_t *field = current_field(parser);
    int digits = field->form == WIRE_HEX16 ? 4 : 2;
    diagnose(io, "bad-argument", "%s has %0*X as its %s; send %0*X to %0*X, in hex",
             name_command(parser).text, digits, parser->values[parser->field], field->name, digits,
             field->min, digits, field->max);
}

void cl04fl_explain_timeout(const parser_t *parser, device_io_t *io)
{
    static const char fix[] = "send the whole command, with under 64 ms between its bytes";
    if (!parser->row) {
        diagnose(io, "frame-timeout", "a command stopped after %s; %s", name_command(parser).text,
                 fix);
        return;
    }
    diagnose(io, "frame-timeout", "%s stopped after %zu of the %zu bytes that carry its %s; %s%s",
             name_command(parser).text, parser->field_size, cl04fl_field_size(parser),
             current_field(parser)->name, fix, image_size_hint(parser));
}
