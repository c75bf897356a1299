// Steps that draw the whole panel with the window's painter, and need no display.
#include <stdlib.h>

#include "sim/base/files.h"
#include "sim/base/memory.h"
#include "sim/image/picture.h"
#include "sim/scenario/steps/panel/panel.h"
#include "ui/film.h"
#include "ui/glue/serve.h"

enum { USUAL_WIDTH = 1366, USUAL_HEIGHT = 768, USUAL_SCALE = 3, LARGEST_SIDE = 4096 };

// With no size given, it is as small as shows every device, within a usual laptop's width.
static viewport_t viewport_for(const step_t *step, const scene_t *scene)
{
    bool sized = step_has(step, "width");
    viewport_t viewport = {(int)step_integer(step, "width", USUAL_WIDTH),
                           (int)step_integer(step, "height", USUAL_HEIGHT),
                           .inspector = step_bool(step, "inspector", false)};
    viewport.zoom = layout_zoom_for(viewport.width, viewport.height);
    if (sized)
        return viewport;
    layout_shrink_to_fit(scene, &viewport, USUAL_SCALE, true);
    if (viewport.inspector)
        viewport.height = larger(viewport.height, USUAL_HEIGHT * 2 / 3);
    return viewport;
}

static bool check_size(const step_t *step, const scenario_t *scenario, problem_t *problem)
{
    (void)scenario;
    return step_has(step, "width") == step_has(step, "height") ||
           problem_set(problem, "give both \"width\" and \"height\", or neither");
}

// The inspector shows traffic from before the step, so the listening starts with the file.
static void prepare_inspector(const step_t *step, simulator_t *simulator)
{
    if (step_bool(step, "inspector", false))
        panel_of(simulator);
}

static step_status_t run_panel_screenshot(step_run_t *run)
{
    scene_t *scene = panel_scene(run->simulator);
    viewport_t viewport = viewport_for(run->step, scene);
    controls_t controls = {.grid = step_bool(run->step, "grid", false)};
    picture_t picture = {viewport.width, viewport.height,
                         painter_still(scene, &viewport, &controls)};
    char *path = step_path(run->step, "file");
    bool saved = picture_save(&picture, path, &run->problem);
    free(path);
    picture_free(&picture);
    scene_destroy(scene);
    return saved ? STEP_DONE : STEP_FAILED;
}

// A simulator's GIF. It watches the clock, and never makes it run.
typedef struct {
    waiter_t waiter;
    simulator_t *simulator;
    scene_t *scene;
    film_t *film; // NULL between recordings
    nanos_t period;
    bool with_status;
} camera_t;

static bool finish_film(camera_t *camera, problem_t *problem)
{
    loop_remove_waiter(camera->simulator->loop, &camera->waiter);
    bool saved = film_finish(camera->film, rig_now(camera->simulator->rig), problem);
    scene_destroy(camera->scene);
    camera->film = NULL;
    return saved;
}

static void shoot(waiter_t *waiter)
{
    camera_t *camera = (camera_t *)waiter;
    nanos_t now = rig_now(camera->simulator->rig);
    if (now < waiter->deadline)
        return;
    scene_capture(camera->scene, panel_of(camera->simulator)->traffic, camera->with_status);
    waiter->deadline = film_shoot(camera->film, now) ? now + camera->period : NEVER;
    if (waiter->deadline == NEVER)
        notice("%s: a GIF ends at 10 minutes or 128 MiB; the rest is left out",
               film_path(camera->film));
}

static void end_camera(void *object)
{
    camera_t *camera = object;
    problem_t problem;
    if (camera->film && !finish_film(camera, &problem)) {
        outputs_lose(camera->simulator->outputs, &problem);
        if (camera->simulator->settings.live)
            problem_report(&problem);
    }
    free(camera);
}

static step_status_t run_gif_start(step_run_t *run)
{
    simulator_t *simulator = run->simulator;
    camera_t *camera = simulator_attachment(simulator, end_camera);
    if (camera && camera->film)
        return step_fail(run, "%s is still being recorded; end it with gif_stop first",
                         film_path(camera->film));
    scene_t *scene = panel_scene(simulator);
    viewport_t viewport = viewport_for(run->step, scene);
    char *path = step_path(run->step, "file");
    film_t *film = film_start(path, scene, &viewport, step_bool(run->step, "grid", false),
                              step_now(run), &run->problem);
    free(path);
    if (!film) {
        scene_destroy(scene);
        return STEP_FAILED;
    }
    if (!camera) {
        camera = allocate(1, sizeof *camera);
        simulator_attach(simulator, camera, end_camera);
    }
    nanos_t period = SECONDS(1) / (nanos_t)step_integer(run->step, "fps", FILM_DEFAULT_RATE);
    *camera = (camera_t){
        {shoot, step_now(run) + period}, simulator, scene, film, period, viewport.inspector};
    loop_add_waiter(simulator->loop, &camera->waiter);
    return STEP_DONE;
}

