#include "sim/an2356/glyphs.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "devices/pixels.h"
#include "sim/base/memory.h"
#include "sim/files/disk/files.h"

enum { GLYPHS_A_ROW = 16, LARGEST_SYMBOL = 14 };

static uint8_t *glyph_pixel(const picture_t *sheet, symbol_shape_t shape, int index, int x, int y)
{
    int across = sheet->width / shape.width;
    x += index % across * shape.width;
    y += index / across * shape.height;
    return sheet->rgb + (size_t)(y * sheet->width + x) * 3;
}

static bool is_ink(const picture_t *sheet, symbol_shape_t shape, int index, int x, int y)
{
    uint8_t bit = 0;
    pixels_encode(PIXELS_MONO, glyph_pixel(sheet, shape, index, x, y), 1, &bit);
    return bit;
}

static picture_t create_sheet(symbol_shape_t shape, int count)
{
    int across = count < GLYPHS_A_ROW ? count : GLYPHS_A_ROW;
    return picture_create(across * shape.width, (count + across - 1) / across * shape.height);
}

bool glyphs_count(const picture_t *sheet, symbol_shape_t shape, int *count, problem_t *problem)
{
    *count = sheet->width / shape.width * (sheet->height / shape.height);
    if (sheet->width % shape.width == 0 && sheet->height % shape.height == 0 &&
        *count <= SYMBOL_COUNT)
        return true;
    return problem_set(problem,
                       "the picture is %dx%d, but this font takes a grid of 1 to %d glyphs of "
                       "%dx%d, such as %dx%d",
                       sheet->width, sheet->height, SYMBOL_COUNT, shape.width, shape.height,
                       GLYPHS_A_ROW * shape.width, SYMBOL_COUNT / GLYPHS_A_ROW * shape.height);
}

// The first glyph with ink in a column, or -1.
static int first_inked(const picture_t *sheet, symbol_shape_t shape, int count, int x)
{
    for (int index = 0; index < count; index++) {
        for (int y = 0; y < shape.height; y++) {
            if (is_ink(sheet, shape, index, x, y))
                return index;
        }
    }
    return -1;
}

// A large glyph is a column wider than what is stored, and a font may leave its gap on either side.
static bool find_first_column(const picture_t *sheet, symbol_shape_t shape, int count, int *first,
                              problem_t *problem)
{
    int right =
        shape.columns < shape.width ? first_inked(sheet, shape, count, shape.width - 1) : -1;
    *first = right >= 0;
    int left = right >= 0 ? first_inked(sheet, shape, count, 0) : -1;
    return left < 0 ||
           problem_set(problem,
                       "glyph %02X has ink in its last column and glyph %02X in its first, but %zu "
                       "bytes hold only %d columns; leave the last column blank, or add --invert "
                       "if the ink is dark",
                       SYMBOL_FIRST + right, SYMBOL_FIRST + left, symbol_size(shape),
                       shape.columns);
}

bool glyphs_write_array(const picture_t *sheet, symbol_shape_t shape, const char *name,
                        array_writer_t *writer, problem_t *problem)
{
    int count = 0, first = 0;
    if (!glyphs_count(sheet, shape, &count, problem) ||
        !find_first_column(sheet, shape, count, &first, problem))
        return false;
    char remark[80];
    snprintf(remark, sizeof remark, "Symbols of %dx%d pixels, %zu bytes each", shape.width,
             shape.height, symbol_size(shape));
    array_begin(writer, name, remark);
    for (int index = 0; index < count; index++) {
        uint8_t symbol[LARGEST_SYMBOL] = {0};
        for (int x = 0; x < shape.columns; x++) {
            for (int y = 0; y < shape.height; y++) {
                if (is_ink(sheet, shape, index, first + x, y))
                    symbol_set_pixel(shape, symbol, x, y);
            }
        }
        int code = SYMBOL_FIRST + index;
        if (count < SYMBOL_COUNT)
            snprintf(remark, sizeof remark, "symbol %d", index + 1);
        else
            snprintf(remark, sizeof remark, "%02X '%c'", code, isprint(code) ? code : ' ');
        array_add(writer, symbol, symbol_size(shape), remark);
    }
    array_end(writer);
    return true;
}

