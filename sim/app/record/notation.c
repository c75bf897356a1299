#include "sim/app/record/notation.h"

#include <cJSON.h>
#include <stdlib.h>

#include "sim/base/text.h"

enum { LONGEST_SPACED = 24, SHORTEST_REPEAT = 12, SHORTEST_TEXT = 12, LONGEST_PERIOD = 4 };

static bool is_plain(uint8_t byte)
{
    return byte >= ' ' && byte <= '~' && byte != '\'' && byte != '"' && byte != '\\';
}

static size_t plain_length(const uint8_t *bytes, size_t size)
{
    size_t length = 0;
    while (length < size && is_plain(bytes[length]))
        length++;
    return length;
}

static void append_item(buffer_t *out, const uint8_t *bytes, size_t size, bool as_text)
{
    if (as_text)
        buffer_printf(out, "'%.*s'", (int)size, (const char *)bytes);
    for (size_t i = 0; i < size && !as_text; i++)
        buffer_append_hex(out, bytes + i, 1, 1);
}

// How many bytes at the start are one short item over and over, or 0 if too few to matter.
static size_t repeat_length(const uint8_t *bytes, size_t size, size_t *period)
{
    for (*period = 1; *period <= LONGEST_PERIOD; *period *= 2) {
        size_t length = *period;
        while (length < size && bytes[length] == bytes[length - *period])
            length++;
        if (length >= SHORTEST_REPEAT)
            return length - length % *period;
    }
    return 0;
}

static bool starts_text(const uint8_t *bytes, size_t size)
{
    return size >= SHORTEST_TEXT && plain_length(bytes, SHORTEST_TEXT) == SHORTEST_TEXT;
}

// Appends one item, and returns how many bytes it stands for.
static size_t append_next(buffer_t *out, const uint8_t *bytes, size_t size)
{
    size_t period = 0, length = repeat_length(bytes, size, &period);
    if (length > 0) {
        append_item(out, bytes, period, plain_length(bytes, period) == period);
        buffer_printf(out, "*%zu", length / period);
        return length;
    }
    bool text = starts_text(bytes, size);
    for (length = 1; length < size; length++) {
        const uint8_t *rest = bytes + length;
        if (repeat_length(rest, size - length, &period) > 0 ||
            (text ? !is_plain(*rest) : starts_text(rest, size - length)))
            break;
    }
    append_item(out, bytes, length, text);
    return length;
}

void notation_append_bytes(buffer_t *out, const uint8_t *bytes, size_t size)
{
    if (size <= LONGEST_SPACED) {
        buffer_append_hex(out, bytes, size, size);
        return;
    }
    for (size_t at = 0; at < size;) {
        buffer_append_text(out, at > 0 ? " " : "");
        at += append_next(out, bytes + at, size - at);
    }
}

static void append_printed(buffer_t *out, const cJSON *value)
{
    char *printed = cJSON_PrintUnformatted(value);
    text_append_json(out, printed);
    free(printed);
}

void notation_append_string(buffer_t *out, const char *text)
{
    cJSON *string = cJSON_CreateStringReference(text);
    append_printed(out, string);
    cJSON_Delete(string);
}

void notation_append_json(buffer_t *out, const cJSON *value)
{
    bool object = cJSON_IsObject(value);
    if (!object && !cJSON_IsArray(value)) {
        append_printed(out, value);
        return;
    }
    buffer_append_text(out, object ? "{" : "[");
    for (const cJSON *item = value->child; item; item = item->next) {
        if (object) {
            notation_append_string(out, item->string);
            buffer_append_text(out, ": ");
        }
        notation_append_json(out, item);
        buffer_append_text(out, item->next ? ", " : "");
    }
    buffer_append_text(out, object ? "}" : "]");
}
