// CMD, as exec runs it: it gets our signals, and its end is reported on an event loop.
#pragma once

#include "sim/system/exec/launch.h"

enum { RELAYED_SIGNAL_COUNT = 7 };

typedef struct {
    struct event_base *base;
    loop_callback_t *on_end; // when it has ended or has failed to start, and at each signal after
    void *context;

    bool ended;
    int status; // as a shell gives it

    launch_t *launch;
    struct event *ending, *signals[RELAYED_SIGNAL_COUNT];
} program_t;

// With the first three fields set. From here on, a signal does not end this process.
void program_prepare(program_t *program);
void program_start(program_t *program, const launch_plan_t *plan);
void program_signal(program_t *program, int number);
void program_free(program_t *program);
