#include "sim/files/picture/picture.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/files/disk/files.h"
#include "sim/files/picture/formats.h"

picture_t picture_create(int width, int height)
{
    return (picture_t){width, height, allocate((size_t)width * (size_t)height, 3)};
}

void picture_free(picture_t *picture)
{
    free(picture->rgb);
    *picture = (picture_t){0};
}

rgba_picture_t rgba_create(int width, int height)
{
    return (rgba_picture_t){width, height, allocate((size_t)width * (size_t)height, 4)};
}

void rgba_free(rgba_picture_t *picture)
{
    free(picture->rgba);
    *picture = (rgba_picture_t){0};
}

static bool read_still(picture_reader_t *reader, picture_t *picture, problem_t *problem)
{
    picture_reader_skip_png_frames(reader);
    return picture_reader_next(reader, picture, problem) == FRAME_READ;
}

bool picture_load(picture_t *picture, const char *path, problem_t *problem)
{
    return picture_load_fitted(picture, path, NULL, FIT_NONE, problem);
}

bool picture_load_fitted(picture_t *picture, const char *path, const screen_t *screen, fit_t fit,
                         problem_t *problem)
{
    *picture = (picture_t){0};
    int width, height;
    picture_reader_t *reader = picture_reader_open(path, &width, &height, problem);
    if (reader && fit != FIT_NONE)
        picture_reader_fit_screen(reader, screen, fit);
    bool good = reader && read_still(reader, picture, problem);
    picture_reader_close(reader);
    return good;
}

bool picture_load_sized(picture_t *picture, const char *path, int width, int height,
                        problem_t *problem)
{
    *picture = (picture_t){0};
    int found_width, found_height;
    picture_reader_t *reader = picture_reader_open(path, &found_width, &found_height, problem);
    if (!reader)
        return false;
    bool good;
    if (found_width == width && found_height == height)
        good = read_still(reader, picture, problem);
    else
        good = problem_set(problem, "%s: the picture is %dx%d, but %dx%d is needed; resize it",
                           path, found_width, found_height, width, height);
    picture_reader_close(reader);
    return good;
}

bool picture_save(const picture_t *picture, const char *path, problem_t *problem)
{
    buffer_t file = {0};
    bool good = true;
    if (path_has_extension(path, ".bmp"))
        bmp_encode(picture, &file);
    else
        good = png_encode(picture, &file, problem);
    good = good ? file_write(path, file.data, file.size, problem)
                : problem_prefix(problem, "%s: ", path);
    buffer_free(&file);
    return good;
}

void lay_over_black(const uint8_t *rgba, size_t count, uint8_t *rgb)
{
    for (size_t i = 0; i < count; i++, rgba += 4) {
        for (int channel = 0, alpha = rgba[3]; channel < 3; channel++)
            *rgb++ = (uint8_t)((rgba[channel] * alpha + 127) / 255);
    }
}

bool has_text_at(const buffer_t *file, size_t offset, const char *text)
{
    size_t length = strlen(text);
    return offset + length <= file->size && memcmp(file->data + offset, text, length) == 0;
}

uint32_t read_number(const uint8_t *bytes, size_t size, bool big_endian)
{
    uint32_t number = 0;
    for (size_t i = 0; i < size; i++)
        number = number << 8 | bytes[big_endian ? i : size - 1 - i];
    return number;
}
