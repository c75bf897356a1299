// Picture files and zipped designs.
#include <dirent.h>
#include <string.h>
#include <zlib.h>

#include "sim/base/memory.h"
#include "sim/files/design/archive.h"
#include "sim/files/disk/files.h"
#include "sim/files/picture/svg_module.h"
#include "tests/fuzz/targets.h"

enum { MOST_PIXELS = 1 << 16 }; // larger pictures only take longer

// Exactly as long as the input, so that reading one byte too many shows.
static buffer_t file_of(const char *signature, const uint8_t *data, size_t size)
{
    buffer_t file = {.size = size, .capacity = size, .memory = allocate(size ? size : 1, 1)};
    file.data = memcpy(file.memory, data, size);
    memcpy(file.data, signature, strnlen(signature, size));
    return file;
}

static void play(buffer_t file)
{
    problem_t problem = {""};
    int width = 0, height = 0;
    bool is_fitted = file.size % 2;
    picture_reader_t *reader = picture_reader_take("picture", &file, &width, &height, &problem);
    require(reader || problem.text[0]);
    if (reader && width * height <= MOST_PIXELS) {
        if (is_fitted)
            picture_reader_resize(reader, width = 5, height = 3);
        rgba_picture_t frame;
        frame_status_t status;
        while ((status = picture_reader_next_rgba(reader, &frame, &problem)) == FRAME_READ) {
            require(frame.width == width && frame.height == height);
            require(picture_reader_delay_ms(reader) >= 0 && picture_reader_plays(reader) >= 0);
            rgba_free(&frame);
        }
        require(status == FRAME_NONE_LEFT || problem.text[0]);
    }
    picture_reader_close(reader);
}

void fuzz_bmp(const uint8_t *data, size_t size)
{
    play(file_of("BM", data, size));
}

void fuzz_gif(const uint8_t *data, size_t size)
{
    play(file_of("GIF8", data, size));
}

// A changed byte would fail its chunk's CRC, so they are all set right.
void fuzz_apng(const uint8_t *data, size_t size)
{
    buffer_t file = file_of("\x89PNG", data, size);
    for (size_t at = 8, length; at + 12 <= size; at += 12 + length) {
        length = read_number(file.data + at, 4, true);
        if (length > size - at - 12)
            break;
        uLong sum = crc32_z(0, file.data + at + 4, length + 4);
        for (size_t i = 0; i < 4; i++)
            file.data[at + 8 + length + i] = (uint8_t)(sum >> (24 - 8 * i));
    }
    play(file);
}

void fuzz_exif(const uint8_t *data, size_t size)
{
    int orientation = exif_orientation(data, size);
    require(orientation >= 0 && orientation <= 8);
}

static svg_t *open_nothing(const buffer_t *text, double *width, double *height, problem_t *problem)
{
    (void)problem;
    *width = (double)text->size / 7;
    *height = 1;
    return (svg_t *)text;
}

static bool draw_nothing(svg_t *svg, framing_t framing, rgba_picture_t *picture, problem_t *problem)
{
    (void)svg, (void)framing, (void)picture, (void)problem;
    return true;
}

// Our own unpacking and search for links, without librsvg.
void fuzz_svg(const uint8_t *data, size_t size)
{
    static const svg_module_t module = {.open = open_nothing, .draw = draw_nothing};
    decoding_t decoding = {.name = "picture", .file = file_of("", data, size), .module = &module};
    rgba_picture_t frame = rgba_create(1, 1);
    problem_t problem;
    if (picture_is_recognised(&decoding.file) && svg_format.measure(&decoding, &problem))
        require(decoding.width >= 1 && svg_format.next(&decoding, &frame, &problem) == FRAME_READ);
    rgba_free(&frame);
    buffer_free(&decoding.file);
}

// Nothing may appear beside the folder that it is unpacked into.
void fuzz_zip(const uint8_t *data, size_t size)
{
    problem_t problem = {""};
    char *outer = folder_make_temporary(&problem);
    require(outer != NULL);
    char *inner = path_join(outer, "design");
    buffer_t file = file_of("", data, size);
    require(folder_make(inner, &problem));
    require(archive_unpack(&file, inner, &problem) || problem.text[0]);
    DIR *listing = opendir(outer);
    require(listing != NULL);
    size_t entries = 0;
    while (readdir(listing))
        entries++;
    closedir(listing);
    require(entries == 3); // with . and ..
    tree_remove(outer);
    buffer_free(&file);
    free(inner);
    free(outer);
}
