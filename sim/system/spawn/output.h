// What a host program has printed on its terminal. Zeroed, it is empty and ready.
#pragma once

#include <stdbool.h>

#include "sim/base/buffer.h"

typedef struct {
    buffer_t unmatched; // what no check has passed yet
    uint64_t passed;    // how many bytes came before those
    buffer_t latest;    // the end of it all, for reports
} host_output_t;

void host_output_add(host_output_t *output, const char *bytes, size_t size);
void host_output_free(host_output_t *output);

// Passes everything up to the end of `text`, as a person would read it: with no escape sequences,
// and LF for CR LF. A text that holds ESC or CR is sought in the bytes as they are. `*searched`
// starts at 0, and spares a later call what this one has ruled out.
bool host_output_take(host_output_t *output, const char *text, uint64_t *searched);

// Appends the last lines, indented and made harmless.
void host_output_append_last(const host_output_t *output, buffer_t *out);
