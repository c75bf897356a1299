#include "sim/scenario/player.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/scenario/scenario_files.h"
#include "sim/scenario/screen_history.h"

// Steps that take no time give others a turn this often.
enum { STEPS_PER_TURN = 256 };

enum { MOST_NOTES = 20 };

// A list being played: the file's own, or the body of a repeat.
typedef struct {
    const step_list_t *list;
    size_t index;
    long long round, rounds;
} frame_t;

struct player {
    waiter_t waiter;
    simulator_t *simulator;
    player_settings_t settings;
    frame_t frames[JSON_MAX_DEPTH];
    size_t depth;
    step_run_t run;
    bool running;
    const step_t *noted[MOST_NOTES + 1];
};

static void give_note(player_t *player, const step_t *step, const char *text)
{
    size_t slot = 0;
    while (slot <= MOST_NOTES && player->noted[slot] && player->noted[slot] != step)
        slot++;
    if (slot > MOST_NOTES || player->noted[slot] || !player->settings.note)
        return;
    player->noted[slot] = step;
    buffer_t line = {0};
    if (step->document->name)
        buffer_printf(&line, "%s:%zu: ", step->document->name,
                      json_line(step->document, step->json));
    buffer_printf(&line, "%s: %s%s", step->kind->name, text,
                  slot == MOST_NOTES ? " (any later notes are left out)" : "");
    player->settings.note(player->settings.context, buffer_text(&line));
    buffer_free(&line);
}

static void finish_step(player_t *player)
{
    if (!player->running)
        return;
    player->running = false;
    if (player->run.step->kind->finish)
        player->run.step->kind->finish(&player->run);
    free(player->run.state);
    buffer_free(&player->run.note);
}

// The step to play next, or NULL at the end.
static const step_t *current_step(player_t *player)
{
    for (;;) {
        frame_t *frame = &player->frames[player->depth];
        if (frame->index < frame->list->count)
            return &frame->list->steps[frame->index];
        if (++frame->round < frame->rounds)
            frame->index = 0;
        else if (player->depth > 0)
            player->frames[--player->depth].index++;
        else
            return NULL;
    }
}

static void move_on(player_t *player, const step_t *step)
{
    long long rounds = step->body.count > 0 ? step_integer(step, "times", 1) : 0;
    if (rounds > 0)
        player->frames[++player->depth] = (frame_t){&step->body, .rounds = rounds};
    else
        player->frames[player->depth].index++;
}

static void name_the_step(player_t *player, const step_t *step)
{
    if (!step->document->name)
        return;
    buffer_t place = {0};
    for (size_t i = 0; i <= player->depth; i++)
        buffer_printf(&place, "%s%zu", i ? "." : "", player->frames[i].index + 1);
    buffer_printf(&place, " (%s)", step->kind->name);
    if (player->depth > 0)
        buffer_printf(&place, ", round %lld", player->frames[player->depth].round + 1);
    problem_prefix(&player->run.problem, "%s:%zu: step %s: ", step->document->name,
                   json_line(step->document, step->json), buffer_text(&place));
    buffer_free(&place);
}

// `done` may destroy the player, so nothing touches it afterwards.
static void end(player_t *player, const step_t *step, bool failed)
{
    scheduler_remove_waiter(&player->simulator->scheduler, &player->waiter);
    if (failed)
        name_the_step(player, step);
    player_outcome_t outcome = {failed, step && !failed, step,
                                failed ? player->run.problem.text : NULL, player->run.result};
    if (player->settings.done)
        player->settings.done(player->settings.context, &outcome);
}

static void begin_step(player_t *player, const step_t *step)
{
    step_run_t *run = &player->run;
    cJSON_Delete(run->result);
    run->result = NULL;
    order_begin(run->simulator, step->kind->effect, step->kind->name);
    run->step = step;
    run->unit = step->unit < 0 ? NULL : rig_unit(run->simulator->rig, (size_t)step->unit);
    run->started = step_now(run);
    run->first = true;
    run->state = step->kind->state_size ? allocate(1, step->kind->state_size) : NULL;
    run->problem.text[0] = 0;
    player->running = true;
}

// Steps see hosts on the virtual clock only when those are at rest. But a person who acts or asks
// must not be kept waiting by one that is busy, or stopped in a debugger.
static bool must_await_hosts(player_t *player, const step_t *step)
{
    simulator_t *simulator = player->simulator;
    bool is_urgent = simulator_is_interactive(simulator) && !player->running &&
                     player->frames[0].list != &simulator->scenario->steps &&
                     !(step && step_is_check(step));
    return !is_urgent && !scheduler_settle(&simulator->scheduler);
}

