#include "sim/files/picture/picture.h"

#include <stdlib.h>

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

bool picture_load(picture_t *picture, const char *path, problem_t *problem)
{
    *picture = (picture_t){0};
    int width, height;
    picture_reader_t *reader = picture_reader_open(path, &width, &height, problem);
    bool good = reader && picture_reader_next(reader, picture, problem) == FRAME_READ;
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
        good = picture_reader_next(reader, picture, problem) == FRAME_READ;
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
        for (int channel = 0; channel < 3; channel++)
            *rgb++ = (uint8_t)((rgba[channel] * rgba[3] + 127) / 255);
    }
}

uint32_t read_number(const uint8_t *bytes, size_t size, bool big_endian)
{
    uint32_t number = 0;
    for (size_t i = 0; i < size; i++)
        number = number << 8 | bytes[big_endian ? i : size - 1 - i];
    return number;
}
