// Seeded traffic for any type of device: mostly what a host would send, with some of it spoiled.
#pragma once

#include "sim/engine/unit.h"

// A number from 0 to `count` - 1.
size_t traffic_pick(uint64_t *random, size_t count);

// Appends one burst: a command, part of a picture's plan, or noise.
void traffic_append(const unit_spec_t *spec, uint64_t *random, buffer_t *bytes);