static void warn_of_wall_hosts(step_run_t *run)
{
    simulator_t *simulator = run->simulator;
    const scheduler_t *scheduler = &simulator->scheduler;
    bool moved = step_now(run) > run->started;
    bool jumped = moved && (scheduler->paused || scheduler->skip_to > run->started);
    bool scaled =
        scheduler->speed != 1 && !simulator->speed_warned && (moved || step_is(run->step, "speed"));
    if (!(jumped || scaled) || simulator->scenario->virtual_hosts || !simulator->ports ||
        !simulator->has_launched_hosts(simulator->ports))
        return;
    simulator->speed_warned |= !jumped;
    step_note(run,
              "%swarning: this moves the devices' time but not the host's, which is on the wall "
              "clock; set \"host_clock\": \"virtual\" or give --host-clock virtual",
              run->note.size > 0 ? "; " : "");
}

static void poll_player(waiter_t *waiter)
{
    player_t *player = (player_t *)waiter;
    const player_settings_t *settings = &player->settings;
    for (int turn = 0; turn < STEPS_PER_TURN; turn++) {
        waiter->deadline = NEVER;
        waiter->watching = false;
        const step_t *step = current_step(player);
        if (must_await_hosts(player, step))
            break;
        gate_t gate = step ? GATE_RUN : GATE_STOP;
        if (step && !player->running && settings->gate)
            gate = settings->gate(settings->context, step);
        if (gate == GATE_STOP)
            end(player, step, false);
        if (gate == GATE_STOP || gate == GATE_WAIT)
            return;
        if (gate == GATE_PASS) {
            player->frames[player->depth].index++;
            continue;
        }

        if (!player->running)
            begin_step(player, step);
        bool may_run = !player->run.first ||
                       step_note_file(step, player->run.simulator->outputs, &player->run.problem);
        step_status_t status = may_run ? step->kind->run(&player->run) : STEP_FAILED;
        if (status == STEP_WAITING && simulator_parts_interrupt(player->simulator, &player->run))
            status = STEP_FAILED;
        if (player->run.first || status != STEP_WAITING)
            scheduler_stir(&player->simulator->scheduler);
        player->run.first = false;
        if (status == STEP_WAITING)
            return;
        warn_of_wall_hosts(&player->run);
        if (player->run.note.size > 0)
            give_note(player, step, buffer_text(&player->run.note));
        if (status == STEP_DONE && settings->step_done)
            settings->step_done(settings->context, &player->run);
        finish_step(player);
        if (status == STEP_FAILED) {
            end(player, step, true);
            return;
        }
        screen_history_step_done(player->simulator, step);
        if (!player->simulator->scheduler.paused)
            waiter->drives_clock = settings->drives_clock;
        move_on(player, step);
    }
    waiter->deadline = rig_now(player->simulator->rig);
    waiter->watching = false;
}

static void prepare(player_t *player, const step_list_t *list)
{
    for (size_t i = 0; i < list->count; i++) {
        const step_t *step = &list->steps[i];
        const char *doubt =
            step->kind->doubt ? step->kind->doubt(step, player->simulator->scenario) : NULL;
        if (doubt) {
            char *warning = text_format("warning: this cannot fail: %s", doubt);
            give_note(player, step, warning);
            free(warning);
        }
        if (step->kind->prepare)
            step->kind->prepare(step, player->simulator);
        prepare(player, &step->body);
    }
}

player_t *player_create(simulator_t *simulator, const step_list_t *steps,
                        const player_settings_t *settings)
{
    player_t *player = allocate(1, sizeof *player);
    player->waiter =
        (waiter_t){poll_player, rig_now(simulator->rig), .drives_clock = settings->drives_clock};
    player->simulator = player->run.simulator = simulator;
    player->run.waiter = &player->waiter;
    player->settings = *settings;
    player->frames[0] = (frame_t){steps, .rounds = 1};
    prepare(player, steps);
    scheduler_add_waiter(&simulator->scheduler, &player->waiter);
    return player;
}

nanos_t player_deadline(const player_t *player)
{
    return player->waiter.deadline;
}

void player_drive_clock(player_t *player)
{
    player->waiter.drives_clock = player->settings.drives_clock = true;
}

static bool find_check(const step_list_t *list, size_t from, const step_t **check)
{
    for (size_t i = from; i < list->count; i++) {
        const step_t *step = *check = &list->steps[i];
        if (step_is_check(step) ||
            (step_integer(step, "times", 0) > 0 && find_check(&step->body, 0, check)))
            return true;
    }
    return false;
}

const step_t *player_check_ahead(const player_t *player)
{
    const step_t *check = NULL;
    for (size_t depth = player->depth + 1; depth-- > 0;) {
        const frame_t *frame = &player->frames[depth];
        if (find_check(frame->list, frame->index + (depth < player->depth), &check) ||
            (frame->round + 1 < frame->rounds && find_check(frame->list, 0, &check)))
            return check;
    }
    return NULL;
}

void player_destroy(player_t *player)
{
    if (!player)
        return;
    scheduler_remove_waiter(&player->simulator->scheduler, &player->waiter);
    finish_step(player);
    cJSON_Delete(player->run.result);
    free(player);
}
