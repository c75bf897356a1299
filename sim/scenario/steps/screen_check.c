// The expect_screen step.
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/files/disk/files.h"
#include "sim/scenario/steps/shared.h"

static view_t view_of(const step_t *step)
{
    return (view_t)step_choice(step, "view", VIEW_PIXELS);
}

static bool looks_back(const step_t *step)
{
    return step_has(step, "within") && step_bool(step, "look_back", true);
}

static likeness_t likeness_of(const step_t *step, const screen_t *screen)
{
    const cJSON *region = json_member(step->json, "region");
    int values[] = {0, 0, screen->width, screen->height};
    for (int i = 0; region && i < 4; i++)
        values[i] = (int)field_integer(cJSON_GetArrayItem(region, i));
    return (likeness_t){.x = values[0],
                        .y = values[1],
                        .width = values[2],
                        .height = values[3],
                        .tolerance = (int)step_integer(step, "tolerance", 0),
                        .lit = view_of(step) == VIEW_LIT,
                        .format = screen->format};
}

bool screen_check_check(const step_t *step, const scenario_t *scenario, problem_t *problem)
{
    if (step_has(step, "file") == step_has(step, "color"))
        return problem_set(problem, "give either \"file\" or \"color\"");
    const screen_t *screen = step_screen(step, scenario);
    likeness_t area = likeness_of(step, screen);
    return (area.x + area.width <= screen->width && area.y + area.height <= screen->height) ||
           problem_set(problem, "\"region\" reaches past the screen; keep it within %dx%d",
                       screen->width, screen->height);
}

// With no colour, the picture may be anything, so only the widest tolerance is sure to pass.
const char *screen_check_doubt(const step_t *step, const scenario_t *scenario)
{
    (void)scenario;
    const char *color = step_text(step, "color");
    long value = color ? strtol(color + 1, NULL, 16) : 0;
    long long tolerance = step_integer(step, "tolerance", 0);
    for (int shift = 0; shift < 24; shift += 8) {
        long channel = value >> shift & 0xFF;
        if (channel > tolerance || 255 - channel > tolerance)
            return NULL;
    }
    return "every picture is within this \"tolerance\"; lower it";
}

void screen_check_prepare(const step_t *step, simulator_t *simulator)
{
    if (looks_back(step) && (simulator->has_own_host || simulator->scenario->version > 1))
        screen_history_keep(simulator, rig_unit(simulator->rig, (size_t)step->unit), step->screen,
                            view_of(step));
}

static bool load_expected(const step_t *step, const screen_t *screen, picture_t *expected,
                          problem_t *problem)
{
    const char *color = step_text(step, "color");
    if (!color) {
        char *path = step_path(step, "file");
        bool loaded = picture_load_sized(expected, path, screen->width, screen->height, problem);
        if (!loaded && !path_exists(path))
            problem_append(problem, " (oledsim test --update writes it)");
        free(path);
        return loaded;
    }
    unsigned long value = strtoul(color + 1, NULL, 16);
    *expected = picture_create(screen->width, screen->height);
    for (int i = 0; i < screen->width * screen->height * 3; i++)
        expected->rgb[i] = (uint8_t)(value >> (16 - i % 3 * 8));
    return true;
}

bool screen_check_check_file(const step_t *step, const scenario_t *scenario, problem_t *problem)
{
    picture_t picture = {0};
    bool good = load_expected(step, step_screen(step, scenario), &picture, problem);
    picture_free(&picture);
    return good;
}

static bool picture_matches(void *context, const uint8_t *actual)
{
    screen_check_state_t *check = context;
    bool matches = likeness_holds(&check->likeness, &check->expected, actual);
    if (matches && check->is_golden)
        memcpy(check->matched.rgb, actual,
               (size_t)(check->actual.width * check->actual.height) * 3);
    return matches;
}

