#include "sim/files/json/bytes.h"

#include "sim/base/text.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

typedef struct {
    const char *notation, *at;
    buffer_t *bytes, *wildcards;
    buffer_t item;
    bool item_is_wild, sum_is_known;
    size_t size;
    uint8_t sum;
    problem_t *problem;
} parser_t;

static bool refuse(const parser_t *parser, const char *where, const char *fix)
{
    return problem_set(parser->problem, "at character %zu (\"%.12s\"): %s",
                       (size_t)(where - parser->notation) + 1, where, fix);
}

static int hex_value(char digit)
{
    return digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10;
}

static bool read_hex(parser_t *parser)
{
    size_t digits = strspn(parser->at, HEX_DIGITS);
    if (parser->at[0] == '0' && (parser->at[1] == 'x' || parser->at[1] == 'X'))
        return refuse(parser, parser->at, "write hex without 0x");
    if (digits % 2 != 0)
        return refuse(parser, parser->at, "a byte takes two hex digits; text goes in 'quotes'");
    for (; digits > 0; digits -= 2, parser->at += 2) {
        uint8_t byte = (uint8_t)(hex_value(parser->at[0]) << 4 | hex_value(parser->at[1]));
        buffer_append(&parser->item, &byte, 1);
    }
    return true;
}

static bool read_text(parser_t *parser)
{
    const char *start = parser->at + 1, *end = strchr(start, '\'');
    if (!end)
        return refuse(parser, parser->at, "this text has no closing '");
    for (const char *at = start; at < end; at++) {
        if ((uint8_t)*at > 0x7F)
            return refuse(parser, at, "text must be ASCII; write other bytes in hex");
    }
    buffer_append(&parser->item, start, (size_t)(end - start));
    parser->at = end + 1;
    return true;
}

static bool read_item(parser_t *parser)
{
    const char *at = parser->at;
    buffer_clear(&parser->item);
    parser->item_is_wild = strncmp(at, "??", 2) == 0;
    if (parser->item_is_wild) {
        buffer_append(&parser->item, "", 1);
        parser->sum_is_known = false;
        parser->at += 2;
        return parser->wildcards || refuse(parser, at, "?? is for \"expect\"; give the byte");
    }
    if (strncasecmp(at, "sum8", 4) == 0) {
        buffer_append(&parser->item, &parser->sum, 1);
        parser->at += 4;
        return parser->sum_is_known || refuse(parser, at, "sum8 cannot follow ??; use ?? here");
    }
    if (*at == '\'')
        return read_text(parser);
    if (isxdigit((unsigned char)*at))
        return read_hex(parser);
    return refuse(parser, at, "write hex pairs, 'text', ITEM*N, sum8 or ??, apart by spaces");
}

static bool read_count(parser_t *parser, size_t *count)
{
    const char *star = parser->at + strspn(parser->at, " ");
    *count = 1;
    if (*star != '*')
        return true;
    const char *digits = star + 1 + strspn(star + 1, " ");
    *count = 0;
    for (parser->at = digits; isdigit((unsigned char)*parser->at); parser->at++) {
        if (*count <= BYTES_MAX_SIZE)
            *count = *count * 10 + (size_t)(*parser->at - '0');
    }
    if (parser->at == digits || isalpha((unsigned char)*parser->at))
        return refuse(parser, star, "a repeat count is a decimal number, followed by a space");
    return true;
}

static void append_repeated(buffer_t *out, const uint8_t *item, size_t size, size_t count)
{
    uint8_t run[4096];
    size_t at_once = 0;
    for (; at_once < count && (at_once + 1) * size <= sizeof run; at_once++)
        memcpy(run + at_once * size, item, size);
    for (; at_once > 0 && count >= at_once; count -= at_once)
        buffer_append(out, run, at_once * size);
    for (; count > 0; count--)
        buffer_append(out, item, size);
}

static bool emit(parser_t *parser, const char *where, size_t count)
{
    const buffer_t *item = &parser->item;
    if (count > BYTES_MAX_SIZE || item->size * count > BYTES_MAX_SIZE - parser->size)
        return refuse(parser, where, "past the limit of 16 MiB in one step; use several");
    parser->size += item->size * count;
    for (size_t i = 0; i < item->size; i++)
        parser->sum = (uint8_t)(parser->sum + item->data[i] * count);
    if (!parser->bytes || item->size == 0)
        return true;
    append_repeated(parser->bytes, item->data, item->size, count);
    if (parser->wildcards)
        append_repeated(parser->wildcards, &(uint8_t){parser->item_is_wild}, 1,
                        parser->bytes->size - parser->wildcards->size);
    return true;
}

static bool read_all(parser_t *parser)
{
    bool good = true;
    while (good && *(parser->at += strspn(parser->at, " \t\r\n"))) {
        const char *start = parser->at;
        size_t count = 0;
        good = read_item(parser) && read_count(parser, &count) && emit(parser, start, count);
    }
    buffer_free(&parser->item);
    return good;
}

bool bytes_parse(const char *notation, buffer_t *bytes, buffer_t *wildcards, problem_t *problem)
{
    parser_t parser = {notation,          notation, bytes, wildcards, .sum_is_known = true,
                       .problem = problem};
    return read_all(&parser) &&
           (parser.size > 0 || problem_set(problem, "there are no bytes; give at least one"));
}

size_t bytes_count(const char *notation)
{
    problem_t unused;
    parser_t parser = {notation, notation, .sum_is_known = true, .problem = &unused};
    read_all(&parser);
    return parser.size;
}
