// The boards of one `test --port` run: what board.c, gate.c and hosted.c share.
#pragma once

#include "sim/app/board/guard.h"
#include "sim/app/board/mirror.h"
#include "sim/app/board/prompt.h"
#include "sim/app/board/rehearsal.h"

typedef struct board_set board_set_t;

typedef struct {
    board_set_t *set;
    unit_t *unit;
    link_t *link; // NULL where the unit is a model

    // Where the scenario spawns a host.
    mirror_t *mirror;           // it owns the link
    guard_t *guard;             // NULL if storage may be overwritten
    char *difference;           // the first between the board and its model
    uint64_t bytes_before_host; // that the board sent while it was prepared
} board_t;

struct board_set {
    simulator_t *simulator;
    board_t *boards; // by unit
    rehearsal_t rehearsal;
    char *failure, *refusal;
    bool rests_on_model; // a check looked at a mirroring model

    prompt_t prompt;
    struct event *timer; // settles the loop when the gate is to open
    nanos_t skipping_until;
};

board_set_t *board_set_find(const simulator_t *simulator); // NULL if no board is attached

// Whether the step names a board's unit, or names none and so covers them all.
bool board_set_is_touched(const board_set_t *set, const step_t *step);

void board_lose(void *board, const char *why); // a link's `lost`

bool hosted_open(board_t *board, const char *port, problem_t *problem);
void hosted_close(board_t *board);
