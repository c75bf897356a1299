// What a rig's events leave behind for the window: recent lines, diagnostics, presses and beeps.
#pragma once

#include "sim/engine/rig.h"

enum { TRAFFIC_LINES = 256, TRAFFIC_DIAGNOSTICS = 16 };

typedef struct {
    uint64_t stamp; // the log's when this was last written
    event_kind_t kind;
    size_t unit;
    const char *name;
    nanos_t time;
    uint64_t repeats;
    char text[120];
} traffic_line_t;

typedef struct {
    size_t unit;
    const char *code;
    uint64_t repeats;
    char message[400]; // the latest
} traffic_diagnostic_t;

// Plain data. Zeroed, it is empty.
typedef struct {
    uint64_t stamp;                      // goes up with every change
    uint64_t line_count;                 // since the start
    traffic_line_t lines[TRAFFIC_LINES]; // a ring
    size_t diagnostic_count;
    traffic_diagnostic_t diagnostics[TRAFFIC_DIAGNOSTICS]; // the latest first
} traffic_log_t;

// The line that is `age` lines older than the newest, or NULL.
const traffic_line_t *traffic_log_line(const traffic_log_t *log, size_t age);

// Brings an earlier copy up to date.
void traffic_log_copy(traffic_log_t *copy, const traffic_log_t *log);

typedef struct {
    rig_t *rig;
    traffic_log_t log;
    uint64_t beeps;
    uint64_t (*presses)[DEVICE_MAX_SCREENS]; // by unit and screen
    buffer_t scratch;
} traffic_t;

traffic_t *traffic_create(rig_t *rig);
void traffic_destroy(traffic_t *traffic);