static char *artifact_folder(const simulator_t *simulator, problem_t *problem)
{
    if (simulator->settings.artifacts)
        return text_copy(simulator->settings.artifacts);
    return folder_make_temporary(problem);
}

static void save_artifacts(step_run_t *run, const picture_t *const pictures[3])
{
    static const char *const names[] = {"expected", "actual", "difference"};
    const screen_t *screen = step_screen(run->step, run->simulator->scenario);
    problem_t problem;
    char *folder = artifact_folder(run->simulator, &problem);
    bool saved = folder != NULL;
    for (size_t i = 0; i < COUNT_OF(names) && saved; i++) {
        char *path = text_format("%s/%s.%d-%s.png", folder, unit_spec(run->unit)->id,
                                 screen->number, names[i]);
        saved = outputs_claim(run->simulator->outputs, path, OUTPUT_PICTURE, &problem) &&
                picture_save(pictures[i], path, &problem);
        if (saved)
            problem_append(&run->problem, "\n  %s picture: %s", names[i], path);
        free(path);
    }
    if (!saved) {
        problem_prefix(&problem, "the pictures were not saved: ");
        if (run->simulator->settings.artifacts)
            outputs_lose(run->simulator->outputs, &problem);
        else
            problem_append(&run->problem, "\n  %s", problem.text);
    }
    free(folder);
}

static void explain_history(step_run_t *run, const picture_search_t *search)
{
    if (!looks_back(run->step))
        return;
    early_match_t early = screen_history_find_early(run->simulator, search);
    order_explain_failure(run, "picture", &early);
    if (screen_history_overflowed(run->simulator, search))
        problem_append(&run->problem, "\n  more pictures came before this check than are kept; if "
                                      "one of those is meant, check for it sooner");
}

// The difference picture is the actual one, dark, with the wrong pixels in magenta.
static step_status_t fail_with_pictures(step_run_t *run)
{
    screen_check_state_t *check = run->state;
    size_t pixels = (size_t)check->actual.width * (size_t)check->actual.height, first = 0;
    picture_t difference = picture_create(check->actual.width, check->actual.height);
    for (size_t i = 0; i < pixels * 3; i++)
        difference.rgb[i] = check->actual.rgb[i] / 4;
    const likeness_t *likeness = &check->likeness;
    int wrong = 0;
    for (int i = 0; i < likeness->width * likeness->height; i++) {
        size_t offset = likeness_offset(likeness, check->actual.width, i);
        if (likeness_pixel_holds(likeness, check->expected.rgb + offset,
                                 check->actual.rgb + offset))
            continue;
        first = wrong++ ? first : offset;
        memcpy(difference.rgb + offset, (const uint8_t[]){255, 0, 255}, 3);
    }
    if (!likeness->lit)
        pixels_reduce(likeness->format, check->expected.rgb, pixels);
    const uint8_t *expected = check->expected.rgb + first, *actual = check->actual.rgb + first;
    step_fail(run, "%s: %d of %d pixels differ", step_text(run->step, "screen"), wrong,
              likeness->width * likeness->height);
    if (step_has(run->step, "within"))
        problem_append(&run->problem, " after %s", step_text(run->step, "within"));
    problem_append(&run->problem,
                   "; the first is at x %zu, y %zu\n  expected: #%02X%02X%02X\n"
                   "  actual:   #%02X%02X%02X",
                   first / 3 % (size_t)difference.width, first / 3 / (size_t)difference.width,
                   expected[0], expected[1], expected[2], actual[0], actual[1], actual[2]);
    explain_history(run, &check->search);
    save_artifacts(run, (const picture_t *[]){&check->expected, &check->actual, &difference});
    picture_free(&difference);
    return STEP_FAILED;
}

