#include "sim/system/spawn/output.h"

#include <stdlib.h>
#include <string.h>

#include "devices/nanos.h"
#include "sim/base/memory.h"
#include "sim/base/text.h"

enum { UNMATCHED_LIMIT = 8 << 20, LATEST_LIMIT = 4096, LINES_SHOWN = 30 };
enum { ESC = 0x1B, BEL = 0x07, LONGEST_SEQUENCE = 4096, WIDEST_GAP = 256 };

// Besides ESC and CR, what a terminal does not show: the bell, and the shifts between character
// sets, one of which ends `tput sgr0` on many terminals.
#define UNSEEN "\a\016\017"

// Returns how many of the oldest bytes made room.
static size_t keep(buffer_t *buffer, const char *bytes, size_t size, size_t limit)
{
    buffer_append(buffer, bytes, size);
    size_t excess = buffer->size - min_size(buffer->size, limit);
    buffer_consume(buffer, excess);
    return excess;
}

void host_output_add(host_output_t *output, const char *bytes, size_t size)
{
    output->passed += keep(&output->unmatched, bytes, size, UNMATCHED_LIMIT);
    keep(&output->latest, bytes, size, LATEST_LIMIT);
}

void host_output_free(host_output_t *output)
{
    buffer_free(&output->unmatched);
    buffer_free(&output->latest);
}

// The length of the ECMA-48 sequence at `bytes`, or 0 if its end has yet to come. A broken one ends
// where it breaks, so that it hides no text.
static size_t sequence_length(const uint8_t *bytes, size_t size)
{
    if (size < 2)
        return 0;
    bool is_string = bytes[1] != 0 && strchr("]PX^_", bytes[1]);
    uint8_t first_final = bytes[1] == '[' ? 0x40 : 0x30;
    for (size_t at = is_string || bytes[1] == '[' ? 2 : 1; at < size; at++) {
        if (is_string && bytes[at] == BEL)
            return at + 1;
        if (bytes[at] < ' ' || at == LONGEST_SEQUENCE || (!is_string && bytes[at] > '~'))
            return at;
        if (!is_string && bytes[at] >= first_final)
            return at + 1;
    }
    return 0;
}

// Text as it is seen, and for each of its characters the bytes that made it.
typedef struct {
    buffer_t text;
    struct {
        uint32_t start, end;
    } * sources;
    size_t room;
} seen_t;

static void see(seen_t *seen, char character, size_t start, size_t end)
{
    while (character == '\n' && seen->text.size > 0 && seen->text.data[seen->text.size - 1] == '\r')
        start = seen->sources[--seen->text.size].start;
    if (seen->text.size == seen->room) {
        seen->room = seen->room * 2 + 256;
        seen->sources = reallocate(seen->sources, seen->room, sizeof *seen->sources);
    }
    seen->sources[seen->text.size].start = (uint32_t)start;
    seen->sources[seen->text.size].end = (uint32_t)end;
    buffer_append(&seen->text, &character, 1);
}

// Moving the cursor right leaves a gap, which is how Wine prints spaces.
static void see_all(seen_t *seen, const uint8_t *bytes, size_t size)
{
    for (size_t at = 0, length = 1; at < size && length > 0; at += length) {
        length = bytes[at] == ESC ? sequence_length(bytes + at, size - at) : 1;
        if (bytes[at] != 0 && strchr(UNSEEN, bytes[at]))
            continue;
        if (bytes[at] != ESC) {
            see(seen, (char)bytes[at], at, at + 1);
        } else if (length > 2 && bytes[at + 1] == '[' && bytes[at + length - 1] == 'C') {
            size_t gap = strtoul((const char *)bytes + at + 2, NULL, 10);
            for (size_t i = 0; i < max_size(min_size(gap, WIDEST_GAP), 1); i++)
                see(seen, ' ', at, at + length);
        }
    }
}

// Returns where the text ends, or 0 with `*resume` at the first byte that may yet be part of it.
static size_t find_seen(const uint8_t *bytes, size_t size, const char *text, size_t *resume)
{
    seen_t seen = {0};
    see_all(&seen, bytes, size);
    size_t length = strlen(text), count = seen.text.size, end = 0;
    const char *found = memmem(buffer_text(&seen.text), count, text, length);
    if (found && seen.sources)
        end = seen.sources[(size_t)(found - buffer_text(&seen.text)) + length - 1].end;
    while (count > 0 && seen.text.data[count - 1] == '\r')
        count--;
    *resume = seen.sources && count > length ? seen.sources[count - length].start : 0;
    buffer_free(&seen.text);
    free(seen.sources);
    return end;
}

static size_t find_bytes(const uint8_t *bytes, size_t size, const char *text, size_t *resume)
{
    size_t length = strlen(text);
    const uint8_t *found = memmem(bytes, size, text, length);
    *resume = size - min_size(size, length);
    return found ? (size_t)(found - bytes) + length : 0;
}

// Ever larger pieces are searched, so that a match near the start costs little.
bool host_output_take(host_output_t *output, const char *text, uint64_t *searched)
{
    buffer_t *unmatched = &output->unmatched;
    for (size_t piece = 1024;; piece *= 2) {
        size_t from = max_size(*searched, output->passed) - output->passed, resume = 0;
        size_t size = min_size(unmatched->size - from, piece);
        const uint8_t *bytes = (const uint8_t *)buffer_text(unmatched) + from;
        size_t end =
            (strpbrk(text, "\033\r" UNSEEN) ? find_bytes : find_seen)(bytes, size, text, &resume);
        if (end > 0) {
            buffer_consume(unmatched, from + end);
            output->passed += from + end;
            return true;
        }
        *searched = output->passed + from + resume;
        if (from + size == unmatched->size)
            return false;
    }
}

static size_t start_of_last_lines(const buffer_t *text)
{
    size_t at = text->size - 1;
    for (int lines = 0; at > 0 && (text->data[at - 1] != '\n' || ++lines < LINES_SHOWN);)
        at--;
    return at;
}

void host_output_append_last(const host_output_t *output, buffer_t *out)
{
    const buffer_t *latest = &output->latest;
    size_t at = latest->size > 0 ? start_of_last_lines(latest) : 0;
    if (latest->size - at < output->passed + output->unmatched.size)
        buffer_append_text(out, "    ...\n");
    while (at < latest->size) {
        const char *line = buffer_text(latest) + at, *end = memchr(line, '\n', latest->size - at);
        size_t length = end ? (size_t)(end - line) : latest->size - at;
        buffer_append_text(out, "    | ");
        text_append_harmless(out, line, length - (length > 0 && line[length - 1] == '\r'));
        buffer_append_text(out, "\n");
        at += length + 1;
    }
}
