#include "sim/base/text.h"

#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

// The length of the valid UTF-8 sequence at `text`, or 0.
static size_t utf8_length(const uint8_t *text, size_t size)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    if (text[0] < 0x80)
        return 1;
    size_t length = text[0] >= 0xF0 ? 4 : text[0] >= 0xE0 ? 3 : 2;
    if (text[0] < 0xC0 || text[0] > 0xF4 || length > size)
        return 0;
    uint32_t code = text[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3FU);
    }
    bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code < smallest[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

static size_t valid_utf8_prefix(const buffer_t *content)
{
    size_t at = 0;
    while (at < content->size) {
        size_t length = utf8_length(content->data + at, content->size - at);
        if (length == 0)
            break;
        at += length;
    }
    return at;
}

// With no BOM, the zeros beside an ASCII first character give the encoding away.
static const char *wide_encoding(const buffer_t *content)
{
    const uint8_t *b = content->data;
    if (content->size < 2)
        return NULL;
    bool little = (b[0] == 0xFF && b[1] == 0xFE) || (b[0] != 0 && b[1] == 0);
    if (content->size >= 4 && little && b[2] == 0 && b[3] == 0)
        return "UTF-32LE";
    if (content->size >= 4 && b[0] == 0 && b[1] == 0 && b[3] != 0)
        return "UTF-32BE";
    if (little)
        return "UTF-16LE";
    return (b[0] == 0xFE && b[1] == 0xFF) || (b[0] == 0 && b[1] != 0) ? "UTF-16BE" : NULL;
}

static bool convert(buffer_t *content, const char *encoding, problem_t *problem)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return problem_set(problem, "this system cannot read %s; save the file as UTF-8", encoding);
    size_t in_left = content->size, capacity = content->size * 3 + 4, out_left = capacity;
    char *converted = allocate(capacity, 1), *out = converted, *in = (char *)content->data;
    bool good = iconv(converter, &in, &in_left, &out, &out_left) != (size_t)-1;
    iconv_close(converter);
    if (good) {
        buffer_clear(content);
        buffer_append(content, converted, capacity - out_left);
    } else {
        problem_set(problem, "byte %zu is not %s text; save the file as UTF-8",
                    content->size - in_left + 1, encoding);
    }
    free(converted);
    return good;
}

static size_t line_of(const buffer_t *content, size_t offset)
{
    size_t line = 1;
    for (size_t i = 0; i < offset; i++)
        line += content->data[i] == '\n';
    return line;
}

static void unify_line_ends(buffer_t *content)
{
    size_t kept = 0;
    for (size_t i = 0; i < content->size; i++) {
        uint8_t byte = content->data[i];
        if (byte == '\r' && content->data[i + 1] == '\n')
            continue;
        content->data[kept++] = byte == '\r' ? '\n' : byte;
    }
    content->size = kept;
    content->data[kept] = 0;
}

bool text_decode(buffer_t *content, const char *legacy, problem_t *problem)
{
    if (content->size == 0)
        return true;
    const char *encoding = wide_encoding(content);
    size_t valid = encoding ? 0 : valid_utf8_prefix(content);
    if (!encoding && valid < content->size) {
        if (!legacy)
            return problem_set(problem, "line %zu is not UTF-8 (byte %02X); save the file as UTF-8",
                               line_of(content, valid), content->data[valid]);
        encoding = legacy;
    }
    if (encoding && !convert(content, encoding, problem))
        return false;
    while (content->size >= 3 && memcmp(content->data, "\xEF\xBB\xBF", 3) == 0)
        buffer_consume(content, 3);
    const uint8_t *zero = memchr(content->data, 0, content->size);
    if (zero)
        return problem_set(problem, "line %zu holds a zero byte, so this is not a text file",
                           line_of(content, (size_t)(zero - content->data)));
    unify_line_ends(content);
    return true;
}

void text_append_harmless(buffer_t *out, const char *text, size_t size)
{
    const uint8_t *bytes = (const uint8_t *)text;
    for (size_t at = 0; at < size;) {
        size_t length = utf8_length(bytes + at, size - at);
        bool c0 = (bytes[at] < 0x20 && bytes[at] != '\n' && bytes[at] != '\t') || bytes[at] == 0x7F;
        bool c1 = length == 2 && bytes[at] == 0xC2 && bytes[at + 1] < 0xA0;
        // U+FFFE and U+FFFF, which XML forbids
        bool no_character =
            length == 3 && bytes[at] == 0xEF && bytes[at + 1] == 0xBF && bytes[at + 2] >= 0xBE;
        if (length == 0 || c0 || c1 || no_character) {
            buffer_printf(out, "\\x%02X", bytes[at++]);
        } else {
            buffer_append(out, bytes + at, length);
            at += length;
        }
    }
}

void text_append_name(buffer_t *out, const char *name)
{
    while (*name) {
        size_t length = strcspn(name, "\n\t");
        text_append_harmless(out, name, length);
        name += length;
        if (*name)
            buffer_printf(out, "\\x%02X", *name++);
    }
}

void text_append_json(buffer_t *out, const char *json)
{
    for (size_t at = 0, size = strlen(json); at < size;) {
        size_t length = utf8_length((const uint8_t *)json + at, size - at);
        if (length == 0)
            buffer_append_text(out, "\\uFFFD");
        else
            buffer_append(out, json + at, length);
        at += length ? length : 1;
    }
}
