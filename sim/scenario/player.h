// Plays a list of steps on a simulator. Any number of players can run at once.
#pragma once

#include "sim/scenario/step.h"

typedef struct player player_t;

typedef enum {
    GATE_RUN,  // run the step
    GATE_PASS, // go on without running it
    GATE_WAIT, // ask again at the next poll
    GATE_STOP, // end here, with `stopped` set
} gate_t;

typedef struct {
    bool failed, stopped;
    const step_t *step;  // the one that failed or stopped it
    const char *problem; // names the file and the step
    cJSON *result;       // what the last step returned; may be NULL
} player_outcome_t;

typedef void player_done_t(void *context, const player_outcome_t *outcome);

typedef struct {
    // Whether time jumps for its steps while the clock is paused or virtual. A player's own
    // `pause` step turns this on.
    bool drives_clock;
    void *context;
    gate_t (*gate)(void *context, const step_t *step);       // optional; before each step
    void (*step_done)(void *context, const step_run_t *run); // optional; after each good one
    player_done_t *done;                                     // optional; may destroy the player

    // Optional: a note or a warning about a step, with its place. A step gets one at most.
    void (*note)(void *context, const char *text);
} player_settings_t;

// The steps must outlive the player. The first runs when the scheduler next polls.
player_t *player_create(simulator_t *simulator, const step_list_t *steps,
                        const player_settings_t *settings);
nanos_t player_deadline(const player_t *player); // the latest that its step will end, or NEVER
void player_drive_clock(player_t *player);       // from now on

// A check that has yet to pass, or NULL. Only until the player is done.
const step_t *player_check_ahead(const player_t *player);

void player_destroy(player_t *player); // at any time but inside gate or step_done; takes NULL

// Runs one step, which it takes, and which the simulator owns meanwhile. `done` is called for a bad
// step too. Relative paths count from the working folder.
void player_submit(simulator_t *simulator, cJSON *step, bool drives_clock, player_done_t *done,
                   void *context);
