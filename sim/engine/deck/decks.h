// The decks of a rig. Each is played on its unit's line, until anyone else uses that line.
#pragma once

#include "sim/engine/deck/deck.h"
#include "sim/engine/scheduler.h"

typedef struct decks decks_t;

// Call it once the rig has its units, and before anything else listens to the rig: a player must be
// off the line before others hear of the newcomer.
decks_t *decks_create(scheduler_t *scheduler);
void decks_destroy(decks_t *decks); // takes NULL

// Takes the deck, or NULL for none. The unit has just been powered on, with the deck's slots or
// card in its store. It shows the start at once, and is played unless a host has its port.
void decks_load(decks_t *decks, unit_t *unit, deck_t *deck);
const deck_t *decks_deck(const decks_t *decks, const unit_t *unit); // or NULL

// Ends all playing, for a run in which a program is to be the host.
void decks_give_way(decks_t *decks);

// The face that a screen shows now, or NULL if it shows none.
const deck_face_t *decks_face(decks_t *decks, const unit_t *unit, int screen);
const char *decks_face_name(decks_t *decks, const unit_t *unit, int screen);

bool decks_is_playing(const decks_t *decks, const unit_t *unit);

// Whether an event that is being raised is a player's own doing, which a replay would do again.
bool decks_caused(const decks_t *decks, const event_t *event);

// Whether a player has yet to learn that this key came up, and so would miss a press now.
bool decks_lags_behind_key(const decks_t *decks, const unit_t *unit, int screen);

// True while no key is down, and no player has anything to do but poll. Its polls then change
// nothing, so whoever paces the clock may stop it until the next press.
bool decks_is_idle(const decks_t *decks, const unit_t *unit);

// Goes with a snapshot of the rig. Release it with free().
typedef struct deck_mark deck_mark_t;
deck_mark_t *decks_mark(const decks_t *decks);
void decks_restore(decks_t *decks, const deck_mark_t *marks); // right after rig_restore
