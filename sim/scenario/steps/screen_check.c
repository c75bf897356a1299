// The expect_screen step.
#include <stdlib.h>
#include <string.h>

#include "sim/base/files.h"
#include "sim/base/memory.h"
#include "sim/scenario/steps/shared.h"

static view_t view_of(const step_t *step)
{
    return (view_t)step_choice(step, "view", VIEW_PIXELS);
}

static void read_region(const step_t *step, const screen_t *screen, screen_check_state_t *check)
{
    const cJSON *region = json_member(step->json, "region");
    int values[] = {0, 0, screen->width, screen->height};
    for (int i = 0; region && i < 4; i++)
        values[i] = (int)field_integer(cJSON_GetArrayItem(region, i));
    check->x = values[0];
    check->y = values[1];
    check->width = values[2];
    check->height = values[3];
}

bool screen_check_check(const step_t *step, const scenario_t *scenario, problem_t *problem)
{
    if (step_has(step, "file") == step_has(step, "color"))
        return problem_set(problem, "give either \"file\" or \"color\"");
    const screen_t *screen = step_screen(step, scenario);
    screen_check_state_t area;
    read_region(step, screen, &area);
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
    if (step_has(step, "within") && (simulator->has_own_host || simulator->scenario->version > 1))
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

static bool is_near(const uint8_t *a, const uint8_t *b, int tolerance)
{
    return abs(a[0] - b[0]) <= tolerance && abs(a[1] - b[1]) <= tolerance &&
           abs(a[2] - b[2]) <= tolerance;
}

// A dimmed pixel lies between the panel's colours, so it may also match the unreduced value.
static bool pixel_matches(const screen_check_state_t *check, const uint8_t *actual, size_t offset)
{
    uint8_t expected[3];
    memcpy(expected, check->expected.rgb + offset, 3);
    if (memcmp(expected, actual + offset, 3) == 0)
        return true;
    bool near_as_given = is_near(expected, actual + offset, check->tolerance);
    pixels_reduce(check->format, expected, 1);
    return is_near(expected, actual + offset, check->tolerance) || (check->lit && near_as_given);
}

static size_t offset_in_region(const screen_check_state_t *check, int index)
{
    int x = check->x + index % check->width, y = check->y + index / check->width;
    return (size_t)(y * check->actual.width + x) * 3;
}

static bool picture_matches(void *context, const uint8_t *actual)
{
    const screen_check_state_t *check = context;
    for (int i = 0; i < check->width * check->height; i++) {
        if (!pixel_matches(context, actual, offset_in_region(check, i)))
            return false;
    }
    return true;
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
        saved = picture_save(pictures[i], path, &problem);
        if (saved)
            problem_append(&run->problem, "\n  %s picture: %s", names[i], path);
        free(path);
    }
    if (!saved)
        problem_append(&run->problem, "\n  the pictures were not saved: %s", problem.text);
    free(folder);
}

static void explain_history(step_run_t *run, const picture_search_t *search)
{
    if (!step_has(run->step, "within"))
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
    int wrong = 0;
    for (int i = 0; i < check->width * check->height; i++) {
        size_t offset = offset_in_region(check, i);
        if (pixel_matches(check, check->actual.rgb, offset))
            continue;
        first = wrong++ ? first : offset;
        memcpy(difference.rgb + offset, (const uint8_t[]){255, 0, 255}, 3);
    }
    if (!check->lit)
        pixels_reduce(check->format, check->expected.rgb, pixels);
    const uint8_t *expected = check->expected.rgb + first, *actual = check->actual.rgb + first;
    step_fail(run, "%s: %d of %d pixels differ", step_text(run->step, "screen"), wrong,
              check->width * check->height);
    if (step_has(run->step, "within"))
        problem_append(&run->problem, " after %s", step_text(run->step, "within"));
    problem_append(&run->problem,
                   "; the first is at x %zu, y %zu\n  expected: #%02X%02X%02X\n"
                   "  actual:   #%02X%02X%02X",
                   first / 3 % (size_t)difference.width, first / 3 / (size_t)difference.width,
                   expected[0], expected[1], expected[2], actual[0], actual[1], actual[2]);
    explain_history(run, &check->search);
    if (run->simulator->settings.update && step_has(run->step, "file"))
        problem_append(&run->problem, "\n  not updated: an earlier check needs this file as it is");
    save_artifacts(run, (const picture_t *[]){&check->expected, &check->actual, &difference});
    picture_free(&difference);
    return STEP_FAILED;
}

static step_status_t update_file(step_run_t *run, const picture_t *actual)
{
    char *path = step_path(run->step, "file");
    bool saved = picture_save(actual, path, &run->problem);
    if (saved)
        cJSON_AddStringToObject(step_result(run), "updated", path);
    free(path);
    return saved ? STEP_DONE : STEP_FAILED;
}

// With --update, only a file's first check may write it, or the run would pass and the next fail.
static bool claim_file(const step_run_t *run)
{
    if (!run->simulator->settings.update || !step_has(run->step, "file"))
        return false;
    char *path = step_path(run->step, "file");
    bool first = (*tally_at(&run->simulator->goldens, path))++ == 0;
    free(path);
    return first;
}

static bool take_match(step_run_t *run, screen_check_state_t *check)
{
    early_match_t early = {0};
    if (step_has(run->step, "within") &&
        screen_history_take(run->simulator, &check->search, &early)) {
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
        check->tolerance = (int)step_integer(step, "tolerance", 0);
        check->lit = view_of(step) == VIEW_LIT;
        check->deadline = waits ? step_line_clear(run) + step_duration(step, "within", 0) : 0;
        check->may_update = claim_file(run);
        check->format = screen->format;
        check->search =
            (picture_search_t){run->unit, step->screen, view_of(step), picture_matches, check};
        read_region(step, screen, check);
        if (!load_expected(step, screen, &check->expected, &run->problem) && !check->may_update)
            return STEP_FAILED;
    }

    uint64_t changes = unit_info(run->unit)->changes[step->screen];
    if (run->first || changes != check->changes_seen) {
        check->changes_seen = changes;
        unit_render(run->unit, step->screen, view_of(step), check->actual.rgb);
        if (check->expected.rgb && take_match(run, check))
            return STEP_DONE;
    }
    if (step_now(run) < check->deadline)
        return step_watch_until(run, check->deadline);
    if (check->may_update || !check->expected.rgb)
        return update_file(run, &check->actual);
    return fail_with_pictures(run);
}

void screen_check_finish(step_run_t *run)
{
    screen_check_state_t *check = run->state;
    picture_free(&check->expected);
    picture_free(&check->actual);
}
