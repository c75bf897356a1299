// Which way up a camera says that its picture is. JPEG, PNG and WebP carry the same record.
#include <string.h>

#include "sim/files/picture/formats.h"

enum { HEADER_SIZE = 8, ENTRY_SIZE = 12, TAG_ORIENTATION = 0x112 };

int exif_orientation(const uint8_t *exif, size_t size)
{
    // JPEG has this label, and some programs copy it into the other formats.
    if (size >= 6 && memcmp(exif, "Exif\0", 6) == 0) {
        exif += 6;
        size -= 6;
    }
    if (size < HEADER_SIZE)
        return 0;
    bool big = exif[0] == 'M';
    uint64_t at = read_number(exif + 4, 4, big);
    size_t count = at + 2 <= size ? read_number(exif + at, 2, big) : 0;
    for (at += 2; count > 0 && at + ENTRY_SIZE <= size; count--, at += ENTRY_SIZE) {
        uint32_t value = read_number(exif + at + 8, 2, big);
        if (read_number(exif + at, 2, big) == TAG_ORIENTATION && value >= 1 && value <= 8)
            return (int)value;
    }
    return 0;
}

void rgba_turn_upright(rgba_picture_t *picture, int orientation)
{
    if (orientation <= 1)
        return;
    bool swapped = orientation >= 5;
    bool mirrored = orientation == 2 || orientation == 3 || orientation == 6 || orientation == 7;
    bool flipped = orientation == 3 || orientation == 4 || orientation >= 7;
    rgba_picture_t upright = rgba_create(swapped ? picture->height : picture->width,
                                         swapped ? picture->width : picture->height);
    size_t width = (size_t)upright.width, height = (size_t)upright.height;
    for (size_t y = 0; y < height; y++) {
        for (size_t x = 0; x < width; x++) {
            size_t across = mirrored ? width - 1 - x : x, down = flipped ? height - 1 - y : y;
            memcpy(rgba_at(&upright, x, y),
                   swapped ? rgba_at(picture, down, across) : rgba_at(picture, across, down), 4);
        }
    }
    rgba_free(picture);
    *picture = upright;
}
