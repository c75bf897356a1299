// A design folder: pictures, and for a CL04FL an attribute sheet.
#pragma once

#include "sim/core/unit.h"

typedef struct design design_t;

// Reads and checks all of it for the device in `spec`, changing nothing. Warnings are printed as
// notices. Safe to call on any thread.
design_t *design_load(const char *folder, const unit_spec_t *spec, problem_t *problem);
void design_free(design_t *design); // takes NULL

// Stores the design whole or not at all, power-cycles the unit, and shows the pictures that have
// no slot. With `replace`, what was stored before goes.
bool design_install(const design_t *design, unit_t *unit, bool replace, problem_t *problem);

// The JSON of a one-device rig (an entry of "devices", without "design") that suits what the
// folder holds. The caller frees it. NULL if the folder is no design.
char *design_guess_device(const char *folder, problem_t *problem);
