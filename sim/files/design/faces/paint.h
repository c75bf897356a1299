// Draws a face for a screen: its background, picture, icon and label, in that order.
#pragma once

#include "sim/files/design/faces/art.h"
#include "sim/files/design/faces/findings.h"
#include "sim/files/design/faces/label_module.h"
#include "sim/files/design/faces/outline.h"

// Set `findings`; the rest starts at zero. The label module is loaded at the first label.
typedef struct {
    findings_t *findings;
    art_shelf_t shelf;
    const label_module_t *labels;
    label_pen_t *pen;
} studio_t;

typedef bool frame_taker_t(void *context, const uint8_t *rgb, uint32_t delay_ms,
                           problem_t *problem);

bool paint_face(studio_t *studio, const outline_face_t *face, const screen_t *screen,
                frame_taker_t *take, void *context, problem_t *problem);
void studio_close(studio_t *studio);
