#include "sim/engine/deck/faces.h"

static void perform(deck_faces_t *faces, deck_span_t action)
{
    for (uint32_t i = 0; i < action.count; i++) {
        uint32_t face = faces->deck->moves[action.first + i];
        key_face_t *key = &faces->keys[faces->deck->faces[face].screen];
        *key = (key_face_t){face, .appeared = NEVER, .turn = key->turn + 1, .likely = NO_FACE};
    }
}

deck_faces_t faces_start(const deck_t *deck)
{
    deck_faces_t faces = {deck};
    perform(&faces, deck->start);
    return faces;
}

const deck_face_t *faces_on(const deck_faces_t *faces, int screen)
{
    return &faces->deck->faces[faces->keys[screen].face];
}

static int screen_count(const deck_faces_t *faces)
{
    return (int)faces->deck->start.count;
}

void faces_press(deck_faces_t *faces, int screen)
{
    perform(faces, faces_on(faces, screen)->press);
}

static nanos_t then_time(const deck_faces_t *faces, int screen)
{
    const key_face_t *key = &faces->keys[screen];
    uint32_t after = faces_on(faces, screen)->after_ms;
    return key->appeared == NEVER || key->spent || after == 0 ? NEVER
                                                              : key->appeared + MILLISECONDS(after);
}

nanos_t faces_run(deck_faces_t *faces, nanos_t now)
{
    for (;;) {
        int first = 0;
        for (int screen = 1; screen < screen_count(faces); screen++) {
            if (then_time(faces, screen) < then_time(faces, first))
                first = screen;
        }
        if (then_time(faces, first) > now)
            return then_time(faces, first);
        faces->keys[first].spent = true;
        perform(faces, faces_on(faces, first)->then);
    }
}

const deck_frame_t *faces_frame(const deck_faces_t *faces, int screen, nanos_t now, nanos_t *until)
{
    deck_span_t span = faces_on(faces, screen)->frames;
    const deck_frame_t *frame = &faces->deck->frames[span.first];
    nanos_t appeared = faces->keys[screen].appeared, length = 0;
    *until = NEVER;
    for (uint32_t i = 0; span.count > 1 && i < span.count; i++)
        length += MILLISECONDS(frame[i].delay_ms);
    if (length == 0 || appeared == NEVER)
        return frame;
    *until = now - (now - appeared) % length + MILLISECONDS(frame->delay_ms);
    while (*until <= now)
        *until += MILLISECONDS((++frame)->delay_ms);
    return frame;
}

static void expect(deck_faces_t *faces, deck_span_t action)
{
    for (uint32_t i = 0; i < action.count; i++) {
        uint32_t face = faces->deck->moves[action.first + i];
        faces->keys[faces->deck->faces[face].screen].likely = face;
    }
}

void faces_follow_press(deck_faces_t *faces, int screen)
{
    expect(faces, faces_on(faces, screen)->press);
}

static bool lies_at(const deck_t *deck, uint32_t index, int screen, uint32_t address)
{
    if (index == NO_FACE)
        return false;
    const deck_face_t *face = &deck->faces[index];
    return face->screen == (uint32_t)screen &&
           (address - face->addresses.first < face->addresses.count ||
            address - face->spent.first < face->spent.count);
}

// Faces that look and act alike share their addresses, so the way there tells them apart.
static uint32_t find_face(deck_faces_t *faces, int screen, uint32_t address)
{
    const deck_t *deck = faces->deck;
    const key_face_t *key = &faces->keys[screen];
    if (lies_at(deck, key->likely, screen, address))
        return key->likely;
    if (lies_at(deck, key->face, screen, address))
        return key->face;
    for (int timed = 0; timed < screen_count(faces); timed++) {
        deck_span_t then = faces_on(faces, timed)->then;
        if (lies_at(deck, deck_target(deck, then, screen), screen, address)) {
            expect(faces, then);
            return key->likely;
        }
    }
    for (uint32_t face = 0; face < deck->face_count; face++) {
        if (lies_at(deck, face, screen, address))
            return face;
    }
    return key->face;
}

void faces_follow_address(deck_faces_t *faces, int screen, uint32_t address)
{
    faces->keys[screen].face = find_face(faces, screen, address);
    faces->keys[screen].likely = NO_FACE;
}
