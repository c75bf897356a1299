// BMP files. No light library reads them all: stb_image lacks run lengths, and SDL brings the
// whole desktop with it.
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/files/picture/formats.h"

// Offsets in the file. An OS/2 1.x header has its own, and ends after the depth.
enum {
    AT_FILE_SIZE = 2,
    AT_PIXELS_START = 10,
    AT_HEADER_SIZE = 14,
    AT_WIDTH = 18,
    AT_HEIGHT = 22,
    AT_OS2_DEPTH = 24,
    AT_PLANES = 26,
    AT_DEPTH = 28,
    AT_CODING = 30,
    AT_COLOUR_COUNT = 46,
    AT_MASKS = 54,
};
enum { OS2_HEADER = 12, PLAIN_HEADER = 40, HEADER_WITH_ALPHA = 56 };
enum { CODING_PLAIN, CODING_RUNS_8, CODING_RUNS_4, CODING_BIT_MASKS };
enum { ESCAPE_END_OF_ROW, ESCAPE_END, ESCAPE_SKIP };

typedef struct {
    const buffer_t *file;
    rgba_picture_t *picture;
    uint32_t header_size, depth, coding;
    size_t pixels_start;
    bool top_first;
    uint8_t palette[256][3];
    uint32_t masks[4]; // red, green, blue and alpha
} bmp_t;

// Zero past the end of the file.
static uint32_t field(const buffer_t *file, size_t offset, size_t size)
{
    return offset + size <= file->size ? read_number(file->data + offset, size, false) : 0;
}

static size_t row_size(int width, uint32_t depth)
{
    return ((size_t)width * depth + 31) / 32 * 4;
}

static bool recognise(const buffer_t *head)
{
    return has_text_at(head, 0, "BM");
}

static bool measure(decoding_t *decoding, problem_t *problem)
{
    const buffer_t *file = &decoding->file;
    size_t size = field(file, AT_HEADER_SIZE, 4) == OS2_HEADER ? 2 : 4;
    if (file->size < AT_WIDTH + 2 * size)
        return problem_set(problem, ENDS_EARLY);
    decoding->width = (int32_t)field(file, AT_WIDTH, size);
    // A negative height puts the top row first.
    decoding->height = llabs((int32_t)field(file, AT_WIDTH + size, size));
    return true;
}

static bool is_known(uint32_t depth, uint32_t coding)
{
    if (coding == CODING_RUNS_8 || coding == CODING_RUNS_4)
        return depth == (coding == CODING_RUNS_8 ? 8 : 4);
    bool has_palette = depth == 1 || depth == 2 || depth == 4 || depth == 8;
    bool is_direct = depth == 15 || depth == 16 || depth == 24 || depth == 32;
    return (has_palette || is_direct) && (coding == CODING_PLAIN || coding == CODING_BIT_MASKS);
}

// Colours that the file does not give stay black.
static void read_palette(bmp_t *bmp)
{
    size_t size = bmp->header_size == OS2_HEADER ? 3 : 4, at = AT_HEADER_SIZE + bmp->header_size;
    size_t count = bmp->header_size < PLAIN_HEADER ? 0 : field(bmp->file, AT_COLOUR_COUNT, 4);
    for (size_t i = 0; i < 256 && (count == 0 || i < count) && at + size <= bmp->pixels_start;
         i++, at += size) {
        for (size_t channel = 0; channel < 3; channel++)
            bmp->palette[i][channel] = (uint8_t)field(bmp->file, at + 2 - channel, 1);
    }
}

static bool read_masks(bmp_t *bmp, problem_t *problem)
{
    for (size_t i = 0; i < 3; i++)
        bmp->masks[i] = 0x7C00U >> 5 * i; // for 16 bits
    if (bmp->coding != CODING_BIT_MASKS)
        return true;
    for (size_t i = 0; i < (bmp->header_size >= HEADER_WITH_ALPHA ? 4 : 3); i++)
        bmp->masks[i] = field(bmp->file, AT_MASKS + 4 * i, 4);
    return (bmp->masks[0] | bmp->masks[1] | bmp->masks[2]) != 0 ||
           problem_set(problem, "its bit masks are empty");
}

static bool read_header(bmp_t *bmp, problem_t *problem)
{
    const buffer_t *file = bmp->file;
    bmp->header_size = field(file, AT_HEADER_SIZE, 4);
    bmp->pixels_start = field(file, AT_PIXELS_START, 4);
    bool is_os2 = bmp->header_size == OS2_HEADER;
    if (bmp->pixels_start > file->size || file->size - AT_HEADER_SIZE < bmp->header_size)
        return problem_set(problem, ENDS_EARLY);
    if ((!is_os2 && bmp->header_size < PLAIN_HEADER) ||
        bmp->pixels_start < AT_HEADER_SIZE + bmp->header_size)
        return problem_set(problem, "its header contradicts itself");
    bmp->depth = field(file, is_os2 ? AT_OS2_DEPTH : AT_DEPTH, 2);
    bmp->coding = is_os2 ? CODING_PLAIN : field(file, AT_CODING, 4);
    bmp->top_first = !is_os2 && (int32_t)field(file, AT_HEIGHT, 4) < 0;
    if (!is_known(bmp->depth, bmp->coding))
        return problem_set(problem, "%u bits a pixel with compression %u is not a known kind",
                           bmp->depth, bmp->coding);
    if (bmp->depth == 15)
        bmp->depth = 16;
    if (bmp->depth > 8)
        return read_masks(bmp, problem);
    read_palette(bmp);
    return true;
}

