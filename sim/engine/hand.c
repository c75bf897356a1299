#include "sim/engine/hand.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

typedef struct {
    unit_t *unit;
    int screen;
    bool down;
} move_t;

struct hand {
    waiter_t waiter;
    scheduler_t *scheduler;
    hand_edge_t *edge;
    void *context;
    buffer_t moves;
    nanos_t (*moved_at)[DEVICE_MAX_SCREENS]; // by unit and screen; NEVER until it has moved
    nanos_t last_move;
};

// Worked out afresh each time, since the speed may have changed.
static nanos_t end_of_wait(const hand_t *hand, nanos_t start, nanos_t length)
{
    double speed = hand->scheduler->speed;
    if (start == NEVER || hand->scheduler->paused)
        return 0;
    return start + (speed > 1 ? (nanos_t)((double)length * speed) : length);
}

static void make_moves(hand_t *hand, bool at_once)
{
    nanos_t now = rig_now(hand->scheduler->rig);
    hand->waiter.deadline = NEVER;
    while (hand->moves.size > 0) {
        move_t move;
        memcpy(&move, hand->moves.data, sizeof move);
        nanos_t *moved_at = &hand->moved_at[unit_info(move.unit)->index][move.screen];
        nanos_t due = end_of_wait(hand, *moved_at, move.down ? HAND_UP_TIME : HAND_DOWN_TIME);
        if (due > now && !at_once) {
            hand->waiter.deadline = due;
            return;
        }
        buffer_consume(&hand->moves, sizeof move);
        hand->last_move = *moved_at = now;
        hand->edge(hand->context, move.unit, move.screen, move.down);
    }
}

static void take_turn(waiter_t *waiter)
{
    make_moves((hand_t *)waiter, false);
}

hand_t *hand_create(scheduler_t *scheduler, hand_edge_t *edge, void *context)
{
    size_t count = rig_unit_count(scheduler->rig);
    hand_t *hand = allocate(1, sizeof *hand);
    *hand = (hand_t){.waiter = {take_turn, NEVER},
                     .scheduler = scheduler,
                     .edge = edge,
                     .context = context,
                     .moved_at = allocate(count, sizeof *hand->moved_at),
                     .last_move = NEVER};
    for (size_t i = 0; i < count * DEVICE_MAX_SCREENS; i++)
        hand->moved_at[i / DEVICE_MAX_SCREENS][i % DEVICE_MAX_SCREENS] = NEVER;
    scheduler_add_waiter(scheduler, &hand->waiter);
    return hand;
}

void hand_destroy(hand_t *hand)
{
    scheduler_remove_waiter(hand->scheduler, &hand->waiter);
    buffer_free(&hand->moves);
    free(hand->moved_at);
    free(hand);
}

void hand_move(hand_t *hand, unit_t *unit, int screen, bool down)
{
    buffer_append(&hand->moves, &(move_t){unit, screen, down}, sizeof(move_t));
    make_moves(hand, false);
}

void hand_hurry(hand_t *hand)
{
    make_moves(hand, true);
}

bool hand_is_busy(const hand_t *hand)
{
    return hand->moves.size > 0 ||
           rig_now(hand->scheduler->rig) < end_of_wait(hand, hand->last_move, HAND_DOWN_TIME);
}
