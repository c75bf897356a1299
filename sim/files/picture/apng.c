// Animated PNG, which libpng does not read. Each frame is made into a plain PNG for it.
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "sim/base/memory.h"
#include "sim/files/picture/formats.h"

enum { SIGNATURE_SIZE = 8, CHUNK_FRAMING = 12, HEADER_SIZE = 13, CONTROL_SIZE = 26 };
enum { SEQUENCE_SIZE = 4, LARGEST_PALETTE = 3 * 256 };
enum { DISPOSE_NOTHING, DISPOSE_TO_CLEAR, DISPOSE_TO_PREVIOUS };

typedef struct {
    const uint8_t *type, *data; // NULL for no chunk
    size_t size;
} chunk_t;

typedef struct {
    uint32_t width, height, left, top;
    uint8_t disposal;
    bool blends;
} control_t;

typedef struct {
    size_t at; // of the next chunk
    chunk_t header, palette, transparency;
    rgba_picture_t canvas; // what the next frame is drawn over
} apng_t;

static bool take_chunk(const buffer_t *file, size_t *at, chunk_t *chunk)
{
    if (file->size - *at < CHUNK_FRAMING)
        return false;
    const uint8_t *start = file->data + *at;
    *chunk = (chunk_t){start + 4, start + 8, read_number(start, 4, true)};
    if (chunk->size > file->size - *at - CHUNK_FRAMING)
        return false;
    *at += CHUNK_FRAMING + chunk->size;
    return true;
}

static bool is(chunk_t chunk, const char *type)
{
    return memcmp(chunk.type, type, 4) == 0;
}

static uint32_t checksum(const uint8_t *type, const uint8_t *data, size_t size)
{
    return (uint32_t)crc32_z(crc32_z(0, type, 4), data, size);
}

// An animation is announced before the pixels, or is none.
void png_read_extras(decoding_t *decoding)
{
    bool after_pixels = false;
    chunk_t chunk;
    for (size_t at = SIGNATURE_SIZE;
         take_chunk(&decoding->file, &at, &chunk) && !is(chunk, "IEND");) {
        after_pixels |= is(chunk, "IDAT");
        if (is(chunk, "eXIf") && !decoding->orientation)
            decoding->orientation = exif_orientation(chunk.data, chunk.size);
        if (is(chunk, "acTL") && chunk.size == 8 && !after_pixels) {
            decoding->has_frames = read_number(chunk.data, 4, true) > 0;
            decoding->plays = (int)(read_number(chunk.data + 4, 4, true) & INT_MAX);
        }
    }
}

static void put_number(uint8_t *bytes, uint32_t number)
{
    for (int i = 0; i < 4; i++)
        bytes[i] = (uint8_t)(number >> (24 - 8 * i));
}

static void append_chunk(buffer_t *png, const char *type, const uint8_t *data, size_t size)
{
    uint8_t number[4];
    put_number(number, (uint32_t)size);
    buffer_append(png, number, 4);
    buffer_append(png, type, 4);
    buffer_append(png, data, size);
    put_number(number, checksum((const uint8_t *)type, data, size));
    buffer_append(png, number, 4);
}

static bool read_control(decoding_t *decoding, chunk_t chunk, control_t *control,
                         problem_t *problem)
{
    if (chunk.size != CONTROL_SIZE)
        return problem_set(problem, "a frame's header is damaged");
    *control = (control_t){.width = read_number(chunk.data + 4, 4, true),
                           .height = read_number(chunk.data + 8, 4, true),
                           .left = read_number(chunk.data + 12, 4, true),
                           .top = read_number(chunk.data + 16, 4, true),
                           .disposal = chunk.data[24],
                           .blends = chunk.data[25] != 0};
    uint32_t parts = read_number(chunk.data + 20, 2, true);
    uint32_t in_a_second = read_number(chunk.data + 22, 2, true);
    if (in_a_second == 0)
        in_a_second = 100;
    decoding->delay_ms = (int)((parts * 1000 + in_a_second / 2) / in_a_second);
    return (control->width > 0 && control->height > 0 &&
            (int64_t)control->left + control->width <= decoding->width &&
            (int64_t)control->top + control->height <= decoding->height) ||
           problem_set(problem, "a frame lies outside the picture");
}

