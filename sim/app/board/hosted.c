// `test --port` with a spawned host. The board answers the host, and the model follows as a mirror:
// so the host's commands are decoded, and steps can still wait for what it does.
#include <stdlib.h>
#include <string.h>

#include "sim/app/board/board.h"
#include "sim/app/board/board_set.h"
#include "sim/base/memory.h"
#include "sim/base/process/wall_clock.h"

enum { LOOK_MICROSECONDS = 5000 };

static bool admits(void *context, const uint8_t *bytes, size_t size)
{
    board_t *board = context;
    board_set_t *set = board->set;
    nanos_t now = wall_now(), silence = now - earlier(now, link_sent_by(board->link));
    if (!board->guard || guard_admits(board->guard, silence, bytes, size))
        return true;
    if (!set->refusal)
        set->refusal = text_format("the host was stopped as it was about to overwrite the storage "
                                   "of %s; allow that with --overwrite-storage",
                                   unit_spec(board->unit)->id);
    loop_stop(set->simulator->loop);
    return false;
}

static void on_diagnostic(void *context, const event_t *event)
{
    board_t *board = context;
    if (event->unit == board->unit && !board->difference &&
        strcmp(event->name, "mirror-mismatch") == 0)
        board->difference = text_copy(event->text);
}

bool hosted_open(board_t *board, const char *port, problem_t *problem)
{
    simulator_t *simulator = board->set->simulator;
    link_handlers_t watcher = {.context = board, .lost = board_lose, .admits = admits};
    board->mirror = mirror_open(simulator, board->unit, port, &watcher, problem);
    if (!board->mirror)
        return false;
    board->link = mirror_link(board->mirror);
    rig_listen(simulator->rig, EVENT_MASK(EVENT_DIAGNOSTIC), on_diagnostic, board);
    return true;
}

void hosted_close(board_t *board)
{
    rig_unlisten(board->set->simulator->rig, on_diagnostic, board);
    guard_destroy(board->guard);
    free(board->difference);
}

static void on_look(evutil_socket_t none, short what, void *loop)
{
    (void)none, (void)what;
    loop_catch_up(loop);
    loop_settle(loop);
    loop_stop(loop);
}

// A host that polls always has a reply to come, so only those to what it has sent by now count.
static void await_replies(const board_t *board)
{
    const board_set_t *set = board->set;
    loop_t *loop = set->simulator->loop;
    struct event *look = event_new(loop_base(loop), -1, EV_PERSIST, on_look, loop);
    event_add(look, &(struct timeval){.tv_usec = LOOK_MICROSECONDS});
    nanos_t heard_by = unit_sent_by(board->unit);
    while (!set->failure && rig_now(set->simulator->rig) < heard_by)
        loop_run(loop);
    nanos_t newest = mirror_newest_due(board->mirror);
    while (!set->failure && mirror_oldest_due(board->mirror) <= newest)
        loop_run(loop);
    event_free(look);
}

// A difference matters where the verdict rests on the model, or the board may not be there at all.
static void judge(board_t *board, buffer_t *notes)
{
    board_set_t *set = board->set;
    const char *id = unit_spec(board->unit)->id;
    bool silent = unit_info(board->unit)->bytes_to_host == board->bytes_before_host;
    if (!board->difference && silent)
        buffer_printf(notes,
                      "warning: the board of %s said nothing, so this does not show that "
                      "it works\n",
                      id);
    if (!board->difference || set->failure)
        return;
    if (silent)
        set->failure = text_format("the board of %s never answered; check its power, cable and "
                                   "address",
                                   id);
    else if (set->rests_on_model)
        set->failure = text_format("the board of %s differs from its model, so checks on the "
                                   "model prove nothing: %s",
                                   id, board->difference);
    else
        buffer_printf(notes, "the board of %s differs from its model: %s\n", id, board->difference);
}

void board_conclude(simulator_t *simulator, buffer_t *notes)
{
    board_set_t *set = board_set_find(simulator);
    for (size_t i = 0; set && i < rig_unit_count(simulator->rig); i++) {
        if (!set->boards[i].mirror || set->refusal)
            continue;
        await_replies(&set->boards[i]);
        judge(&set->boards[i], notes);
    }
}
