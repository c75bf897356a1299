// The folder beside a recording: NAME.files, with its starting storage, designs and last screens.
// A file whose name is taken by something that it may not replace gets the next free one.
#pragma once

#include "sim/scenario/simulator.h"

typedef struct side_files side_files_t;

// Takes note of the devices' storage as it is now, and writes nothing yet.
side_files_t *side_files_create(const simulator_t *simulator, const char *recording,
                                problem_t *problem);
void side_files_destroy(side_files_t *files); // takes NULL

// Saves what a device started with, and returns its entry for the recording's "devices", or NULL.
cJSON *side_files_save_device(side_files_t *files, const unit_t *unit, const cJSON *original,
                              problem_t *problem);

// Returns the place_image step for a "picture" event, or NULL.
cJSON *side_files_save_placed(side_files_t *files, const event_t *event, problem_t *problem);

// Returns the expect_screen step for what a screen shows now, or NULL.
cJSON *side_files_save_screen(side_files_t *files, const unit_t *unit, int screen, view_t view,
                              problem_t *problem);

// A step of this kind, with its "screen".
cJSON *screen_step(const char *kind, const unit_t *unit, int screen);
