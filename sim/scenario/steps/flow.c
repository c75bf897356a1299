// Steps for the clock, snapshots and repetition.
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/scenario/preflight.h"
#include "sim/scenario/step.h"

enum { MAX_SNAPSHOTS = 64 };

static step_status_t run_wait(step_run_t *run)
{
    if (run->first)
        *(nanos_t *)run->state = run->started + step_duration(run->step, "for", 0);
    return step_wait_until(run, *(nanos_t *)run->state);
}

static step_status_t run_pause(step_run_t *run)
{
    scheduler_set_paused(&run->simulator->scheduler, true);
    run->waiter->drives_clock = true;
    return STEP_DONE;
}

static step_status_t run_resume(step_run_t *run)
{
    scheduler_set_paused(&run->simulator->scheduler, false);
    return STEP_DONE;
}

static step_status_t run_speed(step_run_t *run)
{
    scheduler_set_speed(&run->simulator->scheduler, step_number(run->step, "factor", 1));
    return STEP_DONE;
}

static step_status_t run_clock(step_run_t *run)
{
    cJSON *result = step_result(run);
    cJSON_AddNumberToObject(result, "time", (double)step_now(run) / 1e9);
    cJSON_AddBoolToObject(result, "paused", run->simulator->scheduler.paused);
    cJSON_AddNumberToObject(result, "speed", run->simulator->scheduler.speed);
    return STEP_DONE;
}

typedef struct {
    char *names[MAX_SNAPSHOTS];
    rig_snapshot_t *snapshots[MAX_SNAPSHOTS];
    deck_mark_t *marks[MAX_SNAPSHOTS];
    size_t count;
} shelf_t;

static void end_shelf(void *object)
{
    shelf_t *shelf = object;
    for (size_t i = 0; i < shelf->count; i++) {
        free(shelf->names[i]);
        rig_snapshot_free(shelf->snapshots[i]);
        free(shelf->marks[i]);
    }
    free(shelf);
}

static const simulator_part_t shelf_part = {.end = end_shelf};

static shelf_t *shelf_of(simulator_t *simulator)
{
    shelf_t *shelf = simulator_part(simulator, &shelf_part);
    if (!shelf) {
        shelf = allocate(1, sizeof *shelf);
        simulator_attach(simulator, &shelf_part, shelf);
    }
    return shelf;
}

static const char *snapshot_name(const step_t *step)
{
    return step_has(step, "name") ? step_text(step, "name") : "default";
}

static size_t place_on(const shelf_t *shelf, const char *name)
{
    size_t place = 0;
    while (place < shelf->count && strcmp(shelf->names[place], name) != 0)
        place++;
    return place;
}

static step_status_t run_snapshot(step_run_t *run)
{
    shelf_t *shelf = shelf_of(run->simulator);
    size_t place = place_on(shelf, snapshot_name(run->step));
    if (place == MAX_SNAPSHOTS)
        return step_fail(run, "the limit is %d snapshots; reuse a name", MAX_SNAPSHOTS);
    rig_snapshot_t *snapshot = rig_snapshot(run->simulator->rig, &run->problem);
    if (!snapshot)
        return STEP_FAILED;
    if (place < shelf->count)
        rig_snapshot_free(shelf->snapshots[place]);
    else
        shelf->names[shelf->count++] = text_copy(snapshot_name(run->step));
    shelf->snapshots[place] = snapshot;
    free(shelf->marks[place]);
    shelf->marks[place] = decks_mark(run->simulator->decks);
    step_announce(run, "snapshot");
    return STEP_DONE;
}

static step_status_t run_restore(step_run_t *run)
{
    const shelf_t *shelf = shelf_of(run->simulator);
    suggestion_t suggestion = {.word = snapshot_name(run->step)};
    size_t place = place_on(shelf, suggestion.word);
    if (place < shelf->count) {
        if (!rig_restore(run->simulator->rig, shelf->snapshots[place], &run->problem))
            return STEP_FAILED;
        step_announce(run, "restored");
        decks_restore(run->simulator->decks, shelf->marks[place]);
        return STEP_DONE;
    }
    for (size_t i = 0; i < shelf->count; i++)
        suggestion_offer(&suggestion, shelf->names[i]);
    step_fail(run, "no snapshot named \"%.40s\" has been taken", suggestion.word);
    suggestion_finish(&suggestion, &run->problem);
    return STEP_FAILED;
}

static bool check_repeat(const step_t *step, const scenario_t *scenario, problem_t *problem)
{
    (void)scenario;
    return preflight_totals(step, 1, problem);
}

static const char *doubt_repeat(const step_t *step, const scenario_t *scenario)
{
    (void)scenario;
    if (step->body.count == 0)
        return "it has no steps; add some, or take it out";
    return step_integer(step, "times", 1) > 0 ? NULL : "its steps never run; raise \"times\"";
}

// The player plays a step's body.
static step_status_t run_repeat(step_run_t *run)
{
    (void)run;
    return STEP_DONE;
}

static const field_t wait_fields[] = {{"for", FIELD_DURATION, true, "how long"}, {0}};

static const field_t speed_fields[] = {
    {"factor", FIELD_NUMBER, true, "virtual seconds to each real one", SCHEDULER_MIN_SPEED,
     SCHEDULER_MAX_SPEED},
    {0},
};

static const field_t snapshot_fields[] = {
    {"name", FIELD_TEXT, false, "the snapshot's name, where there are several"},
    {0},
};

static const field_t repeat_fields[] = {
    {"times", FIELD_INTEGER, true, "how many rounds", 0, MAX_STEPS_PLAYED},
    {"steps", FIELD_STEPS, true, "the steps of one round"},
    {0},
};

const step_kind_t flow_steps[] = {
    {"wait", "Advances time. What falls due at the last instant happens.", wait_fields,
     .state_size = sizeof(nanos_t), .run = run_wait},
    {"pause", "Stops the clock, which then moves only as steps need it to.", no_fields,
     NEEDS_MODEL_TO_ACT, .run = run_pause},
    {"resume", "Lets the clock follow the wall clock again.", no_fields, NEEDS_MODEL_TO_ACT,
     .run = run_resume},
    {"speed", "Sets how fast the clock follows the wall clock.", speed_fields, NEEDS_MODEL_TO_ACT,
     .run = run_speed},
    {"clock", "Returns the time in seconds, whether it is paused, and the speed.", no_fields,
     .run = run_clock},
    {"snapshot", "Keeps every device's state, line, faults and storage.", snapshot_fields,
     NEEDS_MODEL_TO_ACT, .run = run_snapshot},
    {"restore", "Puts a snapshot back.", snapshot_fields, NEEDS_MODEL_TO_ACT, .run = run_restore,
     .effect = STEP_ACTS},
    {"repeat", "Plays a list of steps several times.", repeat_fields, .check = check_repeat,
     .run = run_repeat, .doubt = doubt_repeat, .effect = STEP_FOLLOWS},
    {0},
};
