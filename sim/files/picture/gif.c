// GIF, a frame at a time, each drawn over what the last one left. giflib unpacks the pixels. The
// blocks around them are found here, since it refuses many files that browsers play.
#include <gif_lib.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/files/picture/formats.h"

enum { SCREEN_FLAGS = 10, HEADER_SIZE = 13, FRAME_FLAGS = 9, DESCRIPTOR_SIZE = 10 };
enum { EXTENSION = '!', FRAME = ',', TRAILER = ';' };
enum { OLD_DISPOSE_PREVIOUS = 4 }; // early programs set the third bit for method 3

typedef enum { FOUND_FRAME, FOUND_END, FOUND_CUT } found_t;

// A frame, with what the blocks before it say.
typedef struct {
    size_t start, end;
    int left, top, width, height;
    GraphicsControlBlock control;
    int plays; // or -1
} entry_t;

typedef struct {
    GifFileType *file;
    const uint8_t *next, *end; // what giflib may read
    size_t at;                 // where the search for the next frame starts
    int64_t unpacked;
    bool warned;
    rgba_picture_t canvas; // what the next frame is drawn over
    GifPixelType row[UINT16_MAX];
} gif_t;

static bool recognise(const buffer_t *head)
{
    return has_text_at(head, 0, "GIF8");
}

static size_t palette_size(uint8_t flags)
{
    return flags & 0x80 ? (size_t)6 << (flags & 7) : 0;
}

// Moves past a run of counted pieces and the zero that ends it. False if the file ends first.
static bool skip_pieces(const buffer_t *file, size_t *at)
{
    while (*at < file->size && file->data[*at] != 0)
        *at += 1U + file->data[*at];
    return (*at)++ < file->size;
}

static void read_extension(const uint8_t *block, size_t size, entry_t *entry)
{
    if (block[1] == GRAPHICS_EXT_FUNC_CODE && block[2] >= 4)
        DGifExtensionToGCB(4, block + 3, &entry->control);
    if (block[1] == APPLICATION_EXT_FUNC_CODE && size >= 19 &&
        (memcmp(block + 2, "\x0BNETSCAPE2.0\x03\x01", 14) == 0 ||
         memcmp(block + 2, "\013ANIMEXTS1.0\x03\x01", 14) == 0)) {
        int repeats = (int)read_number(block + 16, 2, false);
        entry->plays = repeats ? repeats + 1 : 0;
    }
}

// Stray bytes between blocks are passed over, and the trailer may be missing.
static found_t find_frame(const buffer_t *file, size_t at, entry_t *entry)
{
    *entry = (entry_t){.control.TransparentColor = NO_TRANSPARENT_COLOR, .plays = -1};
    while (at < file->size && file->data[at] != FRAME && file->data[at] != TRAILER) {
        size_t start = at++;
        if (file->data[start] != EXTENSION)
            continue;
        at++;
        if (!skip_pieces(file, &at))
            return FOUND_CUT;
        read_extension(file->data + start, at - start, entry);
    }
    if (at >= file->size || file->data[at] == TRAILER)
        return FOUND_END;
    if (file->size - at < DESCRIPTOR_SIZE)
        return FOUND_CUT;
    const uint8_t *descriptor = file->data + at;
    entry->start = at;
    entry->left = (int)read_number(descriptor + 1, 2, false);
    entry->top = (int)read_number(descriptor + 3, 2, false);
    entry->width = (int)read_number(descriptor + 5, 2, false);
    entry->height = (int)read_number(descriptor + 7, 2, false);
    entry->end = at + DESCRIPTOR_SIZE + palette_size(descriptor[FRAME_FLAGS]) + 1;
    return skip_pieces(file, &entry->end) ? FOUND_FRAME : FOUND_CUT;
}

static size_t first_block(const buffer_t *file)
{
    return HEADER_SIZE + palette_size(file->data[SCREEN_FLAGS]);
}

// The picture grows to hold a first frame that is larger than the header says.
static bool measure(decoding_t *decoding, problem_t *problem)
{
    const buffer_t *file = &decoding->file;
    if (file->size < HEADER_SIZE)
        return problem_set(problem, ENDS_EARLY);
    decoding->has_frames = true;
    decoding->width = read_number(file->data + 6, 2, false);
    decoding->height = read_number(file->data + 8, 2, false);
    entry_t first;
    find_frame(file, first_block(file), &first);
    if (first.width > decoding->width)
        decoding->width = first.left + first.width;
    if (first.height > decoding->height)
        decoding->height = first.top + first.height;
    if (first.plays >= 0)
        decoding->plays = first.plays;
    return true;
}

static int read_bytes(GifFileType *file, GifByteType *out, int wanted)
{
    gif_t *gif = file->UserData;
    if (wanted > gif->end - gif->next)
        return 0;
    memcpy(out, gif->next, (size_t)wanted);
    gif->next += wanted;
    return wanted;
}

static bool refuse(int error, problem_t *problem)
{
    const char *cause = error == D_GIF_ERR_READ_FAILED ? ENDS_EARLY : GifErrorString(error);
    return problem_set(problem, "%s", cause ? cause : "a frame is damaged");
}

