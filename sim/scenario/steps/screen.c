// Steps that look at a screen.
#include <stdlib.h>
#include <string.h>

#include "sim/base/text.h"
#include "sim/scenario/steps/shared.h"

static cJSON *describe(const step_run_t *run, cJSON *state)
{
    const screen_t *screen = step_screen(run->step, run->simulator->scenario);
    screen_status_t status = unit_status(run->unit, run->step->screen);
    cJSON_AddBoolToObject(state, "on", status.on);
    cJSON_AddNumberToObject(state, "brightness", status.brightness);
    cJSON_AddBoolToObject(state, "pressed", unit_info(run->unit)->pressed[run->step->screen]);
    cJSON_AddNumberToObject(state, "width", screen->width);
    cJSON_AddNumberToObject(state, "height", screen->height);
    if (status.has_address)
        cJSON_AddNumberToObject(state, "address", status.address);
    const char *face = decks_face_name(run->simulator->decks, run->unit, run->step->screen);
    if (face)
        cJSON_AddStringToObject(state, "face", face);
    return state;
}

static step_status_t run_state(step_run_t *run)
{
    describe(run, step_result(run));
    return STEP_DONE;
}

static const field_t expect_state_fields[] = {
    SCREEN_FIELD,
    {"on", FIELD_BOOL, false, "whether the screen is lit"},
    {"brightness", FIELD_INTEGER, false, "in the device's own numbers", 0, 255},
    {"pressed", FIELD_BOOL, false, "whether its key is down"},
    {"width", FIELD_INTEGER, false, "in pixels", 1, 65535},
    {"height", FIELD_INTEGER, false, "in pixels", 1, 65535},
    {"address", FIELD_INTEGER, false, "the address of the image shown, on a CL04FL", 0, 65535},
    {"face", FIELD_TEXT, false, "the name of the design.json face that it shows"},
    {"within", FIELD_DURATION, false, "how long it may take to be so; by default it must be now"},
    {0},
};

static bool is_compared(const step_t *step, const field_t *field)
{
    return field->kind != FIELD_SCREEN && field->kind != FIELD_DURATION &&
           step_has(step, field->name);
}

static bool check_expect_state(const step_t *step, const scenario_t *scenario, problem_t *problem)
{
    const char *name = step_text(step, "screen");
    if (step_has(step, "address") && scenario->units[step->unit].desc->design_layout != DESIGN_CARD)
        return problem_set(problem, "%s has no address, so this can never pass; leave it out",
                           name);
    if (step_bool(step, "pressed", false) && !step_screen(step, scenario)->has_key)
        return problem_set(problem, "%s has no key, so this can never pass; leave \"pressed\" out",
                           name);
    for (const field_t *field = expect_state_fields; field->name; field++) {
        if (is_compared(step, field))
            return true;
    }
    return problem_set(problem, "it checks nothing; add \"on\", \"brightness\", \"pressed\", "
                                "\"width\", \"height\", \"address\" or \"face\"");
}

static const char *doubt_expect_state(const step_t *step, const scenario_t *scenario)
{
    bool keyless = step_has(step, "pressed") && !step_screen(step, scenario)->has_key;
    return keyless ? "this screen has no key, so it is never pressed; check something else" : NULL;
}

static void compare_field(const step_t *step, const field_t *field, const cJSON *actual,
                          buffer_t *wrong)
{
    const char *name = field->name, *comma = wrong->size ? "; " : "";
    if (field->kind == FIELD_BOOL) {
        bool wanted = step_bool(step, name, false);
        if (wanted != cJSON_IsTrue(actual))
            buffer_printf(wrong, "%s%s: expected %s, actual %s", comma, name,
                          wanted ? "true" : "false", wanted ? "false" : "true");
    } else if (field->kind == FIELD_TEXT) {
        if (!actual || strcmp(step_text(step, name), actual->valuestring) != 0)
            buffer_printf(wrong, "%s%s: expected %s, actual %s", comma, name, step_text(step, name),
                          actual ? actual->valuestring : "none");
    } else if (step_integer(step, name, 0) != actual->valueint) {
        buffer_printf(wrong, "%s%s: expected %lld, actual %d", comma, name,
                      step_integer(step, name, 0), actual->valueint);
    }
}

