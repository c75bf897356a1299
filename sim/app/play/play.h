// Plays a design.json on a serial port, by the wall clock, through failures and unplugging.
#pragma once

#include "sim/app/upload/upload.h"
#include "sim/engine/deck/deck.h"

typedef struct {
    const char *port;
    const unit_spec_t *spec;
    bool is_stored; // the device has the design's pictures already

    // How to store them, all but the session. Its `design`, `context` and `should_stop` serve the
    // playing too.
    upload_t upload;

    void (*pressed)(void *context, int key, const char *face); // "" for a blank key
} play_t;

// Runs until it is to stop. False only if the port cannot be opened at the start.
bool play_run(play_t *play, problem_t *problem);
