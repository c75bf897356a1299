// JPEG through libjpeg, turned upright as its Exif data asks.
#include <setjmp.h>
#include <stdio.h>
#include <string.h>

#include <jpeglib.h>

#include <jerror.h>

#include "sim/files/picture/formats.h"

enum { EXIF_MARKER = JPEG_APP0 + 1, EXIF_ORIENTATION = 0x112, MAX_SCANS = 200 };

typedef struct {
    struct jpeg_decompress_struct jpeg;
    struct jpeg_error_mgr errors;
    struct jpeg_progress_mgr progress;
    jmp_buf escape;
    problem_t *problem;
    int orientation; // Exif's 1 to 8; from 5 up, rows are stored as columns
    int64_t width, height;
} decoder_t;

static void on_error(j_common_ptr jpeg)
{
    decoder_t *decoder = jpeg->client_data;
    char message[JMSG_LENGTH_MAX];
    jpeg->err->format_message(jpeg, message);
    problem_set(decoder->problem, "%s",
                jpeg->err->msg_code == JWRN_JPEG_EOF ? ENDS_EARLY : message);
    longjmp(decoder->escape, 1);
}

// libjpeg only warns of missing data, and paints it grey.
static void on_message(j_common_ptr jpeg, int level)
{
    int code = jpeg->err->msg_code;
    if (level < 0 && (code == JWRN_JPEG_EOF || code == JWRN_HIT_MARKER ||
                      code == JWRN_HUFF_BAD_CODE || code == JWRN_MUST_RESYNC))
        on_error(jpeg);
}

// Each scan of a progressive file costs a pass over the picture. Real ones have about ten.
static void limit_scans(j_common_ptr jpeg)
{
    decoder_t *decoder = jpeg->client_data;
    if (decoder->jpeg.input_scan_number <= MAX_SCANS)
        return;
    problem_set(decoder->problem, "it has more than the limit of %d scans", MAX_SCANS);
    longjmp(decoder->escape, 1);
}

static int read_orientation(const struct jpeg_marker_struct *marker)
{
    while (marker && (marker->data_length < 14 || memcmp(marker->data, "Exif\0", 6) != 0))
        marker = marker->next;
    if (!marker)
        return 1;
    const uint8_t *tiff = marker->data + 6;
    size_t size = marker->data_length - 6;
    bool big = tiff[0] == 'M';
    size_t at = read_number(tiff + 4, 4, big);
    size_t count = at + 2 <= size ? read_number(tiff + at, 2, big) : 0;
    for (at += 2; count > 0 && at + 12 <= size; count--, at += 12) {
        uint32_t value = read_number(tiff + at + 8, 2, big);
        if (read_number(tiff + at, 2, big) == EXIF_ORIENTATION && value >= 1 && value <= 8)
            return (int)value;
    }
    return 1;
}

static uint8_t *upright_pixel(const picture_t *picture, int orientation, int x, int y)
{
    int across = orientation >= 5 ? y : x, down = orientation >= 5 ? x : y;
    if (orientation == 2 || orientation == 3 || orientation == 6 || orientation == 7)
        across = picture->width - 1 - across;
    if (orientation == 3 || orientation == 4 || orientation >= 7)
        down = picture->height - 1 - down;
    return picture->rgb + ((size_t)down * (size_t)picture->width + (size_t)across) * 3;
}

static void read_rows(decoder_t *decoder, picture_t *picture)
{
    struct jpeg_decompress_struct *jpeg = &decoder->jpeg;
    bool inks = jpeg->num_components == 4;
    jpeg->out_color_space = inks ? JCS_CMYK : JCS_RGB;
    jpeg_start_decompress(jpeg);
    JSAMPARRAY row =
        jpeg->mem->alloc_sarray((j_common_ptr)jpeg, JPOOL_IMAGE, jpeg->output_width * 4, 1);
    for (int y = 0; y < (int)jpeg->output_height; y++) {
        jpeg_read_scanlines(jpeg, row, 1);
        for (int x = 0; x < (int)jpeg->output_width; x++) {
            uint8_t *pixel = upright_pixel(picture, decoder->orientation, x, y);
            if (inks) // stored inverted, so black ink scales the others as alpha would
                lay_over_black(row[0] + x * 4, 1, pixel);
            else
                memcpy(pixel, row[0] + x * 3, 3);
        }
    }
    jpeg_finish_decompress(jpeg);
}

// Reads the header, and the pixels too if there is a picture for them.
static bool run(decoder_t *decoder, const buffer_t *file, picture_t *picture)
{
    struct jpeg_decompress_struct *jpeg = &decoder->jpeg;
    jpeg->err = jpeg_std_error(&decoder->errors);
    jpeg->client_data = decoder;
    decoder->errors.error_exit = on_error;
    decoder->errors.emit_message = on_message;
    decoder->progress.progress_monitor = limit_scans;
    if (setjmp(decoder->escape)) {
        jpeg_destroy_decompress(&decoder->jpeg);
        return false;
    }
    jpeg_create_decompress(jpeg);
    jpeg->progress = &decoder->progress;
    jpeg_mem_src(jpeg, file->data, file->size);
    jpeg_save_markers(jpeg, EXIF_MARKER, 0xFFFF);
    jpeg_read_header(jpeg, TRUE);
    decoder->orientation = read_orientation(jpeg->marker_list);
    decoder->width = decoder->orientation >= 5 ? jpeg->image_height : jpeg->image_width;
    decoder->height = decoder->orientation >= 5 ? jpeg->image_width : jpeg->image_height;
    if (picture)
        read_rows(decoder, picture);
    jpeg_destroy_decompress(jpeg);
    return true;
}

bool jpeg_measure(const buffer_t *file, int64_t *width, int64_t *height, problem_t *problem)
{
    decoder_t decoder = {.problem = problem};
    bool good = run(&decoder, file, NULL);
    *width = decoder.width;
    *height = decoder.height;
    return good;
}

bool jpeg_decode(const buffer_t *file, picture_t *picture, problem_t *problem)
{
    decoder_t decoder = {.problem = problem};
    return run(&decoder, file, picture);
}
