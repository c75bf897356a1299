// A zipped design. It is unpacked into a private temporary folder for as long as it is being read.
#pragma once

#include <signal.h>

#include "sim/base/buffer.h"
#include "sim/base/front_end.h"

enum {
    ARCHIVE_MAX_FILE_SIZE = 256 << 20,
    ARCHIVE_MAX_UNPACKED_SIZE = 1 << 30,
    ARCHIVE_MAX_DEPTH = 8,
};

typedef struct {
    const char *folder; // where to read the design
    // The rest is for a zip file alone.
    const char *zip;
    char *temporary, *root;
    front_end_t front_end;
    const front_end_t *outer;
    sigset_t signals;
} design_source_t;

// Takes a folder or a zip file, and keeps `path`. Until the source is closed, this thread's notices
// name the zip file in place of the temporary folder. Close it even on failure, on the same thread.
bool design_source_open(design_source_t *source, const char *path, problem_t *problem);

// Rewrites `problem` in the same way, unless it is NULL.
void design_source_close(design_source_t *source, problem_t *problem);

// The same for any text. The caller frees it.
char *design_source_reword(const design_source_t *source, const char *text);

// Writes only below `folder`, which must be new and private, and makes no link there.
bool archive_unpack(const buffer_t *file, const char *folder, problem_t *problem);
