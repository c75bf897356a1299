// The boards of one `test --port` run: what board.c and gate.c share.
#pragma once

#include "sim/app/board/link.h"
#include "sim/app/board/prompt.h"
#include "sim/app/board/rehearsal.h"

typedef struct board_set board_set_t;

typedef struct {
    board_set_t *set;
    unit_t *unit;
    link_t *link; // NULL where the unit is a model
} board_t;

struct board_set {
    simulator_t *simulator;
    board_t *boards; // by unit
    rehearsal_t rehearsal;
    char *failure;

    prompt_t prompt;
    struct event *timer; // settles the loop when the gate is to open
    nanos_t skipping_until;
};

board_set_t *board_set_find(const simulator_t *simulator); // NULL if no board is attached

// Whether the step names a board's unit, or names none and so covers them all.
bool board_set_is_touched(const board_set_t *set, const step_t *step);
