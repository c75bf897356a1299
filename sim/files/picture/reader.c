// Tells a file's format by its content, checks its size, and hands it to that format's decoder.
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/files/disk/files.h"
#include "sim/files/disk/module.h"
#include "sim/files/picture/formats.h"

enum { LONGEST_IGNORED_DELAY_MS = 10, USUAL_DELAY_MS = 100 };

struct picture_reader {
    const format_t *format;
    decoding_t decoding;
    picture_size_t size; // upright
    bool was_plain;
};

static const format_t *recognise(const buffer_t *file)
{
    static const format_t *const formats[] = {&bmp_format, &png_format,  &jpeg_format,
                                              &gif_format, &webp_format, &svg_format};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (formats[i]->recognise(file))
            return formats[i];
    }
    return NULL;
}

// Text can start with a BMP's or a GIF's letters, but has no zero byte, as their headers do.
bool picture_is_recognised(const buffer_t *head)
{
    const format_t *format = recognise(head);
    if (format == &bmp_format)
        return head->size > 18 && memcmp(head->data + 15, "\0\0\0", 3) == 0;
    return format == &gif_format ? memchr(head->data, 0, head->size) != NULL : format != NULL;
}

static bool refuse_damaged(const picture_reader_t *reader, problem_t *problem)
{
    problem_prefix(problem, "%s: cannot read this %s file: ", reader->decoding.name,
                   reader->format->name);
    return problem_append(problem, "; save or copy it again");
}

static bool find_format(picture_reader_t *reader, problem_t *problem)
{
    decoding_t *decoding = &reader->decoding;
    const format_t *format = reader->format = recognise(&decoding->file);
    if (!format)
        return problem_set(problem, "%s: %s; save it as " PICTURE_FORMATS, decoding->name,
                           decoding->file.size ? "not a picture that oledsim reads"
                                               : "the file is empty");
    if (!format->module)
        return true;
    decoding->module = module_load(format->module, format->if_absent, problem);
    return decoding->module || problem_prefix(problem, "%s: ", decoding->name);
}

static bool read_header(picture_reader_t *reader, problem_t *problem)
{
    decoding_t *decoding = &reader->decoding;
    if (!reader->format->measure(decoding, problem))
        return refuse_damaged(reader, problem);
    int64_t width = decoding->orientation >= 5 ? decoding->height : decoding->width;
    int64_t height = decoding->orientation >= 5 ? decoding->width : decoding->height;
    if (width < 1 || height < 1) {
        problem_set(problem, "its size is %" PRId64 "x%" PRId64, width, height);
        return refuse_damaged(reader, problem);
    }
    if (width > PICTURE_MAX_SIDE || height > PICTURE_MAX_SIDE ||
        width * height > PICTURE_MAX_PIXELS)
        return problem_set(problem,
                           "%s: the picture is %" PRId64 "x%" PRId64 ", past the limit of %d "
                           "pixels a side and %d million in all; make it smaller",
                           decoding->name, width, height, PICTURE_MAX_SIDE,
                           PICTURE_MAX_PIXELS / 1000000);
    reader->size = (picture_size_t){(int)width, (int)height};
    decoding->framing = (framing_t){reader->size, reader->size};
    return true;
}

picture_reader_t *picture_reader_take(const char *name, buffer_t *content, int *width, int *height,
                                      problem_t *problem)
{
    picture_reader_t *reader = allocate(1, sizeof *reader);
    reader->decoding = (decoding_t){.name = text_copy(name), .file = *content, .plays = 1};
    *content = (buffer_t){0};
    if (!find_format(reader, problem) || !read_header(reader, problem)) {
        picture_reader_close(reader);
        return NULL;
    }
    *width = reader->size.width;
    *height = reader->size.height;
    return reader;
}

picture_reader_t *picture_reader_open(const char *path, int *width, int *height, problem_t *problem)
{
    buffer_t content = {0};
    if (file_read(path, PICTURE_MAX_FILE_SIZE, &content, problem))
        return picture_reader_take(path, &content, width, height, problem);
    buffer_free(&content);
    return NULL;
}