bool glyphs_decode(const buffer_t *bytes, symbol_shape_t shape, picture_t *sheet,
                   problem_t *problem)
{
    size_t size = symbol_size(shape);
    if (bytes->size % size != 0 || bytes->size / size > SYMBOL_COUNT)
        return problem_set(problem,
                           "the array has %zu bytes, but this font takes 1 to %d symbols of %zu "
                           "bytes; check --font",
                           bytes->size, SYMBOL_COUNT, size);
    int count = (int)(bytes->size / size);
    *sheet = create_sheet(shape, count);
    for (int index = 0; index < count; index++) {
        for (int x = 0; x < shape.width; x++) {
            for (int y = 0; y < shape.height; y++) {
                if (symbol_pixel(shape, bytes->data + (size_t)index * size, x, y))
                    memset(glyph_pixel(sheet, shape, index, x, y), 0xFF, 3);
            }
        }
    }
    return true;
}

static void copy_glyph(picture_t *to, int to_index, const picture_t *from, int from_index,
                       symbol_shape_t shape)
{
    for (int y = 0; y < shape.height; y++)
        memcpy(glyph_pixel(to, shape, to_index, 0, y), glyph_pixel(from, shape, from_index, 0, y),
               (size_t)shape.width * 3);
}

static int is_picture(const struct dirent *entry)
{
    const char *name = entry->d_name;
    return name[0] != '.' &&
           (path_has_extension(name, ".png") || path_has_extension(name, ".bmp") ||
            path_has_extension(name, ".gif") || path_has_extension(name, ".jpg") ||
            path_has_extension(name, ".jpeg"));
}

static bool load_glyph(const char *path, symbol_shape_t shape, bool *taken, picture_t *sheet,
                       problem_t *problem)
{
    const char *name = path_name(path);
    char *end = NULL;
    long code = strtol(name, &end, 16);
    if (end != name + 2 || isalnum((unsigned char)*end) || code < SYMBOL_FIRST ||
        code >= SYMBOL_FIRST + SYMBOL_COUNT)
        return problem_set(
            problem, "%s: name a glyph by its code in hex, from 20 to 7F, as in 41.png", path);
    int index = (int)code - SYMBOL_FIRST;
    if (taken[index])
        return problem_set(problem, "%s: glyph %02lX has another picture too; remove one", path,
                           code);
    taken[index] = true;
    picture_t glyph = {0};
    if (!picture_load_sized(&glyph, path, shape.width, shape.height, problem))
        return false;
    copy_glyph(sheet, index, &glyph, 0, shape);
    picture_free(&glyph);
    return true;
}

bool glyphs_load_folder(const char *folder, symbol_shape_t shape, uint8_t blank, picture_t *sheet,
                        problem_t *problem)
{
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, is_picture, alphasort);
    if (count < 0)
        return problem_set(problem, "cannot read %s: %s", folder, strerror(errno));
    *sheet = create_sheet(shape, SYMBOL_COUNT);
    memset(sheet->rgb, blank, (size_t)sheet->width * (size_t)sheet->height * 3);
    bool taken[SYMBOL_COUNT] = {0};
    bool good = count > 0 ||
                problem_set(problem, "%s has no glyph pictures; name them as in 41.png", folder);
    for (int i = 0; i < count; i++) {
        char *path = path_join(folder, entries[i]->d_name);
        good = good && load_glyph(path, shape, taken, sheet, problem);
        free(path);
        free(entries[i]);
    }
    free(entries);
    return good;
}

char *glyphs_path(const char *folder, int index)
{
    return text_format("%s/%02X.png", folder, SYMBOL_FIRST + index);
}

bool glyphs_save_folder(const picture_t *sheet, symbol_shape_t shape, const char *folder,
                        problem_t *problem)
{
    int count = 0;
    bool good = glyphs_count(sheet, shape, &count, problem);
    picture_t glyph = picture_create(shape.width, shape.height);
    for (int index = 0; good && index < count; index++) {
        char *path = glyphs_path(folder, index);
        copy_glyph(&glyph, 0, sheet, index, shape);
        good = picture_save(&glyph, path, problem);
        free(path);
    }
    picture_free(&glyph);
    return good;
}
