#include "sim/app/board/prompt.h"

#include <ctype.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/process/terminal.h"
#include "sim/base/text.h"

bool prompt_is_possible(void)
{
    return isatty(STDIN_FILENO);
}

// A terminal gives one line to each read.
static void on_answer(evutil_socket_t descriptor, short what, void *context)
{
    (void)what;
    prompt_t *prompt = context;
    unsigned char line[256];
    ssize_t size = read(descriptor, line, sizeof line);
    loop_catch_up(prompt->loop);
    prompt->state = size <= 0 || tolower(line[0]) == 's' ? PROMPT_DECLINED : PROMPT_DONE;
    loop_settle(prompt->loop);
}

static void ask(const step_t *step)
{
    const char *kind = step->kind->name, *key = step_text(step, "key");
    if (strcmp(kind, "press") == 0)
        text_print(stderr, "Press and hold key %s", key);
    else if (strcmp(kind, "release") == 0)
        text_print(stderr, "Release key %s", key);
    else if (step_has(step, "for"))
        text_print(stderr, "Hold key %s for %s and release it", key, step_text(step, "for"));
    else
        text_print(stderr, "Click key %s", key);
    fputs(", then press Enter (s and Enter skips the scenario): ", stderr);
}

prompt_state_t prompt_for_key(prompt_t *prompt, loop_t *loop, const step_t *step)
{
    prompt_state_t state = prompt->state;
    if (state != PROMPT_IDLE) {
        prompt->state = state == PROMPT_WAITING ? PROMPT_WAITING : PROMPT_IDLE;
        return state;
    }
    prompt->loop = loop;
    if (!prompt->input)
        prompt->input = event_new(loop_base(loop), STDIN_FILENO, EV_READ, on_answer, prompt);
    event_add(prompt->input, NULL);
    ask(step);
    return prompt->state = PROMPT_WAITING;
}

void prompt_free(prompt_t *prompt)
{
    if (prompt->input)
        event_free(prompt->input);
}
