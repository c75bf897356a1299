// A seccomp filter that hands a program's system calls to the launcher, where the preloaded library
// cannot reach them. It is put on such a program alone, because it slows those calls, and an
// ordinary user's filter also keeps sudo from working.
#pragma once

#include <stdint.h>

#include "sim/system/exec/reach/program.h"
#include "sim/system/exec/reach/view.h"

// A filter sees only numbers, so the launcher gives a port one of these. Other files' small
// writes and closes then cost nothing. select works up to the last.
enum { FIRST_PORT_DESCRIPTOR = 960, LAST_PORT_DESCRIPTOR = 1023 };

typedef enum {
    TRAP_IOCTL,
    TRAP_WRITE,
    TRAP_WRITEV,
    TRAP_CLOSE,
    TRAP_EXIT,
    TRAP_OPEN,
    TRAP_STAT,
    TRAP_LSTAT,
    TRAP_FSTAT,
    TRAP_STATX,

    // Only with no namespace.
    TRAP_ACCESS,
    TRAP_READLINK,
    TRAP_LIST,
} trap_kind_t;

typedef struct {
    trap_kind_t kind;
    int number, i386_number; // -1 where there is no such call
    bool has_folder;         // a descriptor comes before the path
    int flags_at;            // the argument that holds AT_* flags, or 0
} trap_t;

const trap_t *trap_find(uint32_t architecture, int number);
bool trap_is_narrow(uint32_t architecture);

// Whether this thread needs the filter to run that program. `policy` is SECCOMP_VARIABLE's value,
// or NULL. It warns of a program that nothing reaches.
bool filter_is_needed(const char *path, program_kind_t kind, const char *policy);

// Puts it on this thread and all that it starts, or warns of what `path` will lack. The launcher
// gets the listener, with a byte that says whether a call that it has received is safe from
// signals.
bool filter_install(const view_t *view, const char *path);
