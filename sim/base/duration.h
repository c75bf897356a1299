// Durations with a unit: "250us", "64ms", "2.6s", "5m", "24h".
#pragma once

#include "devices/nanos.h"
#include "sim/base/problem.h"

#define DURATION_MAX SECONDS(1000 * 3600)

typedef struct {
    char text[32];
} duration_text_t;

bool duration_parse(const char *text, nanos_t *duration, problem_t *problem);

// Exact: duration_parse gives the same value back.
duration_text_t duration_format(nanos_t duration);
