#include "sim/engine/deck/decks.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/engine/deck/seat.h"

struct decks {
    scheduler_t *scheduler;
    rig_t *rig;
    seat_t **seats; // by unit; NULL without a deck
    unsigned listened;
    uint64_t loads;
    bool closed; // to playing
};

struct deck_mark {
    uint64_t serial; // 0 if it had no deck
    bool playing;
    nanos_t time;
    deck_faces_t faces;
};

static seat_t *seat_of(const decks_t *decks, const unit_t *unit)
{
    return decks->seats[unit_info(unit)->index];
}

static void on_line_event(void *context, const event_t *event)
{
    seat_t *seat = seat_of(context, event->unit);
    if (seat)
        seat_hear(seat, event);
}

decks_t *decks_create(scheduler_t *scheduler)
{
    decks_t *decks = allocate(1, sizeof *decks);
    *decks = (decks_t){scheduler, scheduler->rig,
                       allocate(rig_unit_count(scheduler->rig), sizeof(seat_t *))};
    rig_listen(decks->rig, EVENT_MASK(EVENT_HOST_BYTES) | EVENT_MASK(EVENT_STATE), on_line_event,
               decks);
    return decks;
}

void decks_destroy(decks_t *decks)
{
    if (!decks)
        return;
    for (size_t i = 0; i < rig_unit_count(decks->rig); i++)
        seat_destroy(decks->seats[i]);
    rig_unlisten(decks->rig, on_line_event, decks);
    free(decks->seats);
    free(decks);
}

void decks_load(decks_t *decks, unit_t *unit, deck_t *deck)
{
    seat_t **seat = &decks->seats[unit_info(unit)->index];
    seat_destroy(*seat);
    *seat = NULL;
    if (!deck)
        return;
    // Not before there is a deck, since frequent events cost time once anyone listens.
    unsigned wanted = unit_spec(unit)->desc->design_layout == DESIGN_CARD
                          ? EVENT_MASK(EVENT_SCREEN) | EVENT_MASK(EVENT_KEY)
                          : EVENT_MASK(EVENT_DEVICE_BYTES);
    if (!(decks->listened & wanted))
        rig_listen(decks->rig, wanted, on_line_event, decks);
    decks->listened |= wanted;
    *seat = seat_create(decks->scheduler, unit, deck);
    (*seat)->serial = ++decks->loads;
    (*seat)->playing &= !decks->closed;
}

const deck_t *decks_deck(const decks_t *decks, const unit_t *unit)
{
    return seat_of(decks, unit) ? seat_of(decks, unit)->deck : NULL;
}

void decks_give_way(decks_t *decks)
{
    decks->closed = true;
    for (size_t i = 0; i < rig_unit_count(decks->rig); i++) {
        if (decks->seats[i] && decks->seats[i]->playing)
            seat_give_way(decks->seats[i]);
    }
}

static bool has_a_frame_of(const seat_t *seat, int screen, const deck_face_t *face)
{
    const screen_t *shape = &unit_spec(seat->unit)->screens[screen];
    uint8_t *rgb = allocate(1, screen_rgb_size(shape)), *raw = allocate(1, deck_image_size(shape));
    unit_render(seat->unit, screen, VIEW_PIXELS, rgb);
    pixels_encode(shape->format, rgb, screen_rgb_size(shape) / 3, raw);
    bool found = false;
    for (uint32_t i = 0; i < face->frames.count && !found; i++)
        found =
            memcmp(raw, seat->deck->pixels.data + seat->deck->frames[face->frames.first + i].pixels,
                   deck_image_size(shape)) == 0;
    free(rgb);
    free(raw);
    return found;
}

// The pixels decide, since a host, a fault or a power cycle may have changed them.
const deck_face_t *decks_face(decks_t *decks, const unit_t *unit, int screen)
{
    seat_t *seat = seat_of(decks, unit);
    if (!seat)
        return NULL;
    uint32_t candidates[] = {seat_faces(seat)->keys[screen].face,
                             seat->player ? deck_player_drawn_face(seat->player, screen) : NO_FACE};
    uint64_t changes = unit_info(unit)->changes[screen] + 1;
    for (size_t i = 0; i < COUNT_OF(candidates) && candidates[i] != NO_FACE; i++) {
        const deck_face_t *face = &seat->deck->faces[candidates[i]];
        if (seat->seen[screen][i].changes != changes || seat->seen[screen][i].face != candidates[i])
            seat->seen[screen][i].shows = has_a_frame_of(seat, screen, face);
        seat->seen[screen][i].changes = changes;
        seat->seen[screen][i].face = candidates[i];
        if (seat->seen[screen][i].shows)
            return *deck_text(seat->deck, face->name) ? face : NULL;
    }
    return NULL;
}

const char *decks_face_name(decks_t *decks, const unit_t *unit, int screen)
{
    const deck_face_t *face = decks_face(decks, unit, screen);
    return face ? deck_text(decks_deck(decks, unit), face->name) : NULL;
}

bool decks_is_playing(const decks_t *decks, const unit_t *unit)
{
    return seat_of(decks, unit) && seat_of(decks, unit)->playing;
}

bool decks_caused(const decks_t *decks, const event_t *event)
{
    const seat_t *seat = seat_of(decks, event->unit);
    bool is_traffic = event->kind != EVENT_STATE && event->kind != EVENT_KEY;
    return seat && (seat->acting || (seat->playing && is_traffic));
}

bool decks_lags_behind_key(const decks_t *decks, const unit_t *unit, int screen)
{
    const unit_info_t *info = unit_info(unit);
    return decks_is_playing(decks, unit) && info->plugged && !info->pressed[screen] &&
           deck_player_sees_key_down(seat_of(decks, unit)->player, screen);
}

bool decks_is_idle(const decks_t *decks, const unit_t *unit)
{
    const seat_t *seat = seat_of(decks, unit);
    if (!decks_is_playing(decks, unit))
        return true;
    for (int screen = 0; screen < unit_spec(unit)->screen_count; screen++) {
        if (unit_info(unit)->pressed[screen])
            return false;
    }
    return seat->need == WHOLE && deck_player_is_idle(seat->player);
}

deck_mark_t *decks_mark(const decks_t *decks)
{
    deck_mark_t *marks = allocate(rig_unit_count(decks->rig), sizeof *marks);
    for (size_t i = 0; i < rig_unit_count(decks->rig); i++) {
        const seat_t *seat = seat_of(decks, rig_unit(decks->rig, i));
        if (seat)
            marks[i] =
                (deck_mark_t){seat->serial, seat->playing, rig_now(decks->rig), *seat_faces(seat)};
    }
    return marks;
}

// A deck that was loaded since the snapshot has lost its stored pictures, so it stops.
void decks_restore(decks_t *decks, const deck_mark_t *marks)
{
    for (size_t i = 0; i < rig_unit_count(decks->rig); i++) {
        seat_t *seat = decks->seats[i];
        const deck_mark_t *mark = &marks[i];
        if (!seat)
            continue;
        bool same = mark->serial == seat->serial;
        if (same)
            seat_restore(seat, mark->faces, mark->time, mark->playing);
        if (seat->playing && (!same || decks->closed || unit_info(seat->unit)->hosts > 0))
            seat_give_way(seat);
    }
}
