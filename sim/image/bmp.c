// BMP through SDL, and through stb_image for the bit masks that SDL has no pixel format for.
#include <SDL.h>
#include <stb/stb_image.h>
#include <stb/stb_image_write.h>
#include <stdlib.h>
#include <string.h>

#include "sim/image/formats.h"

// Offsets in the file.
enum { AT_PIXELS_START = 10, AT_HEADER_SIZE = 14, AT_WIDTH = 18, AT_DEPTH = 28, AT_CODING = 30 };
enum { OS2_HEADER_SIZE = 12, CODING_PLAIN = 0, CODING_BIT_MASKS = 3 };

// Zero past the end of the file.
static uint32_t field(const buffer_t *file, size_t offset, size_t size)
{
    return offset + size <= file->size ? read_number(file->data + offset, size, false) : 0;
}

static bool is_os2(const buffer_t *file)
{
    return field(file, AT_HEADER_SIZE, 4) == OS2_HEADER_SIZE;
}

static uint32_t coding(const buffer_t *file)
{
    return is_os2(file) ? CODING_PLAIN : field(file, AT_CODING, 4);
}

bool bmp_measure(const buffer_t *file, int64_t *width, int64_t *height, problem_t *problem)
{
    size_t size = is_os2(file) ? 2 : 4;
    if (file->size < AT_WIDTH + 2 * size)
        return problem_set(problem, ENDS_EARLY);
    *width = (int32_t)field(file, AT_WIDTH, size);
    *height = llabs((int32_t)field(file, AT_WIDTH + size, size)); // negative: top row first
    return true;
}

static bool has_every_row(const buffer_t *file, const picture_t *picture)
{
    if (is_os2(file) || (coding(file) != CODING_PLAIN && coding(file) != CODING_BIT_MASKS))
        return true;
    uint64_t row_size = ((uint64_t)picture->width * field(file, AT_DEPTH, 2) + 31) / 32 * 4;
    return field(file, AT_PIXELS_START, 4) + row_size * (uint64_t)picture->height <= file->size;
}

static bool decode_with_sdl(const buffer_t *file, picture_t *picture, problem_t *problem)
{
    SDL_Surface *loaded = SDL_LoadBMP_RW(SDL_RWFromConstMem(file->data, (int)file->size), 1);
    // Without bit masks a fourth byte is padding, whatever it holds.
    bool opaque = coding(file) != CODING_BIT_MASKS;
    Uint32 format = opaque ? SDL_PIXELFORMAT_RGB24 : SDL_PIXELFORMAT_RGBA32;
    SDL_Surface *surface = loaded ? SDL_ConvertSurfaceFormat(loaded, format, 0) : NULL;
    SDL_FreeSurface(loaded);
    if (!surface)
        return problem_set(problem, "%s", SDL_GetError());
    bool good = surface->w == picture->width && surface->h == picture->height;
    size_t width = (size_t)picture->width;
    for (size_t y = 0; good && y < (size_t)picture->height; y++) {
        const uint8_t *row = (const uint8_t *)surface->pixels + y * (size_t)surface->pitch;
        if (opaque)
            memcpy(picture->rgb + y * width * 3, row, width * 3);
        else
            lay_over_black(row, width, picture->rgb + y * width * 3);
    }
    SDL_FreeSurface(surface);
    return good || problem_set(problem, "its header contradicts itself");
}

static bool decode_with_stb(const buffer_t *file, picture_t *picture)
{
    int width, height, channels;
    uint8_t *rgba =
        stbi_load_from_memory(file->data, (int)file->size, &width, &height, &channels, 4);
    bool good = rgba && width == picture->width && height == picture->height;
    if (good)
        lay_over_black(rgba, (size_t)width * (size_t)height, picture->rgb);
    stbi_image_free(rgba);
    return good;
}

bool bmp_decode(const buffer_t *file, picture_t *picture, problem_t *problem)
{
    if (!has_every_row(file, picture))
        return problem_set(problem, ENDS_EARLY);
    return decode_with_sdl(file, picture, problem) ||
           (coding(file) == CODING_BIT_MASKS && decode_with_stb(file, picture));
}

static void append(void *out, void *bytes, int size)
{
    buffer_append(out, bytes, (size_t)size);
}

bool bmp_encode(const picture_t *picture, buffer_t *out, problem_t *problem)
{
    return stbi_write_bmp_to_func(append, out, picture->width, picture->height, 3, picture->rgb) ||
           problem_set(problem, "cannot make a BMP of this picture");
}
