// Progress on standard error: a bar on a terminal, and plain lines anywhere else.
#pragma once

#include <stddef.h>

#include "devices/nanos.h"

// `started` is the wall time at which the work began.
void progress_draw(nanos_t started, size_t done, size_t total, const char *label);
void progress_erase(void);
