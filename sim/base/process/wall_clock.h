#pragma once

#include "devices/nanos.h"

// The monotonic wall clock.
nanos_t wall_now(void);
