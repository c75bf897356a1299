// Runs a simulator's loop on a thread of its own, and carries scenes from it and work to it.
#pragma once

#include "sim/scenario/simulator.h"
#include "ui/link/ui.h"

typedef struct bridge bridge_t;

// The simulator owns it. The first scene is ready to collect.
bridge_t *bridge_create(simulator_t *simulator, const ui_t *ui);

// From bridge_start to bridge_stop, only the new thread may touch the simulator.
void bridge_start(bridge_t *bridge);

// Finishes the work that was posted, and says whether the loop had stopped by itself.
bool bridge_stop(bridge_t *bridge);

// For the main thread.

// Has the loop's thread call `work` with a copy of `data`.
typedef void bridge_work_t(bridge_t *bridge, simulator_t *simulator, const void *data);
void bridge_post(bridge_t *bridge, bridge_work_t *work, const void *data, size_t size);

// As in window_link_t. bridge_collect also shows what was said.
void bridge_submit(bridge_t *bridge, cJSON *step);
void bridge_move_key(bridge_t *bridge, int unit, int screen, bool down);
void bridge_ask(bridge_t *bridge, bool with_status, bool look_now);
bool bridge_collect(bridge_t *bridge, window_t *window, scene_t *scene, window_news_t *news);
bool bridge_has_ended(bridge_t *bridge);

// For the loop's thread: a toast to go with the next scene. An empty text takes one away.
void bridge_say(bridge_t *bridge, toast_kind_t kind, const char *text);
