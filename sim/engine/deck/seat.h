// One unit's deck, and its player's place on the unit's line.
#pragma once

#include "sim/engine/deck/deck_player.h"
#include "sim/engine/scheduler.h"

typedef struct {
    waiter_t waiter; // first, so that its poll finds the seat
    scheduler_t *scheduler;
    unit_t *unit;
    deck_t *deck;
    uint64_t serial;       // tells it from the unit's earlier decks
    deck_player_t *player; // NULL for a card
    deck_faces_t faces;    // a card's; else those that a player which has to start again will have
    bool playing, acting, distrusts;
    enum { WHOLE, LOST_POWER, LOST_LINE } need;
    struct {
        uint64_t changes;
        uint32_t face;
        bool shows;
    } seen[DEVICE_MAX_SCREENS][2]; // what decks_face last found
} seat_t;

seat_t *seat_create(scheduler_t *scheduler, unit_t *unit, deck_t *deck); // takes the deck
void seat_destroy(seat_t *seat);                                         // takes NULL

const deck_faces_t *seat_faces(const seat_t *seat);
void seat_hear(seat_t *seat, const event_t *event);
void seat_give_way(seat_t *seat);

// Goes back to the faces that it had at `time`.
void seat_restore(seat_t *seat, deck_faces_t faces, nanos_t time, bool playing);
