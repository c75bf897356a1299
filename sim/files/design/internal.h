// A design as the layouts fill it.
#pragma once

#include "sim/files/design/design.h"
#include "sim/files/design/faces/compiled.h"
#include "sim/files/design/folder.h"
#include "sim/files/design/sheet/sheet.h"
#include "sim/files/design/spool.h"

typedef struct {
    design_picture_t picture;
    size_t offset; // of its pixels in the spool, or in the deck
} placed_t;

struct design {
    unit_spec_t spec; // only its descriptor, screens and fit may be used once it is loaded
    path_list_t files;
    placed_t *placed;
    size_t placed_count;
    spool_t pixels;
    sheet_t *sheet;      // NULL without one
    uint16_t *addresses; // of the sheet's blocks
    size_t address_count;
    compiled_t *compiled; // NULL without a design.json
};

// As design_load, but it keeps a design.json's findings to itself.
design_t *design_read(const char *folder, const unit_spec_t *spec, problem_t *problem);

// Adds a file's frames from `slot` on, and returns how many, or 0 on failure. With NO_SLOT it adds
// the first frame alone.
int design_add_file(design_t *design, const char *path, int screen, int slot, problem_t *problem);

void design_list_blocks(design_t *design); // fills `addresses` from the sheet, if there is one

bool lay_out_faces(design_t *design, const folder_t *folder, const char *file, problem_t *problem);
bool lay_out_card(design_t *design, const folder_t *folder, problem_t *problem);
bool lay_out_by_slot(design_t *design, const folder_t *folder, problem_t *problem);
bool lay_out_by_screen(design_t *design, const folder_t *folder, problem_t *problem);

// The first type of device that has this layout.
const device_desc_t *device_with_layout(design_layout_t layout);
