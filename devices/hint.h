// Likely causes of a failed check that are no mistake in themselves, and so raise no diagnostic.
#pragma once

#include <stdbool.h>

#include "devices/nanos.h"

typedef enum {
    HINT_DEVICE, // told at every failure
    HINT_KEY,    // the same, naming a key: a lost click can explain a failure anywhere
    HINT_SCREEN, // told unless the failure is about another screen
    HINT_ASKED,  // so ordinary that it is told only if the failure is about this screen
} hint_scope_t;

// `text` says what happened at `time`, and the fix. It does not name the screen, so that screens
// with the same hint can share a line.
typedef struct hint_sink {
    void (*add)(struct hint_sink *sink, hint_scope_t scope, int screen, nanos_t time,
                const char *text);
} hint_sink_t;

__attribute__((format(printf, 5, 6))) void hint(hint_sink_t *sink, hint_scope_t scope, int screen,
                                                nanos_t time, const char *format, ...);

// When something last happened, if it has.
typedef struct {
    bool happened;
    nanos_t time;
} moment_t;

static inline moment_t moment_at(nanos_t time)
{
    return (moment_t){true, time};
}