// Gathers the next frame's header and packed pixels. With no frame left, its width stays 0.
static bool gather(decoding_t *decoding, control_t *control, buffer_t *pixels, problem_t *problem)
{
    apng_t *apng = decoding->state;
    chunk_t chunk;
    for (size_t next = apng->at; take_chunk(&decoding->file, &next, &chunk); apng->at = next) {
        if (is(chunk, "IEND") || (is(chunk, "fcTL") && control->width))
            return true;
        bool has_pixels = is(chunk, "IDAT") || is(chunk, "fdAT");
        if ((has_pixels || is(chunk, "fcTL") || is(chunk, "IHDR") || is(chunk, "PLTE")) &&
            read_number(chunk.data + chunk.size, 4, true) !=
                checksum(chunk.type, chunk.data, chunk.size))
            return problem_set(problem, "%.4s: CRC error", (const char *)chunk.type);
        size_t skipped = is(chunk, "fdAT") ? SEQUENCE_SIZE : 0;
        if (has_pixels && control->width && chunk.size > skipped)
            buffer_append(pixels, chunk.data + skipped, chunk.size - skipped);
        else if (is(chunk, "fcTL") && !read_control(decoding, chunk, control, problem))
            return false;
        else if (is(chunk, "IHDR") && !apng->header.data)
            apng->header = chunk;
        else if (is(chunk, "PLTE") && chunk.size <= LARGEST_PALETTE)
            apng->palette = chunk;
        else if (is(chunk, "tRNS") && chunk.size <= LARGEST_PALETTE)
            apng->transparency = chunk;
    }
    return problem_set(problem, ENDS_EARLY);
}

static bool decode_part(const decoding_t *decoding, const buffer_t *pixels, rgba_picture_t *part,
                        problem_t *problem)
{
    const apng_t *apng = decoding->state;
    uint8_t header[HEADER_SIZE];
    if (apng->header.size != sizeof header || pixels->size == 0)
        return problem_set(problem, "a frame is damaged");
    memcpy(header, apng->header.data, sizeof header);
    put_number(header, (uint32_t)part->width);
    put_number(header + 4, (uint32_t)part->height);
    buffer_t png = {0};
    buffer_append(&png, decoding->file.data, SIGNATURE_SIZE);
    append_chunk(&png, "IHDR", header, sizeof header);
    if (apng->palette.data)
        append_chunk(&png, "PLTE", apng->palette.data, apng->palette.size);
    if (apng->transparency.data)
        append_chunk(&png, "tRNS", apng->transparency.data, apng->transparency.size);
    append_chunk(&png, "IDAT", pixels->data, pixels->size);
    append_chunk(&png, "IEND", header, 0);
    bool good = png_decode(&png, part, problem);
    buffer_free(&png);
    return good;
}

static void blend(const uint8_t *top, uint8_t *bottom)
{
    int over = top[3] * 255, under = bottom[3] * (255 - top[3]), both = over + under;
    for (int channel = 0; channel < 3 && both > 0; channel++)
        bottom[channel] =
            (uint8_t)((top[channel] * over + bottom[channel] * under + both / 2) / both);
    bottom[3] = (uint8_t)((both + 127) / 255);
}

// Draws the part on the frame, and leaves on the canvas what its disposal method says.
static void draw(apng_t *apng, const control_t *control, const rgba_picture_t *part,
                 rgba_picture_t *frame)
{
    size_t row_size = (size_t)control->width * 4;
    memcpy(frame->rgba, apng->canvas.rgba, rgba_size(frame));
    for (size_t y = 0; y < control->height; y++) {
        uint8_t *row = rgba_at(frame, control->left, control->top + y);
        uint8_t *kept = rgba_at(&apng->canvas, control->left, control->top + y);
        for (size_t x = 0; control->blends && x < control->width; x++)
            blend(rgba_at(part, x, y), row + x * 4);
        if (!control->blends)
            memcpy(row, rgba_at(part, 0, y), row_size);
        if (control->disposal == DISPOSE_TO_CLEAR)
            memset(kept, 0, row_size);
        else if (control->disposal != DISPOSE_TO_PREVIOUS)
            memcpy(kept, row, row_size);
    }
}

frame_status_t apng_next(decoding_t *decoding, rgba_picture_t *frame, problem_t *problem)
{
    if (!decoding->state) {
        apng_t start = {.at = SIGNATURE_SIZE, .canvas = rgba_create(frame->width, frame->height)};
        decoding->state = duplicate(&start, sizeof start);
    }
    control_t control = {0};
    buffer_t pixels = {0};
    bool good = gather(decoding, &control, &pixels, problem);
    if (good && control.width) {
        rgba_picture_t part = rgba_create((int)control.width, (int)control.height);
        good = decode_part(decoding, &pixels, &part, problem);
        if (good)
            draw(decoding->state, &control, &part, frame);
        rgba_free(&part);
    }
    buffer_free(&pixels);
    if (!good)
        return FRAME_FAILED;
    return control.width ? FRAME_READ : FRAME_NONE_LEFT;
}

void apng_close(decoding_t *decoding)
{
    apng_t *apng = decoding->state;
    rgba_free(&apng->canvas);
    free(apng);
}
