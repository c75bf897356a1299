// Files dropped on the window: a picture, a design folder or a scenario.
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/app/reload/design_watch.h"
#include "sim/app/steps/all_steps.h"
#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/base/process/wall_clock.h"
#include "sim/files/design/design.h"
#include "sim/files/disk/files.h"
#include "sim/files/picture/picture.h"
#include "sim/scenario/preflight.h"
#include "ui/glue/desk.h"

#define ANSWER_TIME SECONDS(30)

void desk_complain(const desk_t *desk, const problem_t *problem)
{
    notice("%s", problem->text);
    desk->ui->window_toast(desk->window, TOAST_ERROR, "%s", problem->text);
}

// True the second time that the same thing is dropped in the same place.
static bool confirmed(desk_t *desk, const char *path, int unit, const char *what,
                      problem_t *problem)
{
    bool again = desk->question.path && strcmp(desk->question.path, path) == 0 &&
                 desk->question.unit == unit && wall_now() < desk->question.until;
    free(desk->question.path);
    desk->question.path = again ? NULL : text_copy(path);
    desk->question.unit = unit;
    desk->question.until = wall_now() + ANSWER_TIME;
    return again ||
           problem_set(problem, "%s: loading it would write over %s; drop it again to go ahead",
                       path_name(path), what);
}

typedef struct {
    size_t unit;
    int screen;
    char path[PATH_MAX];
    uint8_t rgb[SCREEN_MAX_PIXELS * 3];
} placement_t;

static void place_picture(bridge_t *bridge, simulator_t *simulator, const void *data)
{
    const placement_t *placement = data;
    outputs_note_input(simulator->outputs, placement->path, INPUT_SENT);
    if (!unit_place_picture(rig_unit(simulator->rig, placement->unit), placement->screen, NO_SLOT,
                            placement->rgb))
        bridge_say(bridge, TOAST_ERROR, "The device did not take the picture");
}

static bool drop_picture(desk_t *desk, const char *path, int unit, int screen, problem_t *problem)
{
    const scenario_t *scenario = desk->live->scenario;
    if (scenario->unit_count == 1)
        unit = 0;
    if (unit >= 0 && scenario->units[unit].screen_count == 1)
        screen = 0;
    picture_t picture;
    bool on_screen = screen >= 0;
    if (!picture_load_fitted(&picture, path,
                             on_screen ? &scenario->units[unit].screens[screen] : NULL,
                             on_screen ? FIT_INSIDE : FIT_NONE, problem))
        return false;
    if (!on_screen) {
        picture_free(&picture);
        return problem_set(problem, "%s: drop a picture on the key that should show it",
                           path_name(path));
    }
    placement_t placement = {(size_t)unit, screen};
    snprintf(placement.path, sizeof placement.path, "%s", path);
    memcpy(placement.rgb, picture.rgb, (size_t)picture.width * (size_t)picture.height * 3);
    picture_free(&picture);
    bridge_post(desk->bridge, place_picture, &placement, sizeof placement);
    return true;
}

typedef struct {
    size_t unit;
    char folder[PATH_MAX];
} design_order_t;

static void load_design(bridge_t *bridge, simulator_t *simulator, const void *data)
{
    (void)bridge;
    const design_order_t *order = data;
    design_watch_load(simulator, order->unit, order->folder);
}

static bool drop_design(desk_t *desk, const char *folder, int unit, problem_t *problem)
{
    if (design_storage_lasts(desk->live->simulator, (size_t)unit) &&
        !confirmed(desk, folder, unit, "what this device's storage file holds", problem))
        return false;
    design_order_t order = {(size_t)unit};
    snprintf(order.folder, sizeof order.folder, "%s", folder);
    bridge_post(desk->bridge, load_design, &order, sizeof order);
    return true;
}

// Lists what starting again with this rig would write over.
static void list_stakes(const live_t *live, const scenario_t *rig, buffer_t *list)
{
    const word_list_t *traces = &live->settings->traces;
    if (live->settings->record)
        buffer_append_text(list, live->settings->record);
    for (size_t i = 0; i < traces->count; i++) {
        if (strcmp(traces->items[i], "-") != 0)
            buffer_printf(list, "%s%s", list->size ? " and " : "", traces->items[i]);
    }
    bool has_design = false;
    for (size_t i = 0; i < rig->unit_count; i++)
        has_design |= rig->units[i].design != NULL;
    const char *state = live->settings->state_dir;
    if (has_design && state)
        buffer_printf(list, "%sthe storage in %s", list->size ? " and " : "", state);
}

// The running rig ends before the new one starts, so what can be checked is checked first.
static bool may_take_over(desk_t *desk, const char *path, const scenario_t *rig, problem_t *problem)
{
    if (!preflight_pictures(rig, false, NULL, problem))
        return false;
    buffer_t stakes = {0};
    list_stakes(desk->live, rig, &stakes);
    bool good = stakes.size == 0 || confirmed(desk, path, -1, buffer_text(&stakes), problem);
    buffer_free(&stakes);
    return good;
}

static bool drop_rig(desk_t *desk, const char *path, problem_t *problem)
{
    if (desk->live->hosting)
        return problem_set(problem,
                           "%s: the rig cannot be replaced while exec's program has it; "
                           "drop a design on a device, or start again with this file",
                           path_name(path));
    const char *recording = desk->live->settings->record;
    if (recording && same_file(path, recording))
        return problem_set(problem, "%s is still being recorded; quit, then run it",
                           path_name(path));
    scenario_t *rig = scenario_load_rig(path, all_steps, problem);
    if (!rig || !may_take_over(desk, path, rig, problem)) {
        scenario_free(rig);
        return false;
    }
    scenario_free(desk->next_rig);
    desk->next_rig = rig;
    return true;
}

static bool drop(desk_t *desk, const char *path, int unit, int screen, problem_t *problem)
{
    struct stat status;
    // Reading a pipe or a terminal would freeze the window.
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode))
        return problem_set(problem, "%s: drop a picture, a design folder or a scenario", path);
    if (design_is_at(path) && unit >= 0)
        return drop_design(desk, path, unit, problem);
    if (design_is_at(path) || path_has_extension(path, ".json"))
        return drop_rig(desk, path, problem);
    if (design_is_sheet(path) && design_explain_part(path, problem))
        return false;
    return drop_picture(desk, path, unit, screen, problem);
}

void desk_drop(desk_t *desk, const char *path, int unit, int screen)
{
    problem_t problem;
    if (drop(desk, path, unit, screen, &problem))
        desk->ui->window_toast(desk->window, TOAST_ERROR, "%s", "");
    else
        desk_complain(desk, &problem);
}
