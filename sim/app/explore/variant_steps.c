// The original's steps in a variant. A careful host must pass them however the device differs.
#include "sim/app/explore/variant.h"
#include "sim/base/duration.h"

// Added to each check's `within`. A failure on the wall clock really takes this long.
#define VIRTUAL_PATIENCE SECONDS(60)
#define WALL_PATIENCE SECONDS(20)
#define BRIEF_PATIENCE SECONDS(3)

#define USUAL_CLICK MILLISECONDS(100)

typedef enum {
    FATE_KEPT,
    FATE_DROPPED,
    FATE_PATIENT,    // it gets longer
    FATE_SCRIPTED,   // an `expect` whose `within` is the host's own time-out
    FATE_WAIT,       // for its own `for`
    FATE_HALVED,     // it checks for half of its `for`, and waits out the rest
    FATE_TIMED_WAIT, // for as long as it took as written
} fate_t;

typedef struct {
    const original_t *original;
    const footing_t *footing;
    const variant_t *variant;
    const char *home;
    size_t number; // of the next step
} writer_t;

static bool is_host_step(const step_t *step)
{
    return step_is(step, "spawn") || step_is(step, "send") || step_is(step, "send_image");
}

// It then checks how the device starts, which is none of the host's doing.
static bool comes_before_the_host(const original_t *original, size_t number)
{
    size_t first = 0;
    while (first < original->step_count && !is_host_step(original->steps[first]))
        first++;
    return number < first && first < original->step_count;
}

// Whether the steps themselves play this device's host.
static bool is_scripted(const original_t *original, int unit)
{
    for (size_t i = 0; i < original->step_count && original->has_script; i++) {
        if (step_is(original->steps[i], "send") && original->steps[i]->unit == unit)
            return true;
    }
    return !original->has_program && !original->sends_images;
}

// One fault is tried at a time, so the line's own go, with a `clear` that would end only those.
static fate_t fate_of_fault(const original_t *original, const step_t *fault)
{
    bool needs_clear = false;
    for (size_t i = 0; i < original->step_count; i++) {
        const step_t *other = original->steps[i];
        needs_clear |=
            step_is(other, "fault") && !fault_strikes_bytes(other) && !fault_clears(other);
    }
    return fault_strikes_bytes(fault) || (fault_clears(fault) && !needs_clear) ? FATE_DROPPED
                                                                               : FATE_KEPT;
}

static fate_t fate_of(const original_t *original, const footing_t *footing, size_t number)
{
    const step_t *step = original->steps[number];
    bool writes_a_file = step_has(step, "file") && !step->kind->check_file;
    if (writes_a_file || step_is(step, "gif_stop") || step_is(step, "wear"))
        return FATE_DROPPED;
    if (footing->is_literal)
        return FATE_KEPT;
    if (step_is(step, "allow_diagnostic")) // these have all moved to the front
        return FATE_DROPPED;
    if (step_is(step, "fault") && footing->for_faults)
        return fate_of_fault(original, step);
    if (step_is(step, "wait") || step_is(step, "expect_silence"))
        return FATE_WAIT;
    if (step_is(step, "expect_no_command")) // after a fault, a command may rightly come twice
        return footing->for_faults ? FATE_WAIT : FATE_HALVED;
    if (step_is(step, "expect"))
        return is_scripted(original, step->unit) ? FATE_SCRIPTED : FATE_TIMED_WAIT;
    if (!step_is_check(step))
        return FATE_KEPT;
    return step_is(step, "expect_diagnostic") || comes_before_the_host(original, number)
               ? FATE_TIMED_WAIT
               : FATE_PATIENT;
}

bool original_needs_timing(const original_t *original)
{
    for (size_t i = 0; i < original->step_count; i++) {
        if (fate_of(original, &(footing_t){0}, i) == FATE_TIMED_WAIT)
            return true;
    }
    return false;
}

bool step_takes_set_time(const original_t *original, const footing_t *footing, size_t number)
{
    fate_t fate = fate_of(original, footing, number);
    return fate == FATE_WAIT || fate == FATE_HALVED || fate == FATE_TIMED_WAIT ||
           (footing->for_faults && step_is(original->steps[number], "click"));
}

