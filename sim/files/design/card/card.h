// An IS-CL04FL card's contents, from a storage file or a design folder, and the jobs done on them.
// The blocks are in memory. Images are read one at a time.
#pragma once

#include <stdio.h>

#include "sim/files/design/card/blocks.h"
#include "sim/files/design/design.h"
#include "sim/files/picture/picture.h"

typedef struct {
    const char *path;
    unit_spec_t spec;
    design_t *design; // one of these two
    store_t *store;
    sheet_t *sheet;
    uint32_t images[CARD_LAST_ADDRESS + 1]; // 0 for none; of a design, its picture's index plus 1
    size_t image_count, block_count;        // the set-up data is not counted
} card_t;

// Keeps `path`, and never changes what it names. `fit` is for a design's pictures.
card_t *card_open(const char *path, fit_t fit, problem_t *problem);
void card_close(card_t *card); // takes NULL

// A design.json may be for any device. For another than the CL04FL it has no images or blocks, and
// can only be checked and drawn.
bool card_has_faces(const card_t *card);
size_t card_face_count(const card_t *card);
void card_warn_of_findings(const card_t *card); // those of a design.json, as notices

bool card_read_image(const card_t *card, unsigned address, picture_t *picture, problem_t *problem);

// Appends "walk.gif, frame 3", or nothing if the image has no file.
void card_append_source(const card_t *card, unsigned address, buffer_t *out);

// The jobs that write hold the stop signals back, and undo their work once one is waiting.
bool card_job_goes_on(problem_t *problem);

// Writes a storage file whole or not at all. Unless `keep`, what it held goes; `*dropped` counts
// the images and blocks that had no successor.
bool card_import(const card_t *card, const char *file, bool keep, size_t *dropped,
                 problem_t *problem);

// Writes a design into a new or empty folder, whole or not at all.
bool card_export(const card_t *card, const char *folder, problem_t *problem);

void card_list(const card_t *card, FILE *out);

// Prints a line for each finding, and returns how many.
size_t card_check(const card_t *card, FILE *out);

// The same for a design that is loaded. It prints nothing for a design.json, whose findings came as
// notices, or for a device with no card.
void card_check_design(design_t *design, FILE *out);

// Appends the state diagram as DOT, and writes its thumbnails into a folder: with NULL, a new
// temporary one. Delay the stop signals until the DOT is written too.
bool card_graph_dot(const card_t *card, const char *thumbnails, buffer_t *out, problem_t *problem);

// Appends it as SVG with the thumbnails inside. Needs Graphviz's dot.
bool card_graph_svg(const card_t *card, buffer_t *out, problem_t *problem);
