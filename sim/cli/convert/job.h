// One conversion. Every input becomes a picture, and every output is made from one.
#pragma once

#include "devices/device.h"
#include "sim/an2356/glyphs.h"
#include "sim/an2356/sprite.h"

typedef enum { FORM_PICTURE, FORM_RAW, FORM_C, FORM_ASSEMBLY, FORM_FOLDER } form_t;

typedef struct {
    const char *in, *out;
    form_t in_form, out_form;
    bool has_panel, invert;
    fit_t fit;
    screen_t panel;
    bool is_font; // otherwise, an array is a sprite
    symbol_shape_t shape;
    bool has_place;
    sprite_place_t place;
    const char *name; // of the array; NULL to take it from `out`
} job_t;

static inline bool form_is_array(form_t form)
{
    return form == FORM_C || form == FORM_ASSEMBLY;
}

bool job_run(job_t *job, problem_t *problem);

// Reads TYPE[:SETTING,...], and gives that device's first screen.
bool panel_parse(const char *text, screen_t *screen, problem_t *problem);