static void set_duration(cJSON *step, const char *field, nanos_t length)
{
    variant_set(step, field,
                cJSON_CreateString(duration_format(min_size(length, DURATION_MAX)).text));
}

static nanos_t unhurried(const writer_t *writer, size_t number, nanos_t length)
{
    const respite_t *respite = &writer->variant->respite;
    if (respite->length == 0 || number < respite->step ||
        !step_takes_set_time(writer->original, writer->footing, number))
        return length;
    if (respite->goes_on)
        return 2 * length + respite->length;
    return length + (number == respite->step ? respite->length : 0);
}

static void add(const writer_t *writer, size_t number, cJSON *step, cJSON *list)
{
    if (!writer->home)
        variant_set(step, "comment", cJSON_CreateNumber((double)number));
    cJSON_AddItemToArray(list, step);
}

static void add_wait(const writer_t *writer, size_t number, nanos_t length, cJSON *list)
{
    length = unhurried(writer, number, length);
    if (length == 0 && writer->home) // elsewhere it shows when the step would have come
        return;
    cJSON *step = cJSON_CreateObject();
    cJSON_AddStringToObject(step, "do", "wait");
    set_duration(step, "for", length);
    add(writer, number, step, list);
}

static void add_list(writer_t *writer, const step_list_t *steps, cJSON *list);

static cJSON *copy_step(writer_t *writer, const step_t *step)
{
    cJSON *copy = cJSON_Duplicate(step->json, true);
    if (writer->home && step_is(step, "spawn") && !step_has(step, "folder"))
        cJSON_AddStringToObject(copy, "folder", ".");
    variant_move_paths(copy, step->kind->fields, writer->home);
    if (step->body.count > 0) {
        cJSON *body = cJSON_CreateArray();
        add_list(writer, &step->body, body);
        variant_set(copy, "steps", body);
    }
    return copy;
}

static void make_patient(const writer_t *writer, const step_t *step, cJSON *copy)
{
    bool takes_real_time = runs_in_real_time(writer->original, writer->footing);
    nanos_t patience = takes_real_time ? WALL_PATIENCE : VIRTUAL_PATIENCE;
    set_duration(copy, "within",
                 step_duration(step, "within", 0) +
                     (writer->variant->is_brief ? BRIEF_PATIENCE : patience));
    // It asked for the picture to be there, and not to have been there once.
    if (step_is(step, "expect_screen") && !step_has(step, "within"))
        variant_set(copy, "look_back", cJSON_CreateFalse());
}

static void add_step(writer_t *writer, const step_t *step, cJSON *list)
{
    size_t number = writer->number++;
    fate_t fate = fate_of(writer->original, writer->footing, number);
    if (fate == FATE_DROPPED || (writer->variant->dropped && writer->variant->dropped[number])) {
        writer->number += step_list_total(&step->body);
        return;
    }
    nanos_t length = fate == FATE_TIMED_WAIT ? writer->original->as_written[number].longest
                                             : step_duration(step, "for", USUAL_CLICK);
    if (fate == FATE_WAIT || fate == FATE_TIMED_WAIT) {
        add_wait(writer, number, length, list);
        return;
    }
    cJSON *copy = copy_step(writer, step);
    if (fate == FATE_PATIENT)
        make_patient(writer, step, copy);
    else if (fate == FATE_SCRIPTED)
        cJSON_DeleteItemFromObjectCaseSensitive(copy, "not_before");
    else if (fate == FATE_HALVED)
        set_duration(copy, "for", length / 2);
    else if (step_is(step, "click") && writer->variant->respite.length > 0)
        set_duration(copy, "for", unhurried(writer, number, length));
    add(writer, number, copy, list);
    if (fate == FATE_HALVED)
        add_wait(writer, number, length - length / 2, list);
}

static void add_list(writer_t *writer, const step_list_t *steps, cJSON *list)
{
    for (size_t i = 0; i < steps->count; i++)
        add_step(writer, &steps->steps[i], list);
}

void variant_add_steps(const original_t *original, const footing_t *footing,
                       const variant_t *variant, const char *home, cJSON *list)
{
    add_list(&(writer_t){original, footing, variant, home}, &original->scenario->steps, list);
}
