// `test --port`, before the first step: opening the boards, and deciding whether to go on.
#include "sim/app/board/board.h"

#include <stdlib.h>

#include "sim/app/board/board_set.h"
#include "sim/base/memory.h"
#include "sim/base/process/wall_clock.h"
#include "sim/system/serial/session.h"

// No board takes this long from a restart to its first word.
#define BOOT_PATIENCE SECONDS(6)

static void end_set(void *object)
{
    board_set_t *set = object;
    for (size_t i = 0; i < rig_unit_count(set->simulator->rig); i++) {
        if (set->boards[i].mirror)
            hosted_close(&set->boards[i]);
        else if (set->boards[i].link)
            link_close(set->boards[i].link);
    }
    rehearsal_free(&set->rehearsal);
    prompt_free(&set->prompt);
    event_free(set->timer);
    free(set->failure);
    free(set->refusal);
    free(set->boards);
    free(set);
}

static void explain(void *object, buffer_t *out)
{
    if (((board_set_t *)object)->simulator->has_own_host)
        buffer_append_text(out, "  on a board the host is on the wall clock, so \"within\" must "
                                "allow for its real start-up and work\n");
}

static const simulator_part_t set_part = {.end = end_set, .explain = explain};

board_set_t *board_set_find(const simulator_t *simulator)
{
    return simulator_part(simulator, &set_part);
}

bool board_set_is_touched(const board_set_t *set, const step_t *step)
{
    return step->unit < 0 || set->boards[step->unit].link;
}

static void on_timer(evutil_socket_t none, short what, void *loop)
{
    (void)none, (void)what;
    loop_catch_up(loop);
    loop_settle(loop);
}

static board_set_t *board_set_create(simulator_t *simulator)
{
    board_set_t *set = allocate(1, sizeof *set);
    set->simulator = simulator;
    set->boards = allocate(rig_unit_count(simulator->rig), sizeof *set->boards);
    set->timer = evtimer_new(loop_base(simulator->loop), on_timer, simulator->loop);
    simulator_attach(simulator, &set_part, set);
    simulator->latency = USUAL_LATENCY;
    scheduler_hold_pace(&simulator->scheduler);
    return set;
}

static void on_received(void *context, const uint8_t *bytes, size_t size)
{
    unit_board_output(((board_t *)context)->unit, bytes, size);
}

void board_lose(void *board, const char *why)
{
    board_set_t *set = ((board_t *)board)->set;
    if (!set->failure)
        set->failure = text_copy(why);
    loop_stop(set->simulator->loop);
}

bool board_attach(simulator_t *simulator, unit_t *unit, const char *port, problem_t *problem)
{
    board_set_t *set =
        board_set_find(simulator) ? board_set_find(simulator) : board_set_create(simulator);
    board_t *board = &set->boards[unit_info(unit)->index];
    board->set = set;
    board->unit = unit;
    if (simulator->has_own_host && !board->link)
        return hosted_open(board, port, problem);
    link_t *link = link_open(simulator, unit, ROLE_BOARD, port,
                             &(link_handlers_t){board, on_received, board_lose}, problem);
    if (link)
        board->link = link;
    return link != NULL;
}

static const step_t *find_need(const board_set_t *set, const step_list_t *list, step_need_t need)
{
    for (size_t i = 0; i < list->count; i++) {
        const step_t *step = &list->steps[i];
        if (step->kind->need == need && board_set_is_touched(set, step))
            return step;
        const step_t *inner = find_need(set, &step->body, need);
        if (inner)
            return inner;
    }
    return NULL;
}

static size_t line_of(const step_t *step)
{
    return json_line(step->document, step->json);
}

static char *storage_reason(const board_set_t *set)
{
    for (size_t i = 0; i < rig_unit_count(set->simulator->rig); i++) {
        const step_t *step = set->rehearsal.units[i].storing_step;
        if (step && set->boards[i].link)
            return text_format("by line %zu it would overwrite the storage of %s; allow that with "
                               "--overwrite-storage",
                               line_of(step), unit_spec(set->boards[i].unit)->id);
    }
    return NULL;
}

static bool post_guards(board_set_t *set, problem_t *problem)
{
    for (size_t i = 0; i < rig_unit_count(set->simulator->rig); i++) {
        if (!set->boards[i].mirror)
            continue;
        set->boards[i].guard = guard_create(set->simulator->scenario, i, problem);
        if (!set->boards[i].guard)
            return false;
    }
    return true;
}

char *board_skip_reason(simulator_t *simulator, bool may_overwrite_storage)
{
    board_set_t *set = board_set_find(simulator);
    if (!set)
        return NULL;
    const step_list_t *steps = &simulator->scenario->steps;
    const step_t *step = find_need(set, steps, NEEDS_MODEL_TO_ACT);
    if (!step && !simulator->has_own_host)
        step = find_need(set, steps, NEEDS_HOST);
    if (step)
        return text_format("%s (line %zu) cannot be done to a real board", step->kind->name,
                           line_of(step));
    step = prompt_is_possible() ? NULL : find_need(set, steps, NEEDS_HAND);
    if (step)
        return text_format("%s (line %zu) needs a person, and there is no terminal to ask on",
                           step->kind->name, line_of(step));
    problem_t problem;
    rehearsal_free(&set->rehearsal);
    if (!rehearsal_run(&set->rehearsal, simulator->scenario, &problem) ||
        (!may_overwrite_storage && !post_guards(set, &problem)))
        return text_format("it cannot be tried on the model first: %s", problem.text);
    return may_overwrite_storage ? NULL : storage_reason(set);
}

// A model that skips its start-up screen greets at once, so the scenario starts when the board has.
static void await_greeting(session_t *session, size_t size, problem_t *problem)
{
    if (size > 0 && session_gather(session, 1, wall_now() + BOOT_PATIENCE, problem))
        session_gather(session, size, wall_now() + 2 * session->latency, problem);
}

// A board that does not answer is left for the scenario's own checks to report.
static void restart(session_t *session, size_t greeting_size, problem_t *problem)
{
    plan_t plan;
    plan_init(&plan);
    session->desc->host->restart(session->config, &plan.sink);
    size_t done = 0;
    while (done < plan.count && session_exchange(session, &plan.exchanges[done], problem))
        done++;
    if (done == plan.count)
        await_greeting(session, greeting_size, problem);
    plan_free(&plan);
}

static void prepare(board_t *board, const rehearsed_unit_t *rehearsed)
{
    const unit_spec_t *spec = unit_spec(board->unit);
    session_t session = {link_serial(board->link), spec->desc, spec->config,
                         board->set->simulator->latency};
    problem_t problem;
    if (session_recover(&session, &problem) && spec->desc->host->restart &&
        !rehearsed->expects_running)
        restart(&session, rehearsed->greeting_size, &problem);
    if (session.port_failed)
        board_lose(board, problem.text);
    unit_board_output(board->unit, session.received.data, session.received.size);
    board->bytes_before_host = unit_info(board->unit)->bytes_to_host;
    buffer_free(&session.received);
}

void board_prepare(simulator_t *simulator)
{
    board_set_t *set = board_set_find(simulator);
    for (size_t i = 0; set && i < rig_unit_count(simulator->rig); i++) {
        if (set->boards[i].link)
            prepare(&set->boards[i], &set->rehearsal.units[i]);
    }
}

const char *board_failure(const simulator_t *simulator)
{
    const board_set_t *set = board_set_find(simulator);
    return set ? set->failure : NULL;
}

const char *board_refusal(const simulator_t *simulator)
{
    const board_set_t *set = board_set_find(simulator);
    return set ? set->refusal : NULL;
}
