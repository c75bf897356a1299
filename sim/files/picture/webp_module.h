// libwebp as a module.
#pragma once

#include <webp/demux.h>

#define WEBP_FUNCTIONS(X)                                                                          \
    X(WebPAnimDecoderDelete)                                                                       \
    X(WebPAnimDecoderGetNext)                                                                      \
    X(WebPAnimDecoderHasMoreFrames)                                                                \
    X(WebPAnimDecoderNewInternal)                                                                  \
    X(WebPDemuxDelete)                                                                             \
    X(WebPDemuxGetChunk)                                                                           \
    X(WebPDemuxGetI)                                                                               \
    X(WebPDemuxInternal)                                                                           \
    X(WebPDemuxReleaseChunkIterator)

#define WEBP_MEMBER(name) __typeof__(name) *(name);

typedef struct {
    const char *version;
    WEBP_FUNCTIONS(WEBP_MEMBER)
} webp_module_t;
