// A design: a folder, or a zip file of one, with a design.json, or with pictures and for a CL04FL
// an attribute sheet.
#pragma once

#include "sim/engine/deck/decks.h"

typedef struct design design_t;

// Reads and checks all of it for the device in `spec`, changing nothing. Warnings are printed as
// notices. Safe to call on any thread.
design_t *design_load(const char *folder, const unit_spec_t *spec, problem_t *problem);
void design_free(design_t *design); // takes NULL

// Stores the design whole or not at all, power-cycles the unit, and shows the pictures that have
// no slot. With `replace`, what was stored before goes. The design's deck, or the lack of one, goes
// to `decks`, and the design is then good only for freeing.
bool design_install(design_t *design, unit_t *unit, decks_t *decks, bool replace,
                    problem_t *problem);

const deck_t *design_deck(const design_t *design); // NULL without a design.json
void design_report_all(design_t *design);          // takes back a design.json's "quiet"

// Fills `spec` if the design has a design.json that names its device. Even on failure, free it with
// device_entry_free.
bool design_own_spec(const char *folder, unit_spec_t *spec, problem_t *problem);

typedef struct {
    int screen;       // an index into the spec's screens; 0 on a card, which they share
    int slot;         // or NO_SLOT: shown, not stored
    const char *file; // its path, or its face's name, for as long as the design lasts
    int frame;        // from 1 in an animation, else 0
} design_picture_t;

// Pictures come in order of screen and then slot.
size_t design_picture_count(const design_t *design);
design_picture_t design_picture(const design_t *design, size_t index);

// "menu.png", or "walk.gif, frame 3". The caller frees it.
char *design_picture_name(const design_t *design, size_t index);

// Fills `rgb` (up to SCREEN_MAX_PIXELS * 3 bytes) at its screen's size and colour depth. A design
// keeps its pixels in a temporary file, so this can fail.
bool design_picture_rgb(const design_t *design, size_t index, uint8_t *rgb, problem_t *problem);

// What is stored beside the pictures: a card's set-up data and attribute blocks, by address.
typedef struct {
    record_key_t key;
    const uint8_t *data;
    size_t size;
} design_record_t;

size_t design_record_count(const design_t *design);
design_record_t design_record(const design_t *design, size_t index);

bool design_store_records(const design_t *design, store_t *store, problem_t *problem);

// Whether an entry can matter to the design of the folder that holds it. If `folder` is NULL, its
// name alone decides.
bool design_takes_entry(const char *folder, const char *name, bool is_folder);

bool design_is_zipped(const char *path);
bool design_is_at(const char *path); // a folder or a zip file, whatever it holds

bool design_is_sheet(const char *path); // going by its name

// For a file that was named in place of a design: if it is a picture or a sheet, says so in
// `problem` and returns true.
bool design_explain_part(const char *path, problem_t *problem);

// The JSON of a one-device rig (an entry of "devices", without "design") that suits what the
// folder holds. The caller frees it. NULL if the folder is no design.
char *design_guess_device(const char *folder, problem_t *problem);

// The same for a known type. For a bus, it has the nodes and panels that the folder needs.
char *design_guess_options(const char *folder, const device_desc_t *desc, problem_t *problem);