static step_status_t run_gif_stop(step_run_t *run)
{
    camera_t *camera = simulator_attachment(run->simulator, end_camera);
    if (!camera || !camera->film)
        return step_fail(run, "no GIF is being recorded; begin one with gif_start");
    return finish_film(camera, &run->problem) ? STEP_DONE : STEP_FAILED;
}

static void add_box(cJSON *object, const char *name, box_t box)
{
    cJSON_AddItemToObject(object, name,
                          cJSON_CreateIntArray((int[]){box.x, box.y, box.w, box.h}, 4));
}

static void describe_part(cJSON *screens, cJSON *buttons, const scene_t *scene, const part_t *part)
{
    const unit_spec_t *spec = part->unit < 0 ? NULL : scene->units[part->unit].spec;
    char name[UNIT_ID_SIZE + 32];
    if (part->kind == PART_BUTTON) {
        snprintf(name, sizeof name, "%s%s%s", spec ? spec->id : "", spec ? "." : "",
                 actions[part->action].name);
        add_box(buttons, name, part->box);
    } else if (part->kind == PART_KEY && spec) {
        snprintf(name, sizeof name, "%s.%d", spec->id, spec->screens[part->screen].number);
        cJSON *screen = cJSON_AddObjectToObject(screens, name);
        add_box(screen, "pixels", part->pixels);
        if (part->shortcut)
            cJSON_AddStringToObject(screen, "shortcut", (char[]){part->shortcut, 0});
    }
}

static step_status_t run_panel_layout(step_run_t *run)
{
    const panel_t *panel = panel_of(run->simulator);
    const scenario_t *scenario = run->simulator->scenario;
    scene_t *scene = scene_create(scenario->units, scenario->unit_count);
    bool of_window =
        panel->has_window && !step_has(run->step, "width") && !step_has(run->step, "inspector");
    viewport_t viewport = of_window ? panel->window : viewport_for(run->step, scene);
    layout_t layout = layout_create(scene, &viewport);

    cJSON *result = step_result(run);
    cJSON_AddBoolToObject(result, "window", of_window);
    cJSON_AddNumberToObject(result, "width", viewport.width);
    cJSON_AddNumberToObject(result, "height", viewport.height);
    add_box(result, "stage", layout.stage);
    cJSON *screens = cJSON_AddObjectToObject(result, "screens");
    cJSON *buttons = cJSON_AddObjectToObject(result, "buttons");
    for (size_t i = 0; i < layout.part_count; i++)
        describe_part(screens, buttons, scene, &layout.parts[i]);
    layout_free(&layout);
    scene_destroy(scene);
    return STEP_DONE;
}

// clang-format off
#define LAYOUT_FIELDS \
    {"width", FIELD_INTEGER, false, "in pixels; by default, what the devices need", \
     VIEWPORT_MIN_WIDTH, LARGEST_SIDE}, \
    {"height", FIELD_INTEGER, false, "in pixels; given with width", VIEWPORT_MIN_HEIGHT, \
     LARGEST_SIDE}, \
    {"inspector", FIELD_BOOL, false, "whether the inspector is open"}
#define GRID_FIELD {"grid", FIELD_BOOL, false, "whether the screens show their pixel grid"}
// clang-format on

static const field_t screenshot_fields[] = {
    {"file", FIELD_PATH, true, "the PNG to write"},
    LAYOUT_FIELDS,
    GRID_FIELD,
    {0},
};

static const field_t gif_fields[] = {
    {"file", FIELD_PATH, true, "the GIF to write"},
    LAYOUT_FIELDS,
    GRID_FIELD,
    {"fps", FIELD_INTEGER, false, "frames to each virtual second; default 25", 1, FILM_MAX_RATE},
    {0},
};

static const field_t layout_fields[] = {LAYOUT_FIELDS, {0}};

const step_kind_t panel_steps[] = {
    {"panel_screenshot", "Saves the whole panel, drawn as the window draws it.", screenshot_fields,
     NEEDS_MODEL_TO_LOOK, .check = check_size, .prepare = prepare_inspector,
     .run = run_panel_screenshot},
    {"gif_start", "Starts an animated GIF of the whole panel, in virtual time.", gif_fields,
     NEEDS_MODEL_TO_LOOK, .check = check_size, .prepare = prepare_inspector, .run = run_gif_start},
    {"gif_stop", "Ends the GIF and writes it, as the end of the run would.", no_fields,
     NEEDS_MODEL_TO_LOOK, .run = run_gif_stop},
    {"panel_layout", "Returns where each screen and button is, in the window or a panel picture.",
     layout_fields, NEEDS_MODEL_TO_LOOK, .check = check_size, .run = run_panel_layout},
    {0},
};
