#include "ui/gif.h"

#include <gif_lib.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/files/disk/files.h"
#include "ui/palette.h"

#define RGB_BITS 0xFFFFFFU
#define TICK MILLISECONDS(10)

// Viewers slow anything shorter down to a tenth of a second.
enum { SHORTEST_TICKS = 2 };

struct gif {
    GifFileType *encoder; // NULL if it could not be made
    bool failed;
    buffer_t bytes;
    uint32_t *shown;    // the last frame, before its colours were reduced
    size_t delay_place; // of the last frame's duration in `bytes`; 0 before the first
    nanos_t last_time;
};

static int on_output(GifFileType *encoder, const GifByteType *bytes, int size)
{
    gif_t *gif = encoder->UserData;
    buffer_append(&gif->bytes, bytes, (size_t)size);
    return size;
}

static void expect_ok(gif_t *gif, int status)
{
    gif->failed |= status != GIF_OK;
}

gif_t *gif_create(int width, int height)
{
    gif_t *gif = allocate(1, sizeof *gif);
    size_t count = (size_t)width * (size_t)height;
    gif->shown = allocate(count, sizeof *gif->shown);
    for (size_t i = 0; i < count; i++)
        gif->shown[i] = ~RGB_BITS;
    gif->encoder = EGifOpen(gif, on_output, NULL);
    gif->failed = !gif->encoder;
    if (gif->failed)
        return gif;
    EGifSetGifVersion(gif->encoder, true);
    expect_ok(gif, EGifPutScreenDesc(gif->encoder, width, height, 8, 0, NULL));
    expect_ok(gif, EGifPutExtensionLeader(gif->encoder, APPLICATION_EXT_FUNC_CODE));
    expect_ok(gif, EGifPutExtensionBlock(gif->encoder, 11, "NETSCAPE2.0"));
    expect_ok(gif, EGifPutExtensionBlock(gif->encoder, 3, (uint8_t[]){1, 0, 0})); // loop for ever
    expect_ok(gif, EGifPutExtensionTrailer(gif->encoder));
    return gif;
}

void gif_destroy(gif_t *gif)
{
    if (gif->encoder)
        EGifCloseFile(gif->encoder, NULL);
    buffer_free(&gif->bytes);
    free(gif->shown);
    free(gif);
}

size_t gif_size(const gif_t *gif)
{
    return gif->bytes.size;
}

// A frame's duration is known only once it has been written. Ticks count from the start, so
// rounding does not add up.
static void end_last_frame(gif_t *gif, nanos_t time)
{
    nanos_t ticks = later(SHORTEST_TICKS, time / TICK - gif->last_time / TICK);
    if (gif->delay_place == 0 || gif->failed)
        return;
    gif->bytes.data[gif->delay_place] = (uint8_t)ticks;
    gif->bytes.data[gif->delay_place + 1] = (uint8_t)(ticks >> 8);
}

// Lists the new colours of the pixels that changed, and shrinks `*area` around them.
static size_t find_changes(const gif_t *gif, const image_t *image, box_t *area, uint32_t *changed)
{
    size_t count = 0;
    int left = image->width, right = -1, top = image->height, bottom = -1;
    for (int y = area->y; y < area->y + area->h; y++) {
        for (int x = area->x; x < area->x + area->w; x++) {
            uint32_t pixel = image->pixels[y * image->width + x] & RGB_BITS;
            if (pixel == gif->shown[y * image->width + x])
                continue;
            changed[count++] = pixel;
            left = smaller(left, x);
            right = larger(right, x);
            top = smaller(top, y);
            bottom = y;
        }
    }
    *area = (box_t){left, top, right - left + 1, bottom - top + 1};
    return count;
}

// The colour after the palette's last is transparent.
static void begin_frame(gif_t *gif, box_t box, const uint32_t *palette, size_t colours)
{
    GifColorType table[256] = {0};
    for (size_t i = 0; i < colours; i++)
        table[i] = (GifColorType){(GifByteType)(palette[i] >> 16), (GifByteType)(palette[i] >> 8),
                                  (GifByteType)palette[i]};
    int bits = GifBitSize((int)colours + 1);
    ColorMapObject map = {1 << bits, bits, false, table};
    GraphicsControlBlock control = {DISPOSE_DO_NOT, false, SHORTEST_TICKS,
                                    gif->delay_place ? (int)colours : NO_TRANSPARENT_COLOR};
    GifByteType extension[4];
    EGifGCBToExtension(&control, extension);
    gif->delay_place = gif->bytes.size + 4; // after the introducer, label, size and flags
    expect_ok(gif, EGifPutExtension(gif->encoder, GRAPHICS_EXT_FUNC_CODE, 4, extension));
    expect_ok(gif, EGifPutImageDesc(gif->encoder, box.x, box.y, box.w, box.h, false, &map));
}

static void write_frame(gif_t *gif, const image_t *image, box_t box, const uint32_t *changed,
                        size_t count)
{
    uint32_t palette[255];
    uint8_t *indexes = allocate(count, 1), *line = allocate((size_t)box.w, 1);
    size_t colours = palette_choose(changed, count, COUNT_OF(palette), palette, indexes);
    begin_frame(gif, box, palette, colours);
    const uint8_t *next = indexes;
    for (int y = 0; y < box.h; y++) {
        size_t start = (size_t)(box.y + y) * (size_t)image->width + (size_t)box.x;
        for (size_t x = 0; x < (size_t)box.w; x++) {
            uint32_t pixel = image->pixels[start + x] & RGB_BITS;
            line[x] = pixel == gif->shown[start + x] ? (uint8_t)colours : *next++;
            gif->shown[start + x] = pixel;
        }
        expect_ok(gif, EGifPutLine(gif->encoder, line, box.w));
    }
    free(indexes);
    free(line);
}

void gif_add(gif_t *gif, const image_t *image, box_t area, nanos_t time)
{
    uint32_t *changed = allocate((size_t)area.w * (size_t)area.h, sizeof *changed);
    size_t count = find_changes(gif, image, &area, changed);
    if (count > 0 && !gif->failed) {
        end_last_frame(gif, time);
        write_frame(gif, image, area, changed, count);
        gif->last_time = time;
    }
    free(changed);
}

bool gif_save(gif_t *gif, const char *path, nanos_t time, problem_t *problem)
{
    if (gif->failed)
        return problem_set(problem, "%s: out of memory while encoding; use a smaller size", path);
    end_last_frame(gif, time);
    buffer_t whole = buffer_copy(&gif->bytes);
    buffer_append_text(&whole, ";"); // the trailer
    bool saved = file_write(path, whole.data, whole.size, problem);
    buffer_free(&whole);
    return saved;
}
