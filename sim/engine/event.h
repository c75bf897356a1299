// The one stream of everything that happens in a rig.
#pragma once

#include <stdbool.h>

#include "devices/command.h"
#include "devices/nanos.h"
#include "sim/base/buffer.h"

typedef enum {
    EVENT_COMMAND,    // command, name, args
    EVENT_REPLY,      // name, bytes: a whole message, as the model queued it
    EVENT_DIAGNOSTIC, // name (the code), text
    EVENT_KEY,        // screen, down; contact bounce makes none
    EVENT_BEEP,
    EVENT_SCREEN, // screen: its pixels, power or brightness changed, and it can be rendered now
    // name: "power-cycle", "unplug", "plug", "eject", "insert", "host-open", "host-close",
    // "restore", "design", "cut-short", "picture" (placed without the wire; with screen, and its
    // rgb as bytes), or one with its step's JSON as text: "fault", "snapshot" and "restored" (the
    // last two on the first unit alone)
    EVENT_STATE,

    EVENT_HOST_BYTES,   // bytes: as the host handed them over, before the line and its faults
    EVENT_WIRE_IN,      // bytes: reached the device. In wire timing, one at the end of its stop bit
    EVENT_DEVICE_BYTES, // bytes: reached the host, timed in the same way
    EVENT_MODEL_BYTES,  // bytes: what a mirroring model would have sent the host

    EVENT_KIND_COUNT
} event_kind_t;

#define EVENT_MASK(kind) (1U << (kind))
#define EVENTS_DECODED                                                                             \
    (EVENT_MASK(EVENT_COMMAND) | EVENT_MASK(EVENT_REPLY) | EVENT_MASK(EVENT_DIAGNOSTIC) |          \
     EVENT_MASK(EVENT_KEY) | EVENT_MASK(EVENT_BEEP) | EVENT_MASK(EVENT_STATE))

typedef struct unit unit_t;

// `name` and `command` last for ever; the other pointers, only while the listener runs.
typedef struct {
    event_kind_t kind;
    nanos_t time;
    unit_t *unit;
    const char *name;
    const char *text;
    const command_t *command;
    const command_arg_t *args;
    size_t arg_count;
    const uint8_t *bytes;
    size_t size;
    int screen;
    bool down;
    bool numbers_matter; // a diagnostic that is no repeat of one with other numbers
} event_t;

// A listener may look at the rig and raise diagnostics, but must not drive it. One exception:
// EVENT_HOST_BYTES, "host-open", "design", "power-cycle" and "unplug" come before their effect on
// the line, and the first listener may then call unit_cut_short.
typedef void event_listener_t(void *context, const event_t *event);

// "command", "reply", "diagnostic", "key", "beep", "screen", "state", ...
const char *event_kind_name(event_kind_t kind);
event_kind_t event_kind_find(const char *name); // in any letter case; else EVENT_KIND_COUNT

// Appends what happened, with no time or device: "show-left address=004E", "done 79".
void event_describe(const event_t *event, buffer_t *out);

// Appends a whole trace line, with no newline: time, device, direction and description.
void event_format(const event_t *event, buffer_t *out);
