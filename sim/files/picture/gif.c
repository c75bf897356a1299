// GIF through giflib, a frame at a time, each drawn over what the last one left.
#include <gif_lib.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/files/picture/formats.h"

struct gif {
    GifFileType *file;
    const uint8_t *next, *end;
    picture_t canvas; // what the next frame is drawn over
};

bool gif_measure(const buffer_t *file, int64_t *width, int64_t *height, problem_t *problem)
{
    if (file->size < 10)
        return problem_set(problem, ENDS_EARLY);
    *width = read_number(file->data + 6, 2, false);
    *height = read_number(file->data + 8, 2, false);
    return true;
}

static int read_bytes(GifFileType *file, GifByteType *out, int wanted)
{
    gif_t *gif = file->UserData;
    if (wanted > gif->end - gif->next)
        return 0;
    memcpy(out, gif->next, (size_t)wanted);
    gif->next += wanted;
    return wanted;
}

static bool refuse(int error, problem_t *problem)
{
    const char *cause = error == D_GIF_ERR_READ_FAILED ? ENDS_EARLY : GifErrorString(error);
    return problem_set(problem, "%s", cause ? cause : "a frame is damaged");
}

gif_t *gif_open(const buffer_t *file, problem_t *problem)
{
    gif_t *gif = allocate(1, sizeof *gif);
    *gif = (gif_t){.next = file->data, .end = file->data + file->size};
    int error = 0;
    gif->file = DGifOpen(gif, read_bytes, &error);
    if (!gif->file) {
        refuse(error, problem);
        free(gif);
        return NULL;
    }
    gif->canvas = picture_create(gif->file->SWidth, gif->file->SHeight);
    return gif;
}

static bool read_extension(gif_t *gif, GraphicsControlBlock *control, problem_t *problem)
{
    int code;
    GifByteType *block;
    if (!DGifGetExtension(gif->file, &code, &block))
        return refuse(gif->file->Error, problem);
    if (code == GRAPHICS_EXT_FUNC_CODE && block)
        DGifExtensionToGCB(block[0], block + 1, control);
    while (block) {
        if (!DGifGetExtensionNext(gif->file, &block))
            return refuse(gif->file->Error, problem);
    }
    return true;
}

static uint8_t *pixel_at(const picture_t *picture, int x, int y)
{
    return picture->rgb + ((size_t)y * (size_t)picture->width + (size_t)x) * 3;
}

// Draws one row on the frame, and leaves on the canvas what the frame's disposal method says.
static void draw_row(gif_t *gif, const GraphicsControlBlock *control, const GifPixelType *row,
                     int y, picture_t *frame)
{
    const GifImageDesc *area = &gif->file->Image;
    const ColorMapObject *palette = area->ColorMap ? area->ColorMap : gif->file->SColorMap;
    for (int i = 0, x = area->Left; i < area->Width && x < frame->width; i++, x++) {
        uint8_t *pixel = pixel_at(frame, x, y);
        if (row[i] != control->TransparentColor) {
            GifColorType color =
                row[i] < palette->ColorCount ? palette->Colors[row[i]] : (GifColorType){0};
            memcpy(pixel, (uint8_t[]){color.Red, color.Green, color.Blue}, 3);
        }
        if (control->DisposalMode == DISPOSE_BACKGROUND) // transparent, as browsers take it
            memset(pixel_at(&gif->canvas, x, y), 0, 3);
        else if (control->DisposalMode != DISPOSE_PREVIOUS)
            memcpy(pixel_at(&gif->canvas, x, y), pixel, 3);
    }
}

static bool read_frame(gif_t *gif, const GraphicsControlBlock *control, picture_t *frame,
                       problem_t *problem)
{
    static const int first_rows[] = {0, 4, 2, 1}, row_steps[] = {8, 8, 4, 2};
    const GifImageDesc *area = &gif->file->Image;
    if (!DGifGetImageHeader(gif->file))
        return refuse(gif->file->Error, problem);
    if (!area->ColorMap && !gif->file->SColorMap)
        return refuse(D_GIF_ERR_NO_COLOR_MAP, problem);
    if (area->Width < 1 || area->Height < 1 || area->Width > frame->width ||
        area->Height > frame->height)
        return problem_set(problem, "a frame is %dx%d in a picture of %dx%d", area->Width,
                           area->Height, frame->width, frame->height);
    memcpy(frame->rgb, gif->canvas.rgb, (size_t)frame->width * (size_t)frame->height * 3);
    GifPixelType row[PICTURE_MAX_SIDE];
    for (int pass = 0; pass < (area->Interlace ? 4 : 1); pass++) {
        for (int y = first_rows[pass]; y < area->Height;
             y += area->Interlace ? row_steps[pass] : 1) {
            if (!DGifGetLine(gif->file, row, area->Width))
                return refuse(gif->file->Error, problem);
            if (area->Top + y < frame->height)
                draw_row(gif, control, row, area->Top + y, frame);
        }
    }
    return true;
}

frame_status_t gif_next(gif_t *gif, picture_t *frame, problem_t *problem)
{
    GraphicsControlBlock control = {.TransparentColor = NO_TRANSPARENT_COLOR};
    for (;;) {
        GifRecordType type;
        if (!DGifGetRecordType(gif->file, &type)) {
            refuse(gif->file->Error, problem);
            return FRAME_FAILED;
        }
        if (type == TERMINATE_RECORD_TYPE)
            return FRAME_NONE_LEFT;
        if (type == IMAGE_DESC_RECORD_TYPE)
            return read_frame(gif, &control, frame, problem) ? FRAME_READ : FRAME_FAILED;
        if (!read_extension(gif, &control, problem))
            return FRAME_FAILED;
    }
}

void gif_close(gif_t *gif)
{
    if (!gif)
        return;
    DGifCloseFile(gif->file, NULL);
    picture_free(&gif->canvas);
    free(gif);
}