static bool start(decoding_t *decoding, problem_t *problem)
{
    gif_t *gif = decoding->state = allocate(1, sizeof *gif);
    gif->next = decoding->file.data;
    gif->end = gif->next + decoding->file.size;
    gif->at = first_block(&decoding->file);
    gif->canvas = rgba_create((int)decoding->width, (int)decoding->height);
    int error = 0;
    gif->file = DGifOpen(gif, read_bytes, &error);
    return gif->file || refuse(error, problem);
}

static void draw_row(const gif_t *gif, const entry_t *entry, int y, rgba_picture_t *frame)
{
    const ColorMapObject *palette =
        gif->file->Image.ColorMap ? gif->file->Image.ColorMap : gif->file->SColorMap;
    for (int i = 0, x = entry->left; i < entry->width && x < frame->width; i++, x++) {
        int index = gif->row[i];
        if (index == entry->control.TransparentColor)
            continue;
        GifColorType color =
            palette && index < palette->ColorCount ? palette->Colors[index] : (GifColorType){0};
        memcpy(rgba_at(frame, (size_t)x, (size_t)y),
               (uint8_t[]){color.Red, color.Green, color.Blue, 255}, 4);
    }
}

// False if the pixels run out, or have no palette.
static bool draw_rows(gif_t *gif, const entry_t *entry, rgba_picture_t *frame)
{
    static const int first_rows[] = {0, 4, 2, 1}, row_steps[] = {8, 8, 4, 2};
    bool interlaced = gif->file->Image.Interlace;
    for (int pass = 0; pass < (interlaced ? 4 : 1); pass++) {
        for (int y = first_rows[pass]; y < entry->height; y += interlaced ? row_steps[pass] : 1) {
            if (!DGifGetLine(gif->file, gif->row, entry->width))
                return false;
            if (entry->top + y < frame->height)
                draw_row(gif, entry, entry->top + y, frame);
        }
    }
    return gif->file->Image.ColorMap || gif->file->SColorMap;
}

static void dispose(gif_t *gif, const entry_t *entry, const rgba_picture_t *frame)
{
    int method = entry->control.DisposalMode;
    if (method == DISPOSE_PREVIOUS || method == OLD_DISPOSE_PREVIOUS)
        return;
    memcpy(gif->canvas.rgba, frame->rgba, rgba_size(frame));
    int width =
        frame->width - entry->left < entry->width ? frame->width - entry->left : entry->width;
    if (method != DISPOSE_BACKGROUND || width <= 0) // which browsers take to be transparent
        return;
    for (int y = entry->top; y < entry->top + entry->height && y < frame->height; y++)
        memset(rgba_at(&gif->canvas, (size_t)entry->left, (size_t)y), 0, (size_t)width * 4);
}

static bool read_frame(decoding_t *decoding, const entry_t *entry, rgba_picture_t *frame,
                       problem_t *problem)
{
    gif_t *gif = decoding->state;
    gif->unpacked += (int64_t)entry->width * entry->height;
    if ((entry->width > frame->width || entry->height > frame->height) &&
        gif->unpacked > PICTURE_MAX_ANIMATION_PIXELS)
        return problem_set(problem, "a frame is %dx%d in a picture of %dx%d", entry->width,
                           entry->height, frame->width, frame->height);
    memcpy(frame->rgba, gif->canvas.rgba, rgba_size(frame));
    if (entry->width == 0 || entry->height == 0) // only a pause
        return true;
    gif->next = decoding->file.data + entry->start + 1;
    gif->end = decoding->file.data + entry->end;
    if (!DGifGetImageHeader(gif->file))
        return refuse(gif->file->Error, problem);
    if (!draw_rows(gif, entry, frame) && !gif->warned) {
        notice("warning: %s: frame %" PRId64 " is damaged, so part of it is missing; save the "
               "picture again",
               decoding->name, decoding->frames_read + 1);
        gif->warned = true;
    }
    dispose(gif, entry, frame);
    return true;
}

static frame_status_t next(decoding_t *decoding, rgba_picture_t *frame, problem_t *problem)
{
    if (!decoding->state && !start(decoding, problem))
        return FRAME_FAILED;
    gif_t *gif = decoding->state;
    entry_t entry;
    found_t found = find_frame(&decoding->file, gif->at, &entry);
    if (found == FOUND_CUT && decoding->frames_read == 0) {
        problem_set(problem, ENDS_EARLY);
        return FRAME_FAILED;
    }
    if (found == FOUND_CUT)
        notice("warning: %s is cut off after frame %" PRId64 ", so the rest is left out; save or "
               "copy it again",
               decoding->name, decoding->frames_read);
    if (found != FOUND_FRAME)
        return FRAME_NONE_LEFT;
    gif->at = entry.end;
    decoding->delay_ms = entry.control.DelayTime * 10;
    return read_frame(decoding, &entry, frame, problem) ? FRAME_READ : FRAME_FAILED;
}

static void close_gif(decoding_t *decoding)
{
    gif_t *gif = decoding->state;
    if (gif->file)
        DGifCloseFile(gif->file, NULL);
    rgba_free(&gif->canvas);
    free(gif);
}

const format_t gif_format = {
    .name = "GIF", .recognise = recognise, .measure = measure, .next = next, .close = close_gif};
