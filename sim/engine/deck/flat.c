// A deck's flat form: a header, the faces, frames and moves as words with the low byte first, and
// then the pixels and texts.
#include <string.h>

#include "sim/base/memory.h"
#include "sim/engine/deck/deck.h"

enum { MARK = 0x4B434544, VERSION = 1, WORD = 4 }; // the mark spells DECK

typedef struct {
    uint32_t mark, version;
    deck_span_t start;
    uint32_t face_count, frame_count, move_count, pixels_size, texts_size;
} header_t;

static void write_words(const void *items, size_t size, buffer_t *out)
{
    for (size_t at = 0; at < size; at += WORD) {
        uint32_t word;
        memcpy(&word, (const char *)items + at, WORD);
        uint8_t bytes[] = {(uint8_t)word, (uint8_t)(word >> 8), (uint8_t)(word >> 16),
                           (uint8_t)(word >> 24)};
        buffer_append(out, bytes, WORD);
    }
}

static void *read_words(const uint8_t **bytes, void *items, size_t size)
{
    for (size_t at = 0; at < size; at += WORD) {
        uint32_t word = 0;
        for (int shift = 0; shift < 32; shift += 8)
            word |= (uint32_t)(*(*bytes)++) << shift;
        memcpy((char *)items + at, &word, WORD);
    }
    return items;
}

static void *read_array(const uint8_t **bytes, size_t count, size_t size)
{
    return read_words(bytes, allocate(count, size), count * size);
}

void deck_flatten(const deck_t *deck, buffer_t *out)
{
    header_t header = {.mark = MARK,
                       .version = VERSION,
                       .start = deck->start,
                       .face_count = deck->face_count,
                       .frame_count = deck->frame_count,
                       .move_count = deck->move_count,
                       .pixels_size = (uint32_t)deck->pixels.size,
                       .texts_size = (uint32_t)deck->texts.size};
    write_words(&header, sizeof header, out);
    write_words(deck->faces, deck->face_count * sizeof *deck->faces, out);
    write_words(deck->frames, deck->frame_count * sizeof *deck->frames, out);
    write_words(deck->moves, deck->move_count * sizeof *deck->moves, out);
    buffer_append(out, deck->pixels.data, deck->pixels.size);
    buffer_append(out, deck->texts.data, deck->texts.size);
}

static bool lies_within(deck_span_t span, size_t count)
{
    return span.first <= count && span.count <= count - span.first;
}

static bool frame_is_sound(const deck_t *deck, const deck_frame_t *frame, const screen_t *screen)
{
    return lies_within((deck_span_t){frame->pixels, (uint32_t)deck_image_size(screen)},
                       deck->pixels.size) &&
           (frame->slot == 0 || frame->slot < (uint32_t)screen->slot_count);
}

static bool face_is_sound(const deck_t *deck, const deck_face_t *face, const unit_spec_t *spec)
{
    if (face->screen >= (uint32_t)spec->screen_count || face->name > deck->texts.size ||
        face->label > deck->texts.size || face->frames.count == 0 ||
        !lies_within(face->frames, deck->frame_count) ||
        !lies_within(face->press, deck->move_count) || !lies_within(face->then, deck->move_count))
        return false;
    for (uint32_t i = 0; i < face->frames.count; i++) {
        const deck_frame_t *frame = &deck->frames[face->frames.first + i];
        if (!frame_is_sound(deck, frame, &spec->screens[face->screen]) ||
            (face->frames.count > 1 && frame->delay_ms == 0))
            return false;
    }
    return true;
}

static bool is_sound(const deck_t *deck, const unit_spec_t *spec)
{
    bool sound = lies_within(deck->start, deck->move_count) &&
                 deck->start.count == (uint32_t)spec->screen_count;
    for (uint32_t i = 0; sound && i < deck->move_count; i++)
        sound = deck->moves[i] < deck->face_count;
    for (uint32_t i = 0; sound && i < deck->face_count; i++)
        sound = face_is_sound(deck, &deck->faces[i], spec);
    for (int screen = 0; sound && screen < spec->screen_count; screen++)
        sound = deck_target(deck, deck->start, screen) != NO_FACE;
    return sound;
}

static uint64_t flat_size(const header_t *header)
{
    return sizeof *header + (uint64_t)header->face_count * sizeof(deck_face_t) +
           (uint64_t)header->frame_count * sizeof(deck_frame_t) +
           (uint64_t)header->move_count * WORD + header->pixels_size + header->texts_size;
}

static deck_t *read_body(const header_t *header, const uint8_t *bytes)
{
    deck_t *deck = allocate(1, sizeof *deck);
    *deck = (deck_t){.start = header->start,
                     .face_count = header->face_count,
                     .frame_count = header->frame_count,
                     .move_count = header->move_count};
    deck->faces = read_array(&bytes, deck->face_count, sizeof *deck->faces);
    deck->frames = read_array(&bytes, deck->frame_count, sizeof *deck->frames);
    deck->moves = read_array(&bytes, deck->move_count, sizeof *deck->moves);
    buffer_append(&deck->pixels, bytes, header->pixels_size);
    buffer_append(&deck->texts, bytes + header->pixels_size, header->texts_size);
    return deck;
}

deck_t *deck_read(const uint8_t *bytes, size_t size, const unit_spec_t *spec, problem_t *problem)
{
    header_t header = {0};
    if (size >= sizeof header)
        read_words(&bytes, &header, sizeof header);
    bool whole = header.mark == MARK && header.version == VERSION && flat_size(&header) == size;
    deck_t *deck = whole ? read_body(&header, bytes) : NULL;
    if (deck && is_sound(deck, spec))
        return deck;
    deck_free(deck);
    problem_set(problem, "%s: its compiled design is damaged, or is for another device", spec->id);
    return NULL;
}
