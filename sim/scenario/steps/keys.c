// Steps that work the keys.
#include "sim/scenario/step.h"

static step_status_t run_press(step_run_t *run)
{
    unit_set_key(run->unit, run->step->screen, true);
    return STEP_DONE;
}

static void release(step_run_t *run)
{
    unit_set_key(run->unit, run->step->screen, false);
}

static step_status_t run_release(step_run_t *run)
{
    release(run);
    return STEP_DONE;
}

typedef struct {
    bool pressed;
    nanos_t end;
} click_t;

// Two clicks in a row leave the key up for no time, which no finger can do and no polling can see.
// So a click first gives a design's player this long, at most, to learn of the last release.
#define LONGEST_GAP SECONDS(1)

// The release is the step's `finish`, so a click that is cut short leaves no key down.
static step_status_t run_click(step_run_t *run)
{
    click_t *click = run->state;
    if (!click->pressed) {
        if (decks_lags_behind_key(run->simulator->decks, run->unit, run->step->screen) &&
            step_now(run) < run->started + LONGEST_GAP)
            return step_watch_until(run, run->started + LONGEST_GAP);
        *click =
            (click_t){true, step_now(run) + step_duration(run->step, "for", MILLISECONDS(100))};
        run_press(run);
    }
    return step_wait_until(run, click->end);
}

static const field_t key_fields[] = {{"key", FIELD_KEY, true, "a key, as <id>.<n>"}, {0}};

static const field_t click_fields[] = {
    {"key", FIELD_KEY, true, "a key, as <id>.<n>"},
    {"for", FIELD_DURATION, false, "how long it is held; default 100ms"},
    {0},
};

const step_kind_t key_steps[] = {
    {"press", "Presses a key, taking no time.", key_fields, NEEDS_HAND, .run = run_press,
     .effect = STEP_ACTS},
    {"release", "Releases a key, taking no time.", key_fields, NEEDS_HAND, .run = run_release,
     .effect = STEP_PROMPTS},
    {"click", "Presses a key, waits and releases it.", click_fields, NEEDS_HAND, sizeof(click_t),
     .run = run_click, .finish = release, .effect = STEP_ACTS},
    {0},
};
