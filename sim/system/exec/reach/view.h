// The files as a host sees them: the machine's, with the adapters' tree laid over them.
//
// A folder that both have is the machine's, with the tree's entries added. None of these calls
// changes errno.
#pragma once

#include "sim/system/exec/reach/kernel.h"

typedef struct {
    char root[ROOT_SIZE]; // of the tree; "" if there is none
    bool whole;           // else a namespace shows all of it but the files in /proc
} view_t;

typedef struct {
    bool is_port; // which is a link in the tree, but must look like a device
    bool is_gone; // an unplugged port, whose place is one where no file can be made
    char text[PLACE_SIZE];
} place_t;

// Where the file that `process` calls `path`, from `folder`, really is: `path` itself, or an
// absolute path in `place`. `follow` says whether a link at the end is followed.
const char *view_find(const view_t *view, pid_t process, int folder, const char *path, bool follow,
                      place_t *place);

// The host's name for a real path, which it points into.
const char *view_name(const view_t *view, const char *path);

// Whether an open folder of the machine's has a twin in the tree, which `place` then names.
bool view_find_additions(const view_t *view, pid_t process, int folder, place_t *place);

// Whether an entry of such a twin is one that the machine lacks. It corrects a port's DT_* type.
bool view_adds(const view_t *view, const place_t *twin, const char *name, unsigned char *type);
