// The table of steps: one vocabulary for scenario files, the control socket and `ctl`.
#pragma once

#include "sim/scenario/simulator.h"

// A checked step. Its values stay in its JSON, and are read with the step_* functions below.
struct step {
    const step_kind_t *kind;
    const cJSON *json;
    const json_t *document;
    const char *folder; // what its paths are relative to
    int unit, screen;   // indexes from its device, screen or key field; -1 if it has none
    step_list_t body;   // from its FIELD_STEPS field; played `times` times once `run` is done
};

// One execution of a step.
struct step_run {
    const step_t *step;
    simulator_t *simulator;
    unit_t *unit; // NULL if the step names none
    nanos_t started;
    bool first;        // true in the first call of `run` alone
    void *state;       // state_size bytes, zeroed at the start
    waiter_t *waiter;  // set through step_wait_until and step_watch_until
    cJSON *result;     // what the step returns; made by step_result
    problem_t problem; // why it failed
    buffer_t note;     // set through step_note
};

typedef enum { STEP_DONE, STEP_FAILED, STEP_WAITING } step_status_t;

// What a step needs that a real board may not give.
typedef enum {
    NEEDS_NOTHING,
    NEEDS_MODEL_TO_LOOK, // it only observes the model, so the run can go on without it
    NEEDS_MODEL_TO_ACT,  // later steps depend on what it does to the model
    NEEDS_HAND,          // a person can do it
    NEEDS_HOST,          // it is about a started program, which a board can serve too
} step_need_t;

// What a step means for the order of events, in which later checks look for their matches.
typedef enum {
    STEP_PLAIN,
    STEP_ACTS,    // an action: only what comes after its start can answer it
    STEP_PROMPTS, // it may cause commands at once, which an expect_no_command after it must see
    STEP_FOLLOWS, // it leaves what came meanwhile for such a check to see
} step_effect_t;

struct step_kind {
    const char *name;
    const char *summary;
    const field_t *fields;
    step_need_t need;
    size_t state_size;

    // Optional: what the fields' types cannot check. It runs when the step is read, and
    // its problem gets the step's place.
    bool (*check)(const step_t *step, const scenario_t *scenario, problem_t *problem);

    // Optional: runs for each such step of a file before any of them is played.
    void (*prepare)(const step_t *step, simulator_t *simulator);

    // Called until it stops returning STEP_WAITING, perhaps sooner than it asked.
    step_status_t (*run)(step_run_t *run);

    // Optional: frees the state, however the step ended.
    void (*finish)(step_run_t *run);

    // For a step that reads its "file": whether it could now. Any other step writes its "file".
    bool (*check_file)(const step_t *step, const scenario_t *scenario, problem_t *problem);

    // Optional: why the step, as it is written, checks nothing; or NULL.
    const char *(*doubt)(const step_t *step, const scenario_t *scenario);

    step_effect_t effect;
};

// Groups of steps, each ending with a row whose name is NULL.
extern const step_kind_t wire_steps[], key_steps[], screen_steps[], hardware_steps[], event_steps[],
    command_steps[], finishing_steps[], flow_steps[], wear_steps[];

const step_kind_t *step_table_at(step_groups_t more, size_t index); // NULL past the end
const step_kind_t *step_table_find(step_groups_t more, const char *name, problem_t *problem);

// Reads one step. `document` and `folder` must outlive it; `extra` (or NULL) lists more allowed
// keys.
bool step_parse(step_t *step, const scenario_t *scenario, const json_t *document, const cJSON *json,
                const char *folder, const field_t *extra, problem_t *problem);
bool step_list_parse(step_list_t *list, const scenario_t *scenario, const json_t *document,
                     const cJSON *array, const char *folder, problem_t *problem);
void step_free(step_t *step);
void step_list_free(step_list_t *list);

bool step_is(const step_t *step, const char *name);
bool step_is_check(const step_t *step); // an expect step, or `wear` with a limit
bool step_has(const step_t *step, const char *field);
const char *step_text(const step_t *step, const char *field); // NULL if it was left out
char *step_path(const step_t *step, const char *field);       // the same; the caller frees it
nanos_t step_duration(const step_t *step, const char *field, nanos_t fallback);
long long step_integer(const step_t *step, const char *field, long long fallback);
double step_number(const step_t *step, const char *field, double fallback);
bool step_bool(const step_t *step, const char *field, bool fallback);
int step_choice(const step_t *step, const char *field, int fallback);

// For `run` to return.
__attribute__((format(printf, 2, 3))) step_status_t step_fail(step_run_t *run, const char *format,
                                                              ...);
__attribute__((format(printf, 2, 3))) void step_note(step_run_t *run, const char *format, ...);
step_status_t step_wait_until(step_run_t *run, nanos_t time);  // STEP_DONE once it is that time
step_status_t step_watch_until(step_run_t *run, nanos_t time); // also called as things happen

nanos_t step_now(const step_run_t *run);
cJSON *step_result(step_run_t *run); // an object to add to

// Tells listeners, such as a recorder, of a step whose effect no other event shows.
void step_announce(const step_run_t *run, const char *name);

// The start of the step, or when all that was sent to its unit (or any) has crossed the line.
nanos_t step_line_clear(const step_run_t *run);

// Waits until all that hosts have written has crossed the lines. Zeroed, the wait starts now.
typedef struct {
    nanos_t until;
    int rounds;
} line_wait_t;

step_status_t step_await_clear_lines(step_run_t *run, line_wait_t *wait);

// The EVENT_MASK values that a `subscribe` step asks for.
unsigned step_event_mask(const step_t *step);
