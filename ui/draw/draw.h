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
    LOOK_SWITCHED_OFF = 1 << 8,
};

typedef struct {
    canvas_t canvas;
    const scene_t *scene;
    const layout_t *layout;
    const controls_t *controls;
} drawing_t;

// What stays the same for as long as the layout does.
void draw_backdrop(const drawing_t *drawing); // the stage, with its housings and sockets
void draw_socket(const drawing_t *drawing, const part_t *key);

void draw_key(const drawing_t *drawing, const part_t *key, unsigned look);
void draw_key_body(const drawing_t *drawing, const part_t *key, unsigned look); // no pixels
box_t key_pixels(const part_t *key, unsigned look); // where its screen is

void draw_name(const drawing_t *drawing, const part_t *part, unsigned look);
void draw_lights(const drawing_t *drawing, const part_t *part, unsigned look);
void draw_button(const drawing_t *drawing, const part_t *part, unsigned look);
void draw_status(const drawing_t *drawing, const part_t *part);
void draw_icon(const drawing_t *drawing, const part_t *button, unsigned look, colour_t colour);

void draw_inspector(const drawing_t *drawing, const part_t *part);

void draw_scroll_bar(const drawing_t *drawing, const part_t *bar, unsigned look);

void draw_help(const drawing_t *drawing); // it lies over the rest

// Stacks the messages that go in the tray, from a height of 0, and returns the height of them all.
// `boxes` is by kind, and empty for the others.
int tray_arrange(const canvas_t *canvas, const viewport_t *viewport, const controls_t *controls,
                 box_t *boxes);
void draw_message(const drawing_t *drawing, toast_kind_t kind, box_t box);
