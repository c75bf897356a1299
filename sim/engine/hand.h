// A person's presses and releases, slowed until a host that polls can see each one. They keep
// their order, so two quick clicks never become a chord.
#pragma once

#include "sim/engine/scheduler.h"

// The least that a key stays down, and up. Above real time they grow with the speed, for the sake
// of hosts on the wall clock. While the clock is paused nothing waits.
#define HAND_DOWN_TIME MILLISECONDS(100)
#define HAND_UP_TIME MILLISECONDS(80)

typedef struct hand hand_t;
typedef void hand_edge_t(void *context, unit_t *unit, int screen, bool down);

hand_t *hand_create(scheduler_t *scheduler, hand_edge_t *edge, void *context);
void hand_destroy(hand_t *hand);

// `edge` is called at once if it is time, and otherwise from the scheduler's poll.
void hand_move(hand_t *hand, unit_t *unit, int screen, bool down);

// Makes all the moves that are waiting, now.
void hand_hurry(hand_t *hand);

// Whether a move is waiting, or the next one might have to.
bool hand_is_busy(const hand_t *hand);
