// Draws every face into the deck, keeping each different image once.
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/files/design/faces/compiled.h"
#include "sim/files/design/faces/paint.h"
#include "sim/files/disk/output.h"

enum { BUCKETS = 4096 };

typedef struct {
    uint64_t checksum;
    uint32_t offset, size;
    uint32_t next; // in its bucket: an index plus 1, or 0
} image_t;

typedef struct {
    compiled_t *compiled;
    studio_t studio;
    image_t *images;
    uint32_t image_count;
    uint32_t buckets[BUCKETS];
    uint32_t face; // being drawn
} drawer_t;

static uint32_t keep_image(drawer_t *drawer, const uint8_t *raw, size_t size)
{
    buffer_t *pixels = &drawer->compiled->deck->pixels;
    uint64_t checksum = output_checksum(0, raw, size);
    uint32_t *bucket = &drawer->buckets[checksum % BUCKETS];
    for (uint32_t at = *bucket; at > 0; at = drawer->images[at - 1].next) {
        const image_t *image = &drawer->images[at - 1];
        if (image->checksum == checksum && image->size == size &&
            memcmp(pixels->data + image->offset, raw, size) == 0)
            return image->offset;
    }
    image_t image = {checksum, (uint32_t)pixels->size, (uint32_t)size, *bucket};
    drawer->images = grow(drawer->images, drawer->image_count, sizeof image);
    drawer->images[drawer->image_count++] = image;
    *bucket = drawer->image_count;
    buffer_append(pixels, raw, size);
    return image.offset;
}

static bool add_frame(drawer_t *drawer, deck_frame_t frame, problem_t *problem)
{
    compiled_t *compiled = drawer->compiled;
    deck_t *deck = compiled->deck;
    deck_span_t *frames = &deck->faces[drawer->face].frames;
    if (frames->count > 0 && deck->frames[deck->frame_count - 1].pixels == frame.pixels) {
        deck->frames[deck->frame_count - 1].delay_ms += frame.delay_ms;
        return true;
    }
    deck->frames = grow(deck->frames, deck->frame_count, sizeof frame);
    deck->frames[deck->frame_count++] = frame;
    frames->count++;
    return (deck->frame_count <= COMPILED_MAX_FRAMES &&
            deck->pixels.size <= COMPILED_MAX_PIXEL_BYTES) ||
           json_refuse(&compiled->outline.json, compiled_face_json(compiled, drawer->face, NULL),
                       problem,
                       "here the design passes the limit of %d frames or %d MiB of pixels; shorten "
                       "its animations",
                       COMPILED_MAX_FRAMES, COMPILED_MAX_PIXEL_BYTES >> 20);
}

static const screen_t *screen_of(const compiled_t *compiled, uint32_t face)
{
    return &compiled->spec->screens[compiled->deck->faces[face].screen];
}

static bool take_frame(void *context, const uint8_t *rgb, uint32_t delay_ms, problem_t *problem)
{
    drawer_t *drawer = context;
    const screen_t *screen = screen_of(drawer->compiled, drawer->face);
    uint8_t raw[SCREEN_MAX_PIXELS * 2];
    pixels_encode(screen->format, rgb, screen_rgb_size(screen) / 3, raw);
    deck_frame_t frame = {keep_image(drawer, raw, deck_image_size(screen)),
                          delay_ms ? delay_ms : 1};
    return add_frame(drawer, frame, problem);
}

// The same face on another key of the same kind, if that has been drawn; else NO_FACE.
static uint32_t find_twin(const compiled_t *compiled, uint32_t face)
{
    const screen_t *screen = screen_of(compiled, face);
    const uint32_t *places = compiled->places[compiled->sources[face] - compiled->outline.faces];
    for (int other = 0; other < compiled->spec->screen_count; other++) {
        const screen_t *shape = &compiled->spec->screens[other];
        if (places[other] < face && shape->width == screen->width &&
            shape->height == screen->height && shape->format == screen->format)
            return places[other];
    }
    return NO_FACE;
}

static bool draw_face(drawer_t *drawer, uint32_t face, problem_t *problem)
{
    static const outline_face_t blank = {.background = NO_COLOR, .color = NO_COLOR};
    compiled_t *compiled = drawer->compiled;
    deck_t *deck = compiled->deck;
    const outline_face_t *source = compiled->sources[face];
    uint32_t twin = source ? find_twin(compiled, face) : NO_FACE;
    drawer->face = face;
    deck->faces[face].frames.first = deck->frame_count;
    if (twin == NO_FACE)
        return paint_face(&drawer->studio, source ? source : &blank, screen_of(compiled, face),
                          take_frame, drawer, problem);
    bool good = true;
    for (uint32_t i = 0; good && i < deck->faces[twin].frames.count; i++)
        good = add_frame(drawer, deck->frames[deck->faces[twin].frames.first + i], problem);
    return good;
}

static bool drop_frame(void *context, const uint8_t *rgb, uint32_t delay_ms, problem_t *problem)
{
    (void)context, (void)rgb, (void)delay_ms, (void)problem;
    return true;
}

// A face that nothing leads to yet must not hide a mistake until something does.
static bool try_unused_faces(drawer_t *drawer, problem_t *problem)
{
    const compiled_t *compiled = drawer->compiled;
    bool good = true;
    for (size_t i = 0; good && i < compiled->outline.face_count; i++)
        good = compiled_portrait(compiled, i) != NO_FACE ||
               paint_face(&drawer->studio, &compiled->outline.faces[i], &compiled->spec->screens[0],
                          drop_frame, NULL, problem);
    return good;
}

bool compiled_draw_faces(compiled_t *compiled, problem_t *problem)
{
    drawer_t *drawer = allocate(1, sizeof *drawer);
    drawer->compiled = compiled;
    drawer->studio.findings = &compiled->findings;
    bool good = true;
    for (uint32_t face = 0; good && face < compiled->deck->face_count; face++)
        good = draw_face(drawer, face, problem);
    good = good && try_unused_faces(drawer, problem);
    studio_close(&drawer->studio);
    free(drawer->images);
    free(drawer);
    return good;
}
