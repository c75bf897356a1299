// An event as a line of a text or JSON Lines trace.
#pragma once

#include <cJSON.h>

#include "sim/engine/rig.h"

void trace_append_line(const event_t *event, buffer_t *out);
void trace_append_json_line(const event_t *event, buffer_t *out);

// An event as an object: a JSON Lines trace and a control subscription give the same.
cJSON *event_to_json(const event_t *event);