// `y` counts rows in the order of the file.
static uint8_t *pixel_at(const bmp_t *bmp, size_t x, size_t y)
{
    return rgba_at(bmp->picture, x, bmp->top_first ? y : (size_t)bmp->picture->height - 1 - y);
}

static const uint8_t *indexed_colour(const bmp_t *bmp, const uint8_t *indexes, size_t n)
{
    size_t bit = n * bmp->depth;
    return bmp->palette[indexes[bit / 8] >> (8 - bmp->depth - bit % 8) & ((1 << bmp->depth) - 1)];
}

static void unmask(const bmp_t *bmp, uint32_t value, uint8_t *rgba)
{
    for (size_t i = 0; i < 4; i++) {
        if (bmp->masks[i])
            rgba[i] = (uint8_t)((uint64_t)(value & bmp->masks[i]) * 255 / bmp->masks[i]);
    }
}

// False if the file ends too soon.
static bool read_rows(const bmp_t *bmp)
{
    size_t size = row_size(bmp->picture->width, bmp->depth), bytes = bmp->depth / 8;
    if (size * (size_t)bmp->picture->height > bmp->file->size - bmp->pixels_start)
        return false;
    for (size_t y = 0; y < (size_t)bmp->picture->height; y++) {
        const uint8_t *row = bmp->file->data + bmp->pixels_start + y * size;
        for (size_t x = 0; x < (size_t)bmp->picture->width; x++) {
            const uint8_t *stored = row + x * bytes;
            if (bmp->depth <= 8)
                memcpy(pixel_at(bmp, x, y), indexed_colour(bmp, row, x), 3);
            else if (bmp->depth >= 24 && bmp->coding == CODING_PLAIN) // a fourth byte is padding
                memcpy(pixel_at(bmp, x, y), (uint8_t[]){stored[2], stored[1], stored[0]}, 3);
            else
                unmask(bmp, read_number(stored, bytes, false), pixel_at(bmp, x, y));
        }
    }
    return true;
}

// The same. Pixels that are skipped get the first colour, and those outside are dropped.
static bool read_runs(const bmp_t *bmp)
{
    size_t width = (size_t)bmp->picture->width, height = (size_t)bmp->picture->height, x = 0, y = 0;
    for (size_t i = 0; i < width * height; i++)
        memcpy(bmp->picture->rgba + i * 4, bmp->palette[0], 3);
    const uint8_t *at = bmp->file->data + bmp->pixels_start;
    const uint8_t *end = bmp->file->data + bmp->file->size;
    while (end - at >= 2) {
        bool repeats = at[0] > 0, literal = !repeats && at[1] > ESCAPE_SKIP;
        bool skips = !repeats && at[1] == ESCAPE_SKIP;
        size_t count = literal ? at[1] : at[0];
        size_t size = literal ? 2 + (count * bmp->depth + 15) / 16 * 2 : skips ? 4 : 2;
        if (size > (size_t)(end - at))
            return false;
        for (size_t n = 0; n < count && x < width && y < height; n++, x++) {
            const uint8_t *colour = literal ? indexed_colour(bmp, at + 2, n)
                                            : indexed_colour(bmp, at + 1, n % (8 / bmp->depth));
            memcpy(pixel_at(bmp, x, y), colour, 3);
        }
        if (skips) {
            x += at[2];
            y += at[3];
        } else if (count == 0 && at[1] == ESCAPE_END_OF_ROW) {
            x = 0;
            y++;
        } else if (count == 0) {
            return true;
        }
        at += size;
    }
    return false;
}

static frame_status_t next(decoding_t *decoding, rgba_picture_t *frame, problem_t *problem)
{
    bmp_t bmp = {.file = &decoding->file, .picture = frame};
    if (!read_header(&bmp, problem))
        return FRAME_FAILED;
    for (size_t alpha = 3; alpha < rgba_size(frame); alpha += 4)
        frame->rgba[alpha] = 255;
    bool in_runs = bmp.coding == CODING_RUNS_8 || bmp.coding == CODING_RUNS_4;
    if (in_runs ? read_runs(&bmp) : read_rows(&bmp))
        return FRAME_READ;
    problem_set(problem, ENDS_EARLY);
    return FRAME_FAILED;
}

const format_t bmp_format = {
    .name = "BMP", .recognise = recognise, .measure = measure, .next = next};

static void put(uint8_t *header, size_t offset, size_t value)
{
    for (size_t i = 0; value > 0; i++, value >>= 8)
        header[offset + i] = (uint8_t)value;
}

void bmp_encode(const picture_t *picture, buffer_t *out)
{
    size_t width = (size_t)picture->width, height = (size_t)picture->height;
    size_t size = row_size(picture->width, 24);
    uint8_t header[AT_HEADER_SIZE + PLAIN_HEADER] = "BM";
    put(header, AT_FILE_SIZE, sizeof header + size * height);
    put(header, AT_PIXELS_START, sizeof header);
    put(header, AT_HEADER_SIZE, PLAIN_HEADER);
    put(header, AT_WIDTH, width);
    put(header, AT_HEIGHT, height);
    put(header, AT_PLANES, 1);
    put(header, AT_DEPTH, 24);
    buffer_append(out, header, sizeof header);
    uint8_t *row = allocate(size, 1);
    for (size_t y = height; y-- > 0;) {
        for (size_t i = 0; i < width * 3; i++)
            row[i] = picture->rgb[y * width * 3 + i / 3 * 3 + 2 - i % 3];
        buffer_append(out, row, size);
    }
    free(row);
}