static step_status_t add_golden(step_run_t *run, const picture_t *shown, bool differs)
{
    const screen_check_state_t *check = run->state;
    const step_t *step = run->step;
    char *path = step_path(step, "file");
    const json_t *document = step->document;
    const char *request = cJSON_GetStringValue(json_member(document->root, "id"));
    char *place = document->name
                      ? text_format("%s:%zu", document->name, json_line(document, step->json))
                      : text_copy(request ? request : "a step");
    goldens_add(run->simulator->settings.goldens, &(golden_check_t){.path = path,
                                                                    .place = place,
                                                                    .likeness = check->likeness,
                                                                    .shown = *shown,
                                                                    .differs = differs});
    free(place);
    free(path);
    return STEP_DONE;
}

// With no picture to expect, the step's problem already says why.
static step_status_t update_or_fail(step_run_t *run)
{
    const screen_check_state_t *check = run->state;
    char *path = step_path(run->step, "file");
    problem_t refusal;
    bool may = check->is_pending
                   ? problem_set(&refusal, "an earlier check wants another picture in this file")
                   : outputs_claim(run->simulator->outputs, path, OUTPUT_GOLDEN, &refusal);
    free(path);
    if (may)
        return add_golden(run, &check->actual, true);
    if (check->expected.rgb)
        fail_with_pictures(run);
    problem_append(&run->problem, "\n  not updated: %s", refusal.text);
    return STEP_FAILED;
}

// Under --update, a file that cannot be read leaves nothing to expect.
static bool find_expected(step_run_t *run, const screen_t *screen)
{
    screen_check_state_t *check = run->state;
    if (!check->is_golden)
        return load_expected(run->step, screen, &check->expected, &run->problem);
    check->matched = picture_create(screen->width, screen->height);
    char *path = step_path(run->step, "file");
    check->is_pending = goldens_pending(run->simulator->settings.goldens, path, &check->expected);
    if (!check->is_pending) {
        load_expected(run->step, screen, &check->expected, &run->problem);
    } else if (check->expected.width != screen->width || check->expected.height != screen->height) {
        picture_free(&check->expected);
        problem_set(&run->problem, "%s: its picture is of another size", path);
    }
    free(path);
    return true;
}

static bool take_match(step_run_t *run, screen_check_state_t *check)
{
    early_match_t early = {0};
    if (looks_back(run->step) && screen_history_take(run->simulator, &check->search, &early)) {
        order_note_pass(run, "picture", &early);
        return true;
    }
    if (!picture_matches(check, check->actual.rgb))
        return false;
    screen_history_take_showing(run->simulator, run->unit, run->step->screen);
    return true;
}

step_status_t screen_check_run(step_run_t *run)
{
    screen_check_state_t *check = run->state;
    const step_t *step = run->step;
    const screen_t *screen = step_screen(step, run->simulator->scenario);
    bool waits = step_has(step, "within");
    if (run->first) {
        check->actual = picture_create(screen->width, screen->height);
        check->likeness = likeness_of(step, screen);
        check->deadline = waits ? step_line_clear(run) + step_duration(step, "within", 0) : 0;
        check->is_golden = run->simulator->settings.goldens && step_has(step, "file");
        check->search =
            (picture_search_t){run->unit, step->screen, view_of(step), picture_matches, check};
        if (!find_expected(run, screen))
            return STEP_FAILED;
    }

    uint64_t changes = unit_info(run->unit)->changes[step->screen];
    if (run->first || changes != check->changes_seen) {
        check->changes_seen = changes;
        unit_render(run->unit, step->screen, view_of(step), check->actual.rgb);
        if (check->expected.rgb && take_match(run, check))
            return check->is_golden ? add_golden(run, &check->matched, false) : STEP_DONE;
    }
    if (step_now(run) < check->deadline)
        return step_watch_until(run, check->deadline);
    if (check->is_golden || !check->expected.rgb)
        return update_or_fail(run);
    return fail_with_pictures(run);
}

void screen_check_finish(step_run_t *run)
{
    screen_check_state_t *check = run->state;
    picture_free(&check->expected);
    picture_free(&check->actual);
    picture_free(&check->matched);
}
