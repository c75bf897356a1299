// Steps that count and report how long pixels have been lit.
#include "sim/scenario/wear/wear.h"

#include <math.h>
#include <stdlib.h>

#include "sim/scenario/steps/shared.h"

enum { STYLE_HEAT, STYLE_GREY };

static void end_wear(void *wear)
{
    wear_destroy(wear);
}

static const simulator_part_t wear_part = {.end = end_wear};

static wear_t *wear_of(simulator_t *simulator)
{
    wear_t *wear = simulator_part(simulator, &wear_part);
    if (!wear) {
        wear = wear_create(simulator->rig);
        simulator_attach(simulator, &wear_part, wear);
    }
    return wear;
}

static step_status_t run_track(step_run_t *run)
{
    rig_t *rig = run->simulator->rig;
    wear_t *wear = wear_of(run->simulator);
    for (size_t i = 0; i < rig_unit_count(rig); i++) {
        const unit_t *unit = rig_unit(rig, i);
        for (int screen = 0; screen < unit_spec(unit)->screen_count; screen++) {
            if (run->unit && (unit != run->unit || screen != run->step->screen))
                continue;
            (step_bool(run->step, "on", true) ? wear_start : wear_stop)(wear, unit, screen);
        }
    }
    return STEP_DONE;
}

// A request on the control socket cannot count backwards, so only a file's steps start this way.
static void prepare_wear(const step_t *step, simulator_t *simulator)
{
    const unit_t *unit = rig_unit(simulator->rig, (size_t)step->unit);
    if (step->document == &simulator->scenario->json &&
        !wear_was_started(wear_of(simulator), unit, step->screen))
        wear_start(wear_of(simulator), unit, step->screen);
}

static double to_microseconds(double seconds)
{
    return round(seconds * 1e6) / 1e6;
}

static void describe(step_run_t *run, const wear_map_t *map)
{
    cJSON *result = step_result(run);
    cJSON_AddNumberToObject(result, "watched", (double)map->watched / 1e9);
    cJSON_AddNumberToObject(result, "max", to_microseconds(map->most));
    cJSON_AddItemToObject(result, "max_at",
                          cJSON_CreateIntArray((int[]){map->most_x, map->most_y}, 2));
    cJSON_AddNumberToObject(result, "mean", to_microseconds(map->mean));
    if (!step_bool(run->step, "pixels", false))
        return;
    cJSON *rows = cJSON_AddArrayToObject(result, "pixels");
    for (int y = 0; y < map->height; y++) {
        cJSON *row = cJSON_CreateArray();
        for (int x = 0; x < map->width; x++)
            cJSON_AddItemToArray(
                row, cJSON_CreateNumber(to_microseconds(map->seconds[y * map->width + x])));
        cJSON_AddItemToArray(rows, row);
    }
}

static bool save(step_run_t *run, const wear_map_t *map)
{
    char *path = step_path(run->step, "file");
    if (!path)
        return true;
    picture_t picture = step_choice(run->step, "style", STYLE_HEAT) == STYLE_GREY
                            ? wear_grey_map(map)
                            : wear_heat_map(map, step_screen(run->step, run->simulator->scenario),
                                            step_text(run->step, "screen"));
    bool saved = picture_save(&picture, path, &run->problem);
    picture_free(&picture);
    free(path);
    return saved;
}

static step_status_t judge(step_run_t *run, const wear_map_t *map)
{
    double limit = (double)step_duration(run->step, "at_most", NEVER) / 1e9;
    if (to_microseconds(map->most) <= limit)
        return STEP_DONE;
    return step_fail(run, "%s: pixel %d,%d was lit for %.6g s at full brightness; the limit is %s",
                     step_text(run->step, "screen"), map->most_x, map->most_y, map->most,
                     step_text(run->step, "at_most"));
}

static step_status_t run_wear(step_run_t *run)
{
    wear_t *wear = wear_of(run->simulator);
    if (!wear_was_started(wear, run->unit, run->step->screen))
        return step_fail(run, "%s: wear is not being counted; switch it on first with track_wear",
                         step_text(run->step, "screen"));
    wear_map_t map = wear_measure(wear, run->unit, run->step->screen);
    describe(run, &map);
    step_status_t status = save(run, &map) ? judge(run, &map) : STEP_FAILED;
    free(map.seconds);
    return status;
}

static const field_t track_fields[] = {
    {"screen", FIELD_SCREEN, false, "a screen, as <id>.<n>; by default, every screen"},
    {"on", FIELD_BOOL, false, "false stops counting, and keeps the count"},
    {0},
};

static const field_t wear_fields[] = {
    SCREEN_FIELD,
    {"file", FIELD_PATH, false, "the PNG to save the map in"},
    {"style", FIELD_CHOICE, false,
     "heat (the default) is enlarged, with a scale; grey is one pixel a pixel",
     .choices = (const char *const[]){"heat", "grey", NULL}},
    {"pixels", FIELD_BOOL, false, "also return every pixel's figure, as a list of rows"},
    {"at_most", FIELD_DURATION, false, "fail if any pixel's figure is above this"},
    {0},
};

const step_kind_t wear_steps[] = {
    {"track_wear", "Starts counting, from zero, how long each pixel is lit.", track_fields,
     NEEDS_MODEL_TO_LOOK, .run = run_track},
    {"wear", "Returns a screen's lit time, weighted by brightness, and saves it as a heat map.",
     wear_fields, NEEDS_MODEL_TO_LOOK, .prepare = prepare_wear, .run = run_wear},
    {0},
};
