// PNG through libpng. Stored values are taken as they are, with no gamma or colour profile.
#include <png.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/files/picture/formats.h"

static bool recognise(const buffer_t *head)
{
    return has_text_at(head, 0, "\x89PNG");
}

static bool measure(decoding_t *decoding, problem_t *problem)
{
    const buffer_t *file = &decoding->file;
    if (file->size < 24 || !has_text_at(file, 12, "IHDR"))
        return problem_set(problem, "its header is missing");
    decoding->width = read_number(file->data + 16, 4, true);
    decoding->height = read_number(file->data + 20, 4, true);
    png_read_extras(decoding);
    return true;
}

static void on_error(png_structp png, png_const_charp message)
{
    problem_set(png_get_error_ptr(png), "%s", message);
    png_longjmp(png, 1);
}

static void ignore_warning(png_structp png, png_const_charp message)
{
    (void)png;
    (void)message;
}

static void read_bytes(png_structp png, png_bytep out, size_t size)
{
    buffer_t *left = png_get_io_ptr(png);
    if (size > left->size)
        png_error(png, ENDS_EARLY);
    memcpy(out, left->data, size);
    left->data += size;
    left->size -= size;
}

static void read_rows(png_structp png, png_infop info, uint8_t *rgba)
{
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1);
    png_read_info(png, info);
    png_set_expand(png);
    png_set_strip_16(png);
    png_set_gray_to_rgb(png);
    png_set_add_alpha(png, 0xFF, PNG_FILLER_AFTER);
    int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    for (int pass = 0; pass < passes; pass++) {
        for (size_t y = 0; y < png_get_image_height(png, info); y++)
            png_read_row(png, rgba + y * png_get_rowbytes(png, info), NULL);
    }
    png_read_end(png, NULL);
}

static bool try_read_rows(png_structp png, png_infop info, uint8_t *rgba)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    read_rows(png, info, rgba);
    return true;
}

bool png_decode(const buffer_t *file, rgba_picture_t *frame, problem_t *problem)
{
    png_structp png =
        png_create_read_struct(PNG_LIBPNG_VER_STRING, problem, on_error, ignore_warning);
    png_infop info = png_create_info_struct(png);
    buffer_t left = *file;
    png_set_read_fn(png, &left, read_bytes);
    bool good =
        info ? try_read_rows(png, info, frame->rgba) : problem_set(problem, "out of memory");
    png_destroy_read_struct(&png, &info, NULL);
    return good;
}

static frame_status_t next(decoding_t *decoding, rgba_picture_t *frame, problem_t *problem)
{
    if (decoding->has_frames)
        return apng_next(decoding, frame, problem);
    return png_decode(&decoding->file, frame, problem) ? FRAME_READ : FRAME_FAILED;
}

const format_t png_format = {
    .name = "PNG", .recognise = recognise, .measure = measure, .next = next, .close = apng_close};

bool png_encode(const picture_t *picture, buffer_t *out, problem_t *problem)
{
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)picture->width,
                       .height = (png_uint_32)picture->height,
                       .format = PNG_FORMAT_RGB};
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
    void *memory = allocate(size, 1);
    bool good = png_image_write_to_memory(&image, memory, &size, 0, picture->rgb, 0, NULL);
    if (good)
        buffer_append(out, memory, size);
    free(memory);
    return good || problem_set(problem, "cannot make a PNG of this picture: %s", image.message);
}
