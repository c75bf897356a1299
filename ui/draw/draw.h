// How each part looks. The painter decides when they are drawn.
#pragma once

#include "ui/controls.h"
#include "ui/lettering.h"

// What may differ between two drawings of one part, beside a key's picture and text.
enum {
    LOOK_HOVERED = 1 << 0,
    LOOK_ON = 1 << 1, // a key is down, a button's setting is on, or a host is connected
    LOOK_LATCHED = 1 << 2,
    LOOK_RECEIVING = 1 << 3,
    LOOK_SENDING = 1 << 4,
    LOOK_UNPLUGGED = 1 << 5,
    LOOK_NO_CARD = 1 << 6,
    LOOK_ALERT = 1 << 7,
};

typedef struct {
    canvas_t canvas;
    const scene_t *scene;
    const layout_t *layout;
    const controls_t *controls;
} drawing_t;

// What stays the same for as long as the layout does.
void draw_housing(const drawing_t *drawing, const part_t *part);
void draw_mount(const drawing_t *drawing, const part_t *part);
void draw_socket(const drawing_t *drawing, const part_t *key);

void draw_key(const drawing_t *drawing, const part_t *key, unsigned look);
box_t key_pixels(const part_t *key, unsigned look); // where its screen is

void draw_name(const drawing_t *drawing, const part_t *part, unsigned look);
void draw_lights(const drawing_t *drawing, const part_t *part, unsigned look);
void draw_button(const drawing_t *drawing, const part_t *part, unsigned look);
void draw_status(const drawing_t *drawing, const part_t *part);
void draw_icon(const drawing_t *drawing, const part_t *button, unsigned look, colour_t colour);

void draw_inspector(const drawing_t *drawing, const part_t *part);

// These lie over the rest.
void draw_help(const drawing_t *drawing);
void draw_toast(const drawing_t *drawing, toast_kind_t kind, box_t box);
void toasts_place(const drawing_t *drawing, box_t *boxes); // by kind; empty where there is none
