// Runs variants through the suite's workers.
#include <stdlib.h>
#include <string.h>

#include "sim/app/explore/exploration.h"
#include "sim/app/steps/all_steps.h"
#include "sim/app/suite/interrupt.h"
#include "sim/app/suite/workers.h"
#include "sim/base/front_end.h"
#include "sim/base/memory.h"

typedef struct {
    exploration_t *exploration;
    attempt_t *attempts;
    roster_t roster;
    const char *phase;
    bool is_control;
    size_t finished;

    // In a worker.
    const variant_t *variant;
    surveyor_t *surveyor;
} batch_t;

static scenario_t *load(void *context, const entry_t *entry, problem_t *problem)
{
    batch_t *batch = context;
    const original_t *original = batch->exploration->original;
    batch->variant = &batch->attempts[entry - batch->roster.entries].variant;
    cJSON *json = variant_write(original, &batch->exploration->footing, batch->variant, NULL);
    char *text = cJSON_PrintUnformatted(json);
    cJSON_Delete(json);
    scenario_t *scenario = scenario_parse(VARIANT_NAME, original->scenario->folder, text,
                                          strlen(text), all_steps, problem);
    free(text);
    return scenario;
}

static void begin(void *context, simulator_t *simulator)
{
    batch_t *batch = context;
    const exploration_t *exploration = batch->exploration;
    batch->surveyor = surveyor_create(exploration->original, &batch->variant->strike,
                                      batch->is_control ? NULL : &exploration->control, simulator);
}

static void step_done(void *context, const step_run_t *run)
{
    surveyor_step_done(((batch_t *)context)->surveyor, run);
}

static void end(void *context, const step_t *failed, buffer_t *observations)
{
    surveyor_finish(((batch_t *)context)->surveyor, failed, observations);
}

static void show_progress(void *context)
{
    const batch_t *batch = context;
    const exploration_t *exploration = batch->exploration;
    char *label = text_format("exploring %s%s: %s", exploration->kind, batch->phase,
                              exploration->entry->name);
    reporter_progress(exploration->sequel->reporter, batch->finished, batch->roster.count, label);
    free(label);
}

static void on_result(void *context, const entry_t *entry, result_t *result)
{
    batch_t *batch = context;
    attempt_t *attempt = &batch->attempts[entry - batch->roster.entries];
    result_t *summary = &batch->exploration->summary;
    summary->virtual_time += earlier(result->virtual_time, NEVER - summary->virtual_time);
    attempt->result = *result;
    attempt->survey = survey_read(batch->exploration->original, &result->observations);
    buffer_free(&attempt->result.observations);
    batch->finished++;
    show_progress(batch);
}

// A variant holds all its settings, and the trace and the coverage are the scenario's own.
static void run_batch(batch_t *batch, size_t count, const char *path)
{
    const exploration_t *exploration = batch->exploration;
    const bench_t *own = exploration->sequel->bench;
    suite_settings_t plain = {.latency = NEVER,
                              .artifacts = path ? own->settings->artifacts : NULL};
    observer_t observer = {load, begin, step_done, end, exploration->scratch};
    bench_t bench = {.settings = &plain,
                     .stop_socket = own->stop_socket,
                     .tick = show_progress,
                     .context = batch,
                     .outputs = own->outputs,
                     .observer = path ? NULL : &observer};
    batch->roster = (roster_t){.entries = allocate(count, sizeof(entry_t)), .count = count};
    for (size_t i = 0; i < count; i++)
        batch->roster.entries[i].path = (char *)(path ? path : exploration->entry->path);

    // The scenario's own run has given its warnings.
    front_end_t quiet = {.out_of_memory = front_end_current()->out_of_memory};
    const front_end_t *aloud = front_end_set(&quiet);
    if (!interrupt_signal())
        workers_run(&bench, &batch->roster, own->settings->jobs, on_result);
    front_end_set(aloud);
    for (size_t i = 0; i < count && interrupt_signal(); i++)
        batch->attempts[i].result.verdict = VERDICT_SKIPPED;
    free(batch->roster.entries);
}

void attempts_run(exploration_t *exploration, attempt_t *attempts, size_t count, const char *phase)
{
    run_batch(&(batch_t){exploration, attempts, .phase = phase}, count, NULL);
}

void attempt_run_control(exploration_t *exploration, attempt_t *attempt)
{
    run_batch(&(batch_t){exploration, attempt, .phase = "", .is_control = true}, 1, NULL);
}

result_t attempt_run_file(exploration_t *exploration, const char *path)
{
    attempt_t attempt = {0};
    run_batch(&(batch_t){exploration, &attempt, .phase = ", running a reproducer"}, 1, path);
    return attempt.result;
}

void attempt_free(attempt_t *attempt)
{
    result_free(&attempt->result);
    survey_free(&attempt->survey);
}
