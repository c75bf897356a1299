// One device in a rig of its own, with a log of what it does. The test fails if it reports a
// command whose arguments are not as its row declares them.
#pragma once

#include "sim/engine/exchange/plan.h"
#include "sim/engine/rig.h"

typedef struct {
    unit_spec_t spec;
    rig_t *rig;
    unit_t *unit;
    buffer_t log; // a trace line for each decoded event and each change of a screen
    size_t diagnostic_count;
} fixture_t;

// NULL `config` is the type's default, and NULL `store` a blank one. The device is powered.
fixture_t *fixture_open(const device_desc_t *desc, const void *config, store_t *store,
                        bool wire_timing, uint64_t seed);
void fixture_close(fixture_t *fixture);

void fixture_wait(fixture_t *fixture, nanos_t length);

// These take the notation of a scenario's `bytes`. Expecting takes all that is unread.
void fixture_send(fixture_t *fixture, const char *notation);
void fixture_expect(fixture_t *fixture, const char *notation);

// Plays the host's side, failing the test at a wrong or missing reply, and frees the plan.
void fixture_play(fixture_t *fixture, plan_t *plan);

// Shows or stores a picture over the wire, as a careful host does.
void fixture_put_picture(fixture_t *fixture, int screen, int slot, const uint8_t *rgb);

// Fails the test unless the screen is on and shows `rgb` at the panel's depth.
void fixture_expect_picture(const fixture_t *fixture, int screen, const uint8_t *rgb);

typedef struct {
    uint8_t rgb[SCREEN_MAX_PIXELS * 3];
} fixture_picture_t;

void fixture_random_bytes(uint64_t *random, uint8_t *bytes, size_t size);
fixture_picture_t fixture_random_picture(uint64_t *random);
fixture_picture_t fixture_render(const fixture_t *fixture, int screen, view_t view);
