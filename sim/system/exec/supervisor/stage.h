// What the command's programs find around them, kept in step with the simulator: the launcher's
// side of sim/system/pty/guest.h.
#pragma once

#include "sim/system/exec/protocol.h"
#include "sim/system/exec/reach/view.h"
#include "sim/system/exec/supervisor/monitors.h"
#include "sim/system/exec/supervisor/overlay.h"

typedef struct {
    const char *dir;
    int listener;
    int simulator; // or -1
    shown_adapter_t *adapters;
    size_t count;
    tree_t tree;
    view_t view;
    overlay_t overlay;
    monitors_t monitors;
} stage_t;

// Waits for the simulator to name its devices, unless oledsim gives up on `channel`. It then shows
// them, and sets the command's variables. Free the stage even if `start` then tells of a failure.
void stage_set(stage_t *stage, const launch_order_t *order, int channel, int listener,
               launch_start_t *start);
void stage_free(stage_t *stage);

void stage_take_visitors(stage_t *stage); // when `listener` is readable
void stage_take_news(stage_t *stage);     // when `simulator` is
