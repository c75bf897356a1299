#include "sim/an2356/sprite.h"

#include <stdio.h>
#include <string.h>

#include "devices/chips/ssd0323/ssd0323.h"

enum { HEADER_SIZE = 12, WINDOW_SIZE = 5, DATA_FLAG = 0x80 };
enum { X_START = 3, X_END = 4, Y_START = 8, Y_END = 9 };

static void make_header(sprite_place_t place, int columns, int rows, uint8_t header[HEADER_SIZE])
{
    int count = columns * rows;
    const int fields[HEADER_SIZE] = {
        0x00,
        0x03,
        0x15,
        place.x,
        place.x + columns - 1, // the columns
        0x00,
        0x03,
        0x75,
        place.y,
        place.y + rows - 1, // the rows
        DATA_FLAG | count >> 8,
        count,
    };
    for (int i = 0; i < HEADER_SIZE; i++)
        header[i] = (uint8_t)fields[i];
}

static uint8_t *row_from_bottom(const picture_t *picture, int row)
{
    return picture->rgb + (size_t)(picture->height - 1 - row) * (size_t)picture->width * 3;
}

bool sprite_write(const picture_t *picture, sprite_place_t place, const char *name,
                  array_writer_t *writer, problem_t *problem)
{
    int columns = (picture->width + 1) / 2, rows = picture->height;
    if (place.x + columns > SSD0323_COLUMNS || place.y + rows > SSD0323_ROWS)
        return problem_set(problem,
                           "a sprite of %dx%d at %d,%d passes the edge of the chip's %dx%d pixels; "
                           "move it, make it smaller, or add --fit",
                           picture->width, rows, place.x, place.y, SSD0323_COLUMNS * 2,
                           SSD0323_ROWS);
    char remark[80];
    uint8_t header[HEADER_SIZE], cells[SSD0323_COLUMNS];
    make_header(place, columns, rows, header);
    snprintf(remark, sizeof remark, "A sprite of %dx%d pixels for oledWriteROMSprite", columns * 2,
             rows);
    array_begin(writer, name, remark);
    array_add(writer, header, WINDOW_SIZE, "columns");
    array_add(writer, header + WINDOW_SIZE, WINDOW_SIZE, "rows");
    array_add(writer, header + 2 * WINDOW_SIZE, 2, "count of data bytes");
    for (int row = 0; row < rows; row++) {
        pixels_encode(PIXELS_GREY4, row_from_bottom(picture, row), (size_t)picture->width, cells);
        snprintf(remark, sizeof remark, "row %d", place.y + row);
        array_add(writer, cells, (size_t)columns, remark);
    }
    array_end(writer);
    return true;
}

bool sprite_decode(const buffer_t *bytes, picture_t *picture, sprite_place_t *place,
                   problem_t *problem)
{
    uint8_t header[HEADER_SIZE] = {0}, proper[HEADER_SIZE];
    if (bytes->size >= HEADER_SIZE)
        memcpy(header, bytes->data, HEADER_SIZE);
    *place = (sprite_place_t){header[X_START], header[Y_START]};
    int columns = header[X_END] - place->x + 1, rows = header[Y_END] - place->y + 1;
    make_header(*place, columns, rows, proper);
    if (columns < 1 || rows < 1 || memcmp(header, proper, 2 * WINDOW_SIZE) != 0)
        return problem_set(problem,
                           "the array is no sprite, which starts 00 03 15 XSTART XEND 00 03 75 "
                           "YSTART YEND; for a font, add --font small or --font large");
    size_t count = (size_t)columns * (size_t)rows;
    if (memcmp(header, proper, HEADER_SIZE) != 0 || bytes->size != HEADER_SIZE + count)
        return problem_set(problem,
                           "the sprite's window needs the count %02X %02X and %zu data bytes, but "
                           "it has %02X %02X and %zu; fix the one or the other",
                           proper[10], proper[11], count, header[10], header[11],
                           bytes->size - HEADER_SIZE);
    *picture = picture_create(columns * 2, rows);
    for (int row = 0; row < rows; row++)
        pixels_decode(PIXELS_GREY4, bytes->data + HEADER_SIZE + row * columns,
                      (size_t)picture->width, row_from_bottom(picture, row));
    return true;
}
