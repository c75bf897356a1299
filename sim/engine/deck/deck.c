#include "sim/engine/deck/deck.h"

#include <stdlib.h>

void deck_free(deck_t *deck)
{
    if (!deck)
        return;
    free(deck->faces);
    free(deck->frames);
    free(deck->moves);
    buffer_free(&deck->pixels);
    buffer_free(&deck->texts);
    free(deck);
}

const char *deck_text(const deck_t *deck, uint32_t offset)
{
    return buffer_text(&deck->texts) + offset;
}

size_t deck_image_size(const screen_t *screen)
{
    return pixels_size(screen->format, screen_rgb_size(screen) / 3);
}

void deck_frame_rgb(const deck_t *deck, const deck_frame_t *frame, const screen_t *screen,
                    uint8_t *rgb)
{
    pixels_decode(screen->format, deck->pixels.data + frame->pixels, screen_rgb_size(screen) / 3,
                  rgb);
}

uint32_t deck_target(const deck_t *deck, deck_span_t action, int screen)
{
    for (uint32_t i = 0; i < action.count; i++) {
        uint32_t face = deck->moves[action.first + i];
        if (deck->faces[face].screen == (uint32_t)screen)
            return face;
    }
    return NO_FACE;
}
