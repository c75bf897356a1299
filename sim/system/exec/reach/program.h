// Whether the preloaded library will reach a program that is about to be run.
#pragma once

#include "sim/system/exec/reach/kernel.h"

typedef enum {
    PROGRAM_ORDINARY, // or it cannot be read
    PROGRAM_STATIC,
    PROGRAM_GO,         // it makes its own system calls
    PROGRAM_FOREIGN,    // for another C library, word size or processor
    PROGRAM_PRIVILEGED, // set-user-ID for someone else, as sudo is
    PROGRAM_SET_ID,     // the same, but it gains nothing: it only drops LD_PRELOAD
} program_kind_t;

// A script is of its interpreter's kind.
program_kind_t program_kind(const char *path);

// Takes `library` out of a list such as LD_PRELOAD. A foreign program would fail to load it.
void program_spare(char *list, const char *library);

// The file that execvp would run for `name`: itself, or a path in `found`.
const char *program_search(const char *name, char found[PLACE_SIZE]);
