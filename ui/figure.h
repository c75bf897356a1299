// The measurements of one device as it is drawn, with its caption below.
//
// Hardware is measured in `scale`, the width of one of its screens' pixels, and text in `zoom`.
#pragma once

#include "sim/engine/unit.h"
#include "ui/box.h"

// In units of scale.
enum {
    KEY_SOCKET = 2, // from the edge of the key's box to its cap
    KEY_RIM = 7,    // from the edge of the cap to the screen
    KEY_WALL = 3,   // the height of a raised cap's front wall
    KEY_TRAVEL = 2,
    BUS_TRUNK = 9, // beside several rows of modules, for the cable that joins them
};

enum { CAPTION_ROW = 20 }; // points

// What the figures of one arrangement have in common.
typedef struct {
    int columns; // modules wrap after these, unless the rig gives their grid
    double zoom;
    bool presenting; // the caption is the name alone
} figure_style_t;

// Boxes count from the figure's top left corner.
typedef struct {
    int width, height;
    box_t housing, caption;
    struct {
        box_t mount; // the key with its label; for a module, its board
        box_t key;
        box_t pixels; // with the key up
    } places[DEVICE_MAX_SCREENS];
} figure_t;

figure_t figure_measure(const unit_spec_t *spec, int scale, const figure_style_t *style);

// Of the strip at the bottom of a mount.
int figure_label_height(int scale, double zoom);
