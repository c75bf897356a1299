// Asks the person at the terminal to work a board's key, without holding up the loop.
#pragma once

#include "sim/scenario/step.h"
#include "sim/system/loop/loop.h"

typedef enum { PROMPT_IDLE, PROMPT_WAITING, PROMPT_DONE, PROMPT_DECLINED } prompt_state_t;

// Zeroed, it is ready.
typedef struct {
    loop_t *loop;
    struct event *input;
    prompt_state_t state;
} prompt_t;

bool prompt_is_possible(void);

// Asks at the first call, and returns PROMPT_WAITING until the answer has settled the loop.
prompt_state_t prompt_for_key(prompt_t *prompt, loop_t *loop, const step_t *step);
void prompt_free(prompt_t *prompt);
