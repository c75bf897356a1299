// The pictures that screens showed between checks, so that a fast host's work is not missed.
#pragma once

#include "sim/scenario/order.h"

// Starts keeping one view of a screen. Repeating it changes nothing.
void screen_history_keep(simulator_t *simulator, unit_t *unit, int screen, view_t view);

// For checks that are not known beforehand: keeps every view, but less of each.
void screen_history_keep_all(simulator_t *simulator);

typedef bool picture_filter_t(void *context, const uint8_t *rgb);

typedef struct {
    const unit_t *unit;
    int screen;
    view_t view;
    picture_filter_t *accepts;
    void *context;
    uint64_t searched; // zero at first; spares a later call the pictures already refused
} picture_search_t;

// Takes the oldest kept picture that the check may see and accepts. `early` tells if version 2
// would have found none.
bool screen_history_take(simulator_t *simulator, picture_search_t *search, early_match_t *early);

// Says that a check took the picture that is showing now.
void screen_history_take_showing(simulator_t *simulator, const unit_t *unit, int screen);

// The latest picture that would have matched, had the check been allowed to see it.
early_match_t screen_history_find_early(const simulator_t *simulator,
                                        const picture_search_t *search);

// Whether pictures that the check could have taken were dropped for lack of room.
bool screen_history_overflowed(const simulator_t *simulator, const picture_search_t *search);

void screen_history_action_begins(simulator_t *simulator);
void screen_history_step_done(simulator_t *simulator, const step_t *step);
