// Tells a file's format by its content, checks its size, and hands it to that format's decoder.
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/files/disk/files.h"
#include "sim/files/picture/formats.h"

typedef struct {
    const char *name, *signature;
    picture_measure_t *measure;
    picture_decode_t *decode; // NULL for GIF, which has frames
} format_t;

static const format_t formats[] = {
    {"BMP", "BM", bmp_measure, bmp_decode},
    {"PNG", "\x89PNG", png_measure, png_decode},
    {"JPEG", "\xFF\xD8\xFF", jpeg_measure, jpeg_decode},
    {"GIF", "GIF8", gif_measure, NULL},
};

struct picture_reader {
    char *path;
    buffer_t file;
    const format_t *format;
    int width, height;
    int64_t frames_read;
    gif_t *gif;
};

static bool refuse_damaged(const picture_reader_t *reader, problem_t *problem)
{
    problem_prefix(problem, "%s: cannot read this %s file: ", reader->path, reader->format->name);
    return problem_append(problem, "; save or copy it again");
}

static bool read_header(picture_reader_t *reader, problem_t *problem)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        const char *signature = formats[i].signature;
        if (strncmp(buffer_text(&reader->file), signature, strlen(signature)) == 0)
            reader->format = &formats[i];
    }
    if (!reader->format)
        return problem_set(problem, "%s: %s; save it as BMP, PNG, JPEG or GIF", reader->path,
                           reader->file.size ? "not a picture that oledsim reads"
                                             : "the file is empty");
    int64_t width, height;
    if (!reader->format->measure(&reader->file, &width, &height, problem))
        return refuse_damaged(reader, problem);
    if (width < 1 || height < 1) {
        problem_set(problem, "its size is %" PRId64 "x%" PRId64, width, height);
        return refuse_damaged(reader, problem);
    }
    if (width > PICTURE_MAX_SIDE || height > PICTURE_MAX_SIDE ||
        width * height > PICTURE_MAX_PIXELS)
        return problem_set(problem,
                           "%s: the picture is %" PRId64 "x%" PRId64 ", past the limit of %d "
                           "pixels a side and %d million in all; make it smaller",
                           reader->path, width, height, PICTURE_MAX_SIDE,
                           PICTURE_MAX_PIXELS / 1000000);
    reader->width = (int)width;
    reader->height = (int)height;
    return true;
}

picture_reader_t *picture_reader_open(const char *path, int *width, int *height, problem_t *problem)
{
    picture_reader_t *reader = allocate(1, sizeof *reader);
    reader->path = text_copy(path);
    if (!file_read(path, PICTURE_MAX_FILE_SIZE, &reader->file, problem) ||
        !read_header(reader, problem)) {
        picture_reader_close(reader);
        return NULL;
    }
    *width = reader->width;
    *height = reader->height;
    return reader;
}

static frame_status_t decode_next(picture_reader_t *reader, picture_t *frame, problem_t *problem)
{
    if (reader->format->decode)
        return reader->format->decode(&reader->file, frame, problem) ? FRAME_READ : FRAME_FAILED;
    if (!reader->gif)
        reader->gif = gif_open(&reader->file, problem);
    frame_status_t status = reader->gif ? gif_next(reader->gif, frame, problem) : FRAME_FAILED;
    if (status != FRAME_NONE_LEFT || reader->frames_read > 0)
        return status;
    problem_set(problem, "it has no frames");
    return FRAME_FAILED;
}

frame_status_t picture_reader_next(picture_reader_t *reader, picture_t *frame, problem_t *problem)
{
    *frame = (picture_t){0};
    if (reader->format->decode && reader->frames_read > 0)
        return FRAME_NONE_LEFT;
    *frame = picture_create(reader->width, reader->height);
    frame_status_t status = decode_next(reader, frame, problem);
    if (status == FRAME_FAILED)
        refuse_damaged(reader, problem);
    if (status == FRAME_READ &&
        ++reader->frames_read * reader->width * reader->height > PICTURE_MAX_ANIMATION_PIXELS) {
        problem_set(problem,
                    "%s: its frames pass the limit of %d million pixels in all; make it smaller "
                    "or shorter",
                    reader->path, PICTURE_MAX_ANIMATION_PIXELS / 1000000);
        status = FRAME_FAILED;
    }
    if (status != FRAME_READ)
        picture_free(frame);
    return status;
}

void picture_reader_close(picture_reader_t *reader)
{
    if (!reader)
        return;
    gif_close(reader->gif);
    buffer_free(&reader->file);
    free(reader->path);
    free(reader);
}