// Designs are loaded after steps are read, and may be loaded again, so this is asked only on
// failure.
static bool can_show_face(step_run_t *run)
{
    const deck_t *deck = decks_deck(run->simulator->decks, run->unit);
    const char *screen = step_text(run->step, "screen");
    if (!deck)
        return problem_set(&run->problem,
                           "%s has no face; give its device a \"design\" with a design.json",
                           screen);
    suggestion_t suggestion = {.word = step_text(run->step, "face")};
    for (const deck_face_t *face = deck->faces; face < deck->faces + deck->face_count; face++) {
        const char *name = deck_text(deck, face->name);
        if (face->screen == (uint32_t)run->step->screen && *name)
            suggestion_offer(&suggestion, name);
        if (face->screen == (uint32_t)run->step->screen && *name &&
            strcmp(name, suggestion.word) == 0) {
            buffer_free(&suggestion.all);
            return true;
        }
    }
    problem_set(&run->problem, "its design never puts a face \"%.100s\" on %s", suggestion.word,
                screen);
    return suggestion_finish(&suggestion, &run->problem);
}

static step_status_t run_expect_state(step_run_t *run)
{
    nanos_t *deadline = run->state;
    const char *within = step_text(run->step, "within");
    if (run->first && within)
        *deadline = step_line_clear(run) + step_duration(run->step, "within", 0);
    cJSON *state = describe(run, cJSON_CreateObject());
    buffer_t wrong = {0};
    for (const field_t *field = expect_state_fields; field->name; field++) {
        if (is_compared(run->step, field))
            compare_field(run->step, field, json_member(state, field->name), &wrong);
    }
    step_status_t status = STEP_DONE;
    if (wrong.size > 0 && step_now(run) < *deadline)
        status = step_watch_until(run, *deadline);
    else if (wrong.size > 0 && step_has(run->step, "face") && !can_show_face(run))
        status = STEP_FAILED;
    else if (wrong.size > 0)
        status = step_fail(run, "%s: %s%s%s", step_text(run->step, "screen"), buffer_text(&wrong),
                           within ? " after " : "", within ? within : "");
    buffer_free(&wrong);
    cJSON_Delete(state);
    return status;
}

static step_status_t run_screenshot(step_run_t *run)
{
    const screen_t *screen = step_screen(run->step, run->simulator->scenario);
    picture_t picture = picture_create(screen->width, screen->height);
    unit_render(run->unit, run->step->screen, (view_t)step_choice(run->step, "view", VIEW_PIXELS),
                picture.rgb);
    char *path = step_path(run->step, "file");
    bool saved = picture_save(&picture, path, &run->problem);
    free(path);
    picture_free(&picture);
    return saved ? STEP_DONE : STEP_FAILED;
}

static const char *const views[] = {"pixels", "lit", NULL};
static const char view_help[] = "pixels (the default) ignores brightness and power; lit shows them";

static const field_t state_fields[] = {SCREEN_FIELD, {0}};

static const field_t screenshot_fields[] = {
    SCREEN_FIELD,
    {"file", FIELD_PATH, true, "the PNG to write"},
    {"view", FIELD_CHOICE, false, view_help, .choices = views},
    {0},
};

static const field_t expect_screen_fields[] = {
    SCREEN_FIELD,
    {"file", FIELD_PATH, false, "a picture of the whole screen"},
    {"color", FIELD_COLOR, false, "one colour, as #RRGGBB, in place of a file"},
    {"region", FIELD_REGION, false, "[x, y, width, height] of the part to compare"},
    {"view", FIELD_CHOICE, false, view_help, .choices = views},
    {"tolerance", FIELD_INTEGER, false, "how far any channel may be off; default 0", 0, 255},
    {"within", FIELD_DURATION, false, "how long it may take to match; by default it must now"},
    {"look_back", FIELD_BOOL, false,
     "with within, whether an earlier picture counts; default true"},
    {0},
};

const step_kind_t screen_steps[] = {
    {"state", "Returns a screen's on, brightness, pressed, width, height, address and face.",
     state_fields, NEEDS_MODEL_TO_LOOK, .run = run_state},
    {"expect_state", "Checks any of a screen's state, now or within a time.", expect_state_fields,
     NEEDS_MODEL_TO_LOOK, sizeof(nanos_t), .check = check_expect_state, .doubt = doubt_expect_state,
     .run = run_expect_state},
    {"screenshot", "Saves a screen at its own resolution.", screenshot_fields, NEEDS_MODEL_TO_LOOK,
     .run = run_screenshot},
    {"expect_screen", "Compares a screen with a picture or a colour.", expect_screen_fields,
     NEEDS_MODEL_TO_LOOK, sizeof(screen_check_state_t), screen_check_check, screen_check_prepare,
     screen_check_run, screen_check_finish, screen_check_check_file, .doubt = screen_check_doubt},
    {0},
};