void picture_reader_close(picture_reader_t *reader)
{
    if (!reader)
        return;
    if (reader->decoding.state)
        reader->format->close(&reader->decoding);
    buffer_free(&reader->decoding.file);
    free(reader->decoding.name);
    free(reader);
}

bool picture_reader_is_drawing(const picture_reader_t *reader)
{
    return reader->format->is_drawing;
}

void picture_reader_resize(picture_reader_t *reader, int width, int height)
{
    reader->decoding.framing = (framing_t){{width, height}, {width, height}};
}

void picture_reader_fit_screen(picture_reader_t *reader, const screen_t *screen, fit_t fit)
{
    reader->decoding.framing = framing_for_screen(reader->size, screen, fit);
}

bool picture_reader_skip_png_frames(picture_reader_t *reader)
{
    if (reader->format != &png_format || !reader->decoding.has_frames)
        return false;
    reader->decoding.has_frames = false;
    return true;
}

static bool is_plain(const rgba_picture_t *frame)
{
    return frame->rgba[3] == 255 && memcmp(frame->rgba, frame->rgba + 4, rgba_size(frame) - 4) == 0;
}

// Upright, and not yet framed unless it is a drawing.
static frame_status_t decode(picture_reader_t *reader, rgba_picture_t *frame, problem_t *problem)
{
    decoding_t *decoding = &reader->decoding;
    *frame = (rgba_picture_t){0};
    if (!decoding->has_frames && decoding->frames_read > 0)
        return FRAME_NONE_LEFT;
    *frame = reader->format->is_drawing
                 ? rgba_create(decoding->framing.canvas.width, decoding->framing.canvas.height)
                 : rgba_create((int)decoding->width, (int)decoding->height);
    frame_status_t status = reader->format->next(decoding, frame, problem);
    if (status == FRAME_NONE_LEFT && decoding->frames_read == 0) {
        problem_set(problem, "it has no frames");
        status = FRAME_FAILED;
    }
    if (status == FRAME_FAILED)
        refuse_damaged(reader, problem);
    if (status == FRAME_READ &&
        ++decoding->frames_read * frame->width * frame->height > PICTURE_MAX_ANIMATION_PIXELS) {
        problem_set(problem,
                    "%s: its frames pass the limit of %d million pixels in all; make it smaller "
                    "or shorter",
                    decoding->name, PICTURE_MAX_ANIMATION_PIXELS / 1000000);
        status = FRAME_FAILED;
    }
    if (status != FRAME_READ) {
        rgba_free(frame);
        return status;
    }
    reader->was_plain = is_plain(frame);
    rgba_turn_upright(frame, decoding->orientation);
    return status;
}

static bool needs_framing(const picture_reader_t *reader)
{
    framing_t as_it_is = {reader->size, reader->size};
    return !reader->format->is_drawing &&
           memcmp(&reader->decoding.framing, &as_it_is, sizeof as_it_is) != 0;
}

frame_status_t picture_reader_next_rgba(picture_reader_t *reader, rgba_picture_t *frame,
                                        problem_t *problem)
{
    frame_status_t status = decode(reader, frame, problem);
    if (status == FRAME_READ && needs_framing(reader))
        rgba_frame(frame, reader->decoding.framing);
    return status;
}

frame_status_t picture_reader_next(picture_reader_t *reader, picture_t *frame, problem_t *problem)
{
    rgba_picture_t clear;
    *frame = (picture_t){0};
    frame_status_t status = decode(reader, &clear, problem);
    if (status != FRAME_READ)
        return status;
    size_t count = rgba_size(&clear) / 4;
    lay_over_black(clear.rgba, count, clear.rgba);
    *frame = (picture_t){clear.width, clear.height, reallocate(clear.rgba, count, 3)};
    if (needs_framing(reader))
        picture_frame(frame, reader->decoding.framing);
    return status;
}

int picture_reader_delay_ms(const picture_reader_t *reader)
{
    int delay = reader->decoding.delay_ms;
    if (!reader->decoding.has_frames)
        return 0;
    return delay <= LONGEST_IGNORED_DELAY_MS ? USUAL_DELAY_MS : delay;
}

int picture_reader_plays(const picture_reader_t *reader)
{
    return reader->decoding.plays;
}

bool picture_reader_was_plain(const picture_reader_t *reader)
{
    return reader->was_plain;
}
