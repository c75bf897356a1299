// Tells a host that is broken from one that was only held up, and so missed a step at a fixed time.
#include <stdlib.h>

#include "sim/app/explore/exploration.h"
#include "sim/base/memory.h"

// They double, because too long a wait or click upsets a host that keeps time itself.
#define SHORTEST_RESPITE MILLISECONDS(250)
enum { LAST_RUNG = 6 };

// On the last rung: for one wait or click after a fault, or else for every wait.
#define TIME_TO_RECOVER SECONDS(30)
#define TIME_TO_CATCH_UP SECONDS(5)

// The first step to end after the host was held up, of those that take a set time; or NO_STEP. A
// script's waits are the host's own, and stay.
static size_t find_step_held_up(const exploration_t *exploration, const attempt_t *failed)
{
    const original_t *original = exploration->original;
    const step_time_t *times = exploration->control.times;
    const strike_t *strike = &failed->variant.strike;
    size_t held = NO_STEP;
    for (size_t i = 0; i < original->step_count && !original->has_script; i++) {
        bool is_after = strike->count > 0 ? times[i].last_end >= strike->time
                                          : times[i].last_end > failed->survey.departed_at;
        if (is_after && step_takes_set_time(original, &exploration->footing, i) &&
            (held == NO_STEP || times[i].last_end < times[held].last_end))
            held = i;
    }
    return held;
}

static respite_t respite_at(const exploration_t *exploration, const attempt_t *failed, int rung)
{
    size_t step = find_step_held_up(exploration, failed);
    if (step == NO_STEP)
        return (respite_t){0};
    if (rung < LAST_RUNG)
        return (respite_t){SHORTEST_RESPITE << rung, step};
    return exploration->footing.for_faults ? (respite_t){TIME_TO_RECOVER, step}
                                           : (respite_t){TIME_TO_CATCH_UP, step, .goes_on = true};
}

// In real time the run is made even with no respite, since the first may have met a busy moment.
static void try_again(exploration_t *exploration, attempt_t *attempts, size_t count, int rung)
{
    bool is_real = runs_in_real_time(exploration->original, &exploration->footing);
    attempt_t *seconds = allocate(count, sizeof *seconds),
              **firsts = allocate(count, sizeof(void *));
    size_t repeated = 0;
    for (attempt_t *first = attempts; first < attempts + count; first++) {
        variant_t variant = first->variant;
        variant.respite = respite_at(exploration, first, rung);
        variant.is_brief = rung < LAST_RUNG;
        if (first->result.verdict == VERDICT_FAILED && (variant.respite.length > 0 || is_real)) {
            seconds[repeated].variant = variant;
            firsts[repeated++] = first;
        }
    }
    attempts_run(exploration, seconds, repeated, ", with time to catch up");
    for (size_t i = 0; i < repeated; i++) {
        attempt_t *first = firsts[i], *second = &seconds[i];
        if (second->result.verdict == VERDICT_PASSED)
            first->hurried_by = second->variant.respite.length;
        if (!attempt_failed(second))
            first->result.verdict = second->result.verdict;
        else if (second->survey.failed_step == first->survey.failed_step &&
                 second->variant.respite.length > 0)
            first->fails_alike_at |= 1U << rung;
        attempt_free(second);
    }
    free(seconds);
    free(firsts);
}

void attempts_judge(exploration_t *exploration, attempt_t *attempts, size_t count,
                    const char *phase)
{
    attempts_run(exploration, attempts, count, phase);
    bool is_real = runs_in_real_time(exploration->original, &exploration->footing);
    for (int rung = is_real ? LAST_RUNG : 0; rung <= LAST_RUNG; rung++)
        try_again(exploration, attempts, count, rung);
}

respite_t respite_for_reproducer(exploration_t *exploration, const attempt_t *failed,
                                 const variant_t *variant)
{
    for (int rung = LAST_RUNG; rung >= 0; rung--) {
        if (!(failed->fails_alike_at >> rung & 1))
            continue;
        attempt_t control = {variant_trying_nothing(*variant)};
        control.variant.respite = respite_at(exploration, failed, rung);
        control.variant.is_brief = true;
        attempts_run(exploration, &control, 1, ", making a reproducer");
        bool passed = control.result.verdict == VERDICT_PASSED;
        attempt_free(&control);
        if (passed)
            return control.variant.respite;
    }
    return (respite_t){0};
}
