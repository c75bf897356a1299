// A rig's UART lines and keys as a Value Change Dump.
#pragma once

#include "sim/engine/rig.h"

#define VCD_EVENTS                                                                                 \
    (EVENT_MASK(EVENT_WIRE_IN) | EVENT_MASK(EVENT_DEVICE_BYTES) | EVENT_MASK(EVENT_KEY) |          \
     EVENT_MASK(EVENT_STATE))

typedef struct vcd vcd_t;

// It appends to `out`, starting with the header.
vcd_t *vcd_create(const rig_t *rig, buffer_t *out);

// Takes VCD_EVENTS, with one byte at a time or many.
void vcd_add(vcd_t *vcd, const event_t *event);

// Appends the changes that no later event can come before.
void vcd_flush(vcd_t *vcd);

// Appends the rest, and frees it.
void vcd_finish(vcd_t *vcd);
