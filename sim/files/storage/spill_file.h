// Bounds the memory that records take, with a nameless temporary file. Private to this folder.
#pragma once

#include "sim/engine/store/records.h"

// The file is made when more than `room` bytes are first held. The caller is its one user.
spill_t *spill_file_create(size_t room);
