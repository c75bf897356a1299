// Draws a scene into memory, for the window, screenshots and GIFs alike. After the first time it
// repaints only what changed.
#pragma once

#include "ui/controls.h"

typedef struct painter painter_t;

// Pixels are 0xRRGGBB under a byte that means nothing, in rows with no padding.
typedef struct {
    int width, height;
    const uint32_t *pixels;
} image_t;

typedef struct {
    const box_t *boxes; // what was repainted; valid until the next call
    size_t count;
    nanos_t again; // when a light goes out or the like, even if the scene stays; or NEVER
} damage_t;

// The scene must outlive the painter.
painter_t *painter_create(const scene_t *scene, const viewport_t *viewport);
void painter_destroy(painter_t *painter); // takes NULL

// Voids pointers to the layout's parts.
void painter_set_viewport(painter_t *painter, const viewport_t *viewport);
const layout_t *painter_layout(const painter_t *painter);

// `now` is on any clock that does not run backwards.
damage_t painter_paint(painter_t *painter, const controls_t *controls, nanos_t now);
image_t painter_image(const painter_t *painter);

// Whether the toasts differ from those last painted, and the height of tray that they need.
bool painter_has_new_toasts(const painter_t *painter, const controls_t *controls);
int painter_measure_tray(const painter_t *painter, const viewport_t *viewport,
                         const controls_t *controls);

// Where in the tray a toast was last painted; empty if it was not.
box_t painter_toast(const painter_t *painter, toast_kind_t kind);

bool painter_has_font(const painter_t *painter);

// A still of the scene, at three bytes a pixel. The caller frees it.
uint8_t *painter_still(const scene_t *scene, const viewport_t *viewport,
                       const controls_t *controls);
