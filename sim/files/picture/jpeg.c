// JPEG through libjpeg.
#include <setjmp.h>
#include <stdio.h>
#include <string.h>

#include <jpeglib.h>

#include <jerror.h>

#include "sim/files/picture/formats.h"

enum { EXIF_MARKER = JPEG_APP0 + 1, MAX_SCANS = 200 };

typedef struct {
    struct jpeg_decompress_struct jpeg;
    struct jpeg_error_mgr errors;
    struct jpeg_progress_mgr progress;
    jmp_buf escape;
    problem_t *problem;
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
        return 0;
    return exif_orientation(marker->data, marker->data_length);
}

static void read_rows(decoder_t *decoder, rgba_picture_t *picture)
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
            uint8_t *pixel = rgba_at(picture, (size_t)x, (size_t)y);
            pixel[3] = 255;
            if (inks) // stored inverted, so black ink scales the others as alpha would
                lay_over_black(row[0] + x * 4, 1, pixel);
            else
                memcpy(pixel, row[0] + x * 3, 3);
        }
    }
    jpeg_finish_decompress(jpeg);
}

// Reads the header, and the pixels too if there is a picture for them.
static bool run(decoder_t *decoder, decoding_t *decoding, rgba_picture_t *picture)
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
    jpeg_mem_src(jpeg, decoding->file.data, decoding->file.size);
    jpeg_save_markers(jpeg, EXIF_MARKER, 0xFFFF);
    jpeg_read_header(jpeg, TRUE);
    decoding->orientation = read_orientation(jpeg->marker_list);
    decoding->width = jpeg->image_width;
    decoding->height = jpeg->image_height;
    if (picture)
        read_rows(decoder, picture);
    jpeg_destroy_decompress(jpeg);
    return true;
}

static bool recognise(const buffer_t *head)
{
    return has_text_at(head, 0, "\xFF\xD8\xFF");
}

static bool measure(decoding_t *decoding, problem_t *problem)
{
    return run(&(decoder_t){.problem = problem}, decoding, NULL);
}

static frame_status_t next(decoding_t *decoding, rgba_picture_t *frame, problem_t *problem)
{
    return run(&(decoder_t){.problem = problem}, decoding, frame) ? FRAME_READ : FRAME_FAILED;
}

const format_t jpeg_format = {
    .name = "JPEG", .recognise = recognise, .measure = measure, .next = next};
