// Where a trace's bytes go: a file, a pipe or the terminal.
//
// What a slow reader has not taken waits in a bounded queue, and past that is left out, so a reader
// that stalls holds up nobody. A failure is reported once, and counts as a lost result.
#pragma once

#include "sim/base/buffer.h"
#include "sim/scenario/simulator.h"
#include "sim/system/loop/loop.h"

typedef struct outlet outlet_t;

// Checks that `path` can be written, and changes nothing in it yet.
outlet_t *outlet_open(const simulator_t *simulator, const char *path, problem_t *problem);

// For standard output or standard error.
outlet_t *outlet_open_stream(const simulator_t *simulator, int stream);

// Takes whole lines out of `text`. The first call empties the file.
void outlet_write(outlet_t *outlet, buffer_t *text);

// Gives a slow reader a moment. A file that outlet_open made is removed if it was never used.
void outlet_close(outlet_t *outlet);
