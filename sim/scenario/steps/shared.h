// Field rows that several steps have, and the steps whose work fills a file of its own.
#pragma once

#include "sim/engine/deck/courier.h"
#include "sim/files/picture/picture.h"
#include "sim/scenario/screen_history.h"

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

// How long a check of what has happened waits: a host may take seconds to start on a busy machine.
static inline nanos_t step_patience(const step_run_t *run)
{
    bool starts_host = run->simulator->has_own_host ||
                       (run->simulator->settings.hosts_program && run->step->document->name);
    return step_duration(run->step, "within", SECONDS(starts_host ? 10 : 1));
}

#define ANY_DEVICE_FIELD                                                                           \
    {                                                                                              \
        "device", FIELD_DEVICE, false, "the device's id; by default, any"                          \
    }
#define WITHIN_FIELD                                                                               \
    {                                                                                              \
        "within", FIELD_DURATION, false,                                                           \
            "how long to wait, if it has not come yet; default 1s, or 10s where a host is spawned" \
    }

// send_image.c
typedef struct {
    plan_t plan;
    size_t next;
    enum { SENDING, AWAITING_REPLY, RECOVERING, SETTLING, CLEARING_LINE } phase;
    nanos_t deadline;
    int failures;      // of this exchange
    courier_t courier; // for the way back into step
} send_image_state_t;

bool send_image_check(const step_t *step, const scenario_t *scenario, problem_t *problem);
bool send_image_check_file(const step_t *step, const scenario_t *scenario, problem_t *problem);
step_status_t send_image_run(step_run_t *run);
void send_image_finish(step_run_t *run);
step_status_t place_image_run(step_run_t *run);

// screen_check.c
typedef struct {
    picture_t expected, actual;
    likeness_t likeness;
    picture_search_t search;
    bool is_golden;    // --update is to hear of this check
    bool is_pending;   // `expected` is not the file, but what an earlier check wants in it
    picture_t matched; // with is_golden
    uint64_t changes_seen;
    nanos_t deadline;
} screen_check_state_t;

bool screen_check_check(const step_t *step, const scenario_t *scenario, problem_t *problem);
bool screen_check_check_file(const step_t *step, const scenario_t *scenario, problem_t *problem);
const char *screen_check_doubt(const step_t *step, const scenario_t *scenario);
void screen_check_prepare(const step_t *step, simulator_t *simulator);
step_status_t screen_check_run(step_run_t *run);
void screen_check_finish(step_run_t *run);
