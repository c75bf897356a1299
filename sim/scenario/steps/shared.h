// Field rows that several steps have, and the steps whose work fills a file of its own.
#pragma once

#include "sim/host/plan.h"
#include "sim/image/picture.h"
#include "sim/scenario/step.h"

#define DEVICE_FIELD                                                                               \
    {                                                                                              \
        "device", FIELD_DEVICE, true, "the device's id; optional when the rig has one"             \
    }
#define SCREEN_FIELD                                                                               \
    {                                                                                              \
        "screen", FIELD_SCREEN, true, "a screen, as <id>.<n>"                                      \
    }

static inline const screen_t *step_screen(const step_t *step, const scenario_t *scenario)
{
    return &scenario->units[step->unit].screens[step->screen];
}

// send_image.c
typedef struct {
    plan_t plan;
    size_t next;
    enum { SENDING, AWAITING_REPLY, CLEARING_LINE } phase;
    nanos_t deadline;
} send_image_state_t;

bool send_image_check(const step_t *step, const scenario_t *scenario, problem_t *problem);
bool send_image_check_file(const step_t *step, const scenario_t *scenario, problem_t *problem);
step_status_t send_image_run(step_run_t *run);
void send_image_finish(step_run_t *run);
step_status_t place_image_run(step_run_t *run);

// screen_check.c
typedef struct {
    picture_t expected, actual;
    int x, y, width, height;
    int tolerance;
    bool lit, may_update;
    uint64_t changes_seen;
    nanos_t deadline;
} screen_check_state_t;

bool screen_check_check(const step_t *step, const scenario_t *scenario, problem_t *problem);
bool screen_check_check_file(const step_t *step, const scenario_t *scenario, problem_t *problem);
void screen_check_prepare(const step_t *step, simulator_t *simulator);
step_status_t screen_check_run(step_run_t *run);
void screen_check_finish(step_run_t *run);
