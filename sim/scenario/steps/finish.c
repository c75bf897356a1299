// Steps that wait for the lines, and for the devices to deal with what crossed them.
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/scenario/step.h"

// Longer than any device waits for a command's next byte, or a board takes to reply.
#define SILENCE MILLISECONDS(150)
#define BOARD_TIME MILLISECONDS(250)

// A host that writes on must not make the wait endless. Each time that a line runs dry it has
// carried 4 KiB of what was held, and a pty holds 68 at most.
enum { CLEARING_ROUNDS = 20 };

step_status_t step_await_clear_lines(step_run_t *run, line_wait_t *wait)
{
    if (step_now(run) >= wait->until && wait->rounds++ < CLEARING_ROUNDS) {
        simulator_take_input(run->simulator);
        wait->until = step_line_clear(run);
    }
    return step_wait_until(run, wait->until);
}

static step_status_t run_drain(step_run_t *run)
{
    return step_await_clear_lines(run, run->state);
}

typedef struct {
    line_wait_t lines;
    enum { CLEARING, LISTENING, ENDING } phase;
    nanos_t end, silence_end;
    bool all_silent;
    uint64_t *bytes_before; // by unit, at the start of this silence
} finish_t;

typedef struct {
    bool board, connected;
    bool talking; // some host has sent more
    bool working; // a device that has heard nothing more has something left to do
} survey_t;

static survey_t survey_units(const step_run_t *run, finish_t *state)
{
    survey_t survey = {0};
    for (size_t i = 0; i < rig_unit_count(run->simulator->rig); i++) {
        const unit_t *unit = rig_unit(run->simulator->rig, i);
        const unit_info_t *info = unit_info(unit);
        bool talking = info->bytes_to_device != state->bytes_before[i] || unit_backlog(unit) > 0;
        state->bytes_before[i] = info->bytes_to_device;
        survey.board |= info->role != ROLE_MODEL;
        survey.connected |= info->hosts > 0;
        survey.talking |= talking && info->hosts > 0;
        survey.working |= !talking && unit_next_due(unit) <= state->end;
    }
    return survey;
}

// A host that still has a port may be in mid-command, so time may only jump once it has been
// silent.
static void choose_phase(step_run_t *run, finish_t *state)
{
    nanos_t now = step_now(run);
    bool first_look = state->phase == CLEARING;
    survey_t survey = survey_units(run, state);
    state->phase = ENDING;
    if (survey.board) {
        state->end = now + BOARD_TIME;
    } else if (now >= state->end || (!first_look && survey.talking && !survey.working)) {
        state->end = now;
    } else if (first_look ? survey.connected : survey.talking) {
        state->phase = LISTENING;
        state->silence_end = earlier(now + SILENCE, state->end);
    } else {
        scheduler_skip_to(&run->simulator->scheduler, state->end);
        state->all_silent = true;
    }
}

// Then the bytes left over may only be what remains of that mistake.
static bool was_diagnosed(const step_run_t *run, const unit_t *unit)
{
    for (size_t i = 0; i < diagnostics_count(run->simulator->diagnostics); i++) {
        if (diagnostics_at(run->simulator->diagnostics, i)->unit == unit)
            return true;
    }
    return false;
}

static step_status_t run_finish(step_run_t *run)
{
    finish_t *state = run->state;
    if (state->phase == CLEARING) {
        step_status_t status = step_await_clear_lines(run, &state->lines);
        if (status != STEP_DONE)
            return status;
        state->bytes_before = allocate(rig_unit_count(run->simulator->rig), sizeof(uint64_t));
        state->end = earlier(step_now(run) + DEVICE_WORKING_TIME, RIG_END_OF_TIME);
    }
    if (state->phase != ENDING && step_now(run) >= state->silence_end) {
        simulator_take_input(run->simulator);
        choose_phase(run, state);
    }
    if (state->phase == LISTENING || step_now(run) < state->end)
        return step_wait_until(run, state->phase == LISTENING ? state->silence_end : state->end);

    // A design's player, or a host on the virtual clock, may have gone on talking meanwhile.
    for (size_t i = 0; state->all_silent && i < rig_unit_count(run->simulator->rig); i++) {
        unit_t *unit = rig_unit(run->simulator->rig, i);
        if (unit_info(unit)->bytes_to_device == state->bytes_before[i] && !was_diagnosed(run, unit))
            unit_end_run(unit);
    }
    return STEP_DONE;
}

static void end_finish(step_run_t *run)
{
    free(((finish_t *)run->state)->bytes_before);
}

const step_kind_t finishing_steps[] = {
    {"drain", "Waits until all that hosts and steps have sent has reached the devices.", no_fields,
     NEEDS_HOST, sizeof(line_wait_t), .run = run_drain, .effect = STEP_FOLLOWS},
    {"finish", "Drains, then jumps 3 s so that stores end and half a command is diagnosed.",
     no_fields, NEEDS_HOST, sizeof(finish_t), .run = run_finish, .finish = end_finish},
    {0},
};
