// WebP through libwebp, whose player takes a still picture as one frame.
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/files/picture/formats.h"
#include "sim/files/picture/webp_module.h"

typedef struct {
    WebPAnimDecoder *decoder;
    int elapsed_ms;
} webp_t;

static bool recognise(const buffer_t *head)
{
    return has_text_at(head, 0, "RIFF") && has_text_at(head, 8, "WEBP");
}

static bool measure(decoding_t *decoding, problem_t *problem)
{
    const webp_module_t *lib = decoding->module;
    WebPData data = {decoding->file.data, decoding->file.size};
    WebPDemuxer *parts = lib->WebPDemuxInternal(&data, 0, NULL, WEBP_DEMUX_ABI_VERSION);
    if (!parts)
        return problem_set(problem, "it is damaged, or ends too soon");
    decoding->width = lib->WebPDemuxGetI(parts, WEBP_FF_CANVAS_WIDTH);
    decoding->height = lib->WebPDemuxGetI(parts, WEBP_FF_CANVAS_HEIGHT);
    decoding->has_frames = lib->WebPDemuxGetI(parts, WEBP_FF_FORMAT_FLAGS) & ANIMATION_FLAG;
    if (decoding->has_frames)
        decoding->plays = (int)lib->WebPDemuxGetI(parts, WEBP_FF_LOOP_COUNT);
    WebPChunkIterator exif;
    if (lib->WebPDemuxGetChunk(parts, "EXIF", 1, &exif))
        decoding->orientation = exif_orientation(exif.chunk.bytes, exif.chunk.size);
    lib->WebPDemuxReleaseChunkIterator(&exif);
    lib->WebPDemuxDelete(parts);
    return true;
}

static frame_status_t next(decoding_t *decoding, rgba_picture_t *frame, problem_t *problem)
{
    const webp_module_t *lib = decoding->module;
    webp_t *webp = decoding->state;
    if (!webp) {
        WebPData data = {decoding->file.data, decoding->file.size};
        webp = decoding->state = allocate(1, sizeof *webp);
        webp->decoder = lib->WebPAnimDecoderNewInternal(&data, NULL, WEBP_DEMUX_ABI_VERSION);
    }
    if (webp->decoder && !lib->WebPAnimDecoderHasMoreFrames(webp->decoder))
        return FRAME_NONE_LEFT;
    uint8_t *rgba;
    int ends_ms;
    if (!webp->decoder || !lib->WebPAnimDecoderGetNext(webp->decoder, &rgba, &ends_ms)) {
        problem_set(problem, "a frame is damaged");
        return FRAME_FAILED;
    }
    memcpy(frame->rgba, rgba, rgba_size(frame));
    decoding->delay_ms = (int)((unsigned)ends_ms - (unsigned)webp->elapsed_ms); // it may wrap
    webp->elapsed_ms = ends_ms;
    return FRAME_READ;
}

static void close_webp(decoding_t *decoding)
{
    const webp_module_t *lib = decoding->module;
    webp_t *webp = decoding->state;
    lib->WebPAnimDecoderDelete(webp->decoder);
    free(webp);
}

const format_t webp_format = {
    .name = "WebP",
    .module = "webp",
    .if_absent = "oledsim-webp.so, which reads WebP, is missing; install the package "
                 "oledsim-headless again",
    .recognise = recognise,
    .measure = measure,
    .next = next,
    .close = close_webp,
};
