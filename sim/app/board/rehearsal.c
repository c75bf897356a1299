#include "sim/app/board/rehearsal.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/scenario/player.h"

// After the line has cleared, for a device to finish what the last step asked of it.
#define AFTERMATH SECONDS(10)

typedef struct {
    uint64_t records_written;
    bool was_sent_to, was_checked;
} progress_t;

typedef struct {
    rehearsal_t *rehearsal;
    simulator_t *simulator;
    progress_t *units;
    bool own_timing, failed;
    const step_t *last_step;
} stage_t;

static void note_storage(stage_t *stage)
{
    const rig_t *rig = stage->simulator->rig;
    for (size_t i = 0; i < rig_unit_count(rig); i++) {
        rehearsed_unit_t *unit = &stage->rehearsal->units[i];
        if (!unit->storing_step &&
            unit_info(rig_unit(rig, i))->records_written > stage->units[i].records_written)
            unit->storing_step = stage->last_step;
    }
}

static void note_first_exchange(stage_t *stage, const step_t *step)
{
    progress_t *progress = &stage->units[step->unit];
    progress->was_sent_to |= step_is(step, "send");
    if (progress->was_checked || !step_is(step, "expect"))
        return;
    progress->was_checked = true;
    stage->rehearsal->units[step->unit].expects_running = progress->was_sent_to && stage->failed;
}

static void note_wait(rehearsal_t *rehearsal, const step_t *step, nanos_t length)
{
    if (length == 0 || rehearsal_wait(rehearsal, step) > 0)
        return;
    rehearsal->waits = grow(rehearsal->waits, rehearsal->wait_count, sizeof *rehearsal->waits);
    rehearsal->waits[rehearsal->wait_count++] = (rehearsed_wait_t){step, length};
}

static void on_done(void *context, const player_outcome_t *outcome)
{
    stage_t *stage = context;
    stage->failed = outcome->failed;
}

// Later steps count on the time that a check waits. One of a picture waits only if told to.
static bool can_wait(const step_t *step)
{
    const field_t *fields = step->kind->fields;
    return field_find(fields, "file") ? step_has(step, "within")
                                      : field_find(fields, "within") || field_find(fields, "for");
}

static void play_step(stage_t *stage, step_t *step)
{
    simulator_t *simulator = stage->simulator;
    bool looks = step->kind->need == NEEDS_MODEL_TO_LOOK;
    if (step->kind->need == NEEDS_HOST || (looks && (simulator->has_own_host || !can_wait(step))))
        return;
    nanos_t started = rig_now(simulator->rig);
    step_list_t alone = {step, 1};
    player_t *player = player_create(
        simulator, &alone,
        &(player_settings_t){.drives_clock = true, .context = stage, .done = on_done});
    scheduler_run(&simulator->scheduler);
    player_destroy(player);

    stage->last_step = step;
    note_storage(stage);
    if (stage->own_timing && step->unit >= 0)
        note_first_exchange(stage, step);
    if (stage->own_timing && looks && !stage->failed)
        note_wait(stage->rehearsal, step, rig_now(simulator->rig) - started);
}

static void play_list(stage_t *stage, const step_list_t *list)
{
    for (size_t i = 0; i < list->count; i++) {
        step_t *step = &list->steps[i];
        if (step->body.count == 0) {
            play_step(stage, step);
            continue;
        }
        for (long long left = step_integer(step, "times", 1); left > 0; left--)
            play_list(stage, &step->body);
    }
}

static void play_all(stage_t *stage)
{
    const scenario_t *scenario = stage->simulator->scenario;
    rig_t *rig = stage->simulator->rig;
    for (size_t i = 0; i < scenario->unit_count; i++) {
        stage->units[i].records_written = unit_info(rig_unit(rig, i))->records_written;
        if (!scenario->wire_timing)
            stage->rehearsal->units[i].greeting_size = unit_unread(rig_unit(rig, i))->size;
    }
    play_list(stage, &scenario->steps);
    nanos_t clear = step_line_clear(&(step_run_t){.simulator = stage->simulator});
    rig_advance(rig, earlier(clear + AFTERMATH, RIG_END_OF_TIME));
    note_storage(stage);
}

static bool play_in(rehearsal_t *rehearsal, const scenario_t *scenario, bool wire_timing,
                    problem_t *problem)
{
    scenario_t timed = *scenario;
    timed.wire_timing = wire_timing;
    stage_t stage = {rehearsal, simulator_create(&timed, &(simulator_settings_t){0}, problem),
                     allocate(scenario->unit_count, sizeof(progress_t)),
                     .own_timing = wire_timing == scenario->wire_timing};
    bool good = stage.simulator && simulator_start(stage.simulator, problem);
    if (good)
        play_all(&stage);
    simulator_destroy(stage.simulator);
    free(stage.units);
    return good;
}

// A write that one timing loses to a collision or a time-out may go through in the other.
bool rehearsal_run(rehearsal_t *rehearsal, const scenario_t *scenario, problem_t *problem)
{
    *rehearsal = (rehearsal_t){allocate(scenario->unit_count, sizeof(rehearsed_unit_t))};
    return play_in(rehearsal, scenario, false, problem) &&
           play_in(rehearsal, scenario, true, problem);
}

void rehearsal_free(rehearsal_t *rehearsal)
{
    free(rehearsal->units);
    free(rehearsal->waits);
    *rehearsal = (rehearsal_t){0};
}

nanos_t rehearsal_wait(const rehearsal_t *rehearsal, const step_t *step)
{
    for (size_t i = 0; i < rehearsal->wait_count; i++) {
        if (rehearsal->waits[i].step == step)
            return rehearsal->waits[i].length;
    }
    return 0;
}
