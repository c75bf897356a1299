// Turns a rig's inputs and outputs, as they happen, into the steps that replay and check them.
//
// It follows the clock that the replay will have: a `wait` leads to each input, and an `expect`
// ends at the instant of its last byte. Traffic is held until it is known to be whole.
#pragma once

#include "sim/engine/rig.h"

typedef struct script script_t;

// It appends each step to `out` as a line, after a comma if it is not the first. With `tolerant`,
// for a real board, replies may come at other times than they did, and what came before the first
// input is left out.
script_t *script_create(const rig_t *rig, bool tolerant, buffer_t *out);
void script_destroy(script_t *script);

void script_host_bytes(script_t *script, const event_t *event);
void script_wire_in(script_t *script, const event_t *event);
void script_device_bytes(script_t *script, const event_t *event);
void script_command(script_t *script, const event_t *event); // becomes a comment
void script_key(script_t *script, const event_t *event);

// Adds a step at the present instant. `json` is its whole text.
void script_step(script_t *script, const char *json);

// Adds a step that acts on a device. `more` is its other fields, each after a comma.
void script_device_step(script_t *script, const char *name, const unit_t *unit, const char *more);

// Writes the traffic that is being held.
void script_flush(script_t *script);

size_t script_step_count(const script_t *script);
