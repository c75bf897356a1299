// The copy of a design that goes with a recording.
//
// Its files are the user's own art, so their content cannot show who put them there. A hidden file
// holds a checksum of them all instead.
#pragma once

#include "sim/files/disk/output.h"

// True if there is nothing at `path` but a copy that is unchanged and that the run does not read.
bool design_copy_may_replace(const char *path, outputs_t *outputs);

// Replaces the folder whole, since an earlier copy's pictures would shift this one's addresses.
bool design_copy(const char *design, const char *path, problem_t *problem);
