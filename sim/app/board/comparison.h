// Matches a board's bytes with a model's replies, and finds its place again after a difference.
// It does no I/O and reads no clock.
//
// The board's stream has no marks between messages, so the model's replies are the guide. Reports
// come when the board's own clock and keys say, and are handed on rather than compared.
#pragma once

#include "devices/device.h"
#include "sim/base/buffer.h"
#include "sim/engine/event.h"

typedef struct comparison comparison_t;

typedef enum {
    FOUND_NOTHING,    // yet
    FOUND_MATCH,      // a reply that is the same
    FOUND_REPORT,     // `report` and `bytes`; for a polled key too, with no bytes
    FOUND_DIFFERENCE, // `text`, with both versions
    FOUND_SURPLUS,    // no report, where the model has said nothing: it may be behind
} finding_kind_t;

// The pointers last until the next call.
typedef struct {
    finding_kind_t kind;
    report_t report;
    const uint8_t *bytes;
    const char *text;
} finding_t;

comparison_t *comparison_create(const device_desc_t *desc, const void *config);
void comparison_destroy(comparison_t *comparison);

// Notes the command that the next replies answer. NULL for none.
void comparison_set_command(comparison_t *comparison, const event_t *command);

// A reply of the model's, which is missing if the board has not given it by `due`.
void comparison_add_model(comparison_t *comparison, const uint8_t *bytes, size_t size, nanos_t due);
void comparison_add_board(comparison_t *comparison, const uint8_t *bytes, size_t size);

// Says that the board's bytes so far are whole replies: it fell quiet, or the host has moved on.
void comparison_close_replies(comparison_t *comparison);

// Call it until it finds nothing, or a surplus that the model cannot be brought to explain.
finding_t comparison_next(comparison_t *comparison, nanos_t now);

bool comparison_has_board_bytes(const comparison_t *comparison);
nanos_t comparison_due(const comparison_t *comparison); // NEVER if no reply is awaited
