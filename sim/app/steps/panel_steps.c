// Steps that draw the whole panel with the window's module, and need no display.
#include <stdlib.h>

#include "sim/app/steps/panel.h"
#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/files/disk/files.h"
#include "sim/files/picture/picture.h"
#include "sim/scenario/step.h"

enum { LARGEST_SIDE = 4096 };

static viewport_t viewport_for(const ui_t *ui, const step_run_t *run, const scene_t *scene)
{
    const step_t *step = run->step;
    bool presenting = step_bool(step, "present", panel_of(run->simulator)->window.presenting);
    return ui->still_viewport(scene, (viewport_t){.width = (int)step_integer(step, "width", 0),
                                                  .height = (int)step_integer(step, "height", 0),
                                                  .inspector = step_bool(step, "inspector", false),
                                                  .presenting = presenting});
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
    const ui_t *ui = ui_load(&run->problem);
    if (!ui)
        return STEP_FAILED;
    scene_t *scene = panel_scene(run->simulator);
    viewport_t viewport = viewport_for(ui, run, scene);
    picture_t picture = {viewport.width, viewport.height,
                         ui->still_paint(scene, &viewport, step_bool(run->step, "grid", false))};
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
    const ui_t *ui;
    scene_t *scene;
    film_t *film; // NULL between recordings
    nanos_t period;
    bool with_status;
} camera_t;

// The time that `strict` adds is not filmed. Under exec it is, for the program's last picture.
static nanos_t film_end(const simulator_t *simulator)
{
    return simulator->settings.hosts_program ? NEVER : simulator->run_end;
}

static bool finish_film(camera_t *camera, problem_t *problem)
{
    scheduler_remove_waiter(&camera->simulator->scheduler, &camera->waiter);
    nanos_t end = earlier(rig_now(camera->simulator->rig), film_end(camera->simulator));
    bool saved = camera->ui->film_finish(camera->film, end, problem);
    scene_destroy(camera->scene);
    camera->film = NULL;
    return saved;
}

static void shoot(waiter_t *waiter)
{
    camera_t *camera = (camera_t *)waiter;
    nanos_t now = rig_now(camera->simulator->rig);
    if (now > film_end(camera->simulator))
        waiter->deadline = NEVER;
    if (now < waiter->deadline)
        return;
    scene_capture(camera->scene, panel_of(camera->simulator)->traffic, camera->with_status);
    waiter->deadline = camera->ui->film_shoot(camera->film, now) ? now + camera->period : NEVER;
    if (waiter->deadline == NEVER)
        notice("%s: a GIF ends at 10 minutes or 128 MiB; the rest is left out",
               camera->ui->film_path(camera->film));
}

static void end_camera(void *object)
{
    camera_t *camera = object;
    problem_t problem;
    if (camera->film && !finish_film(camera, &problem)) {
        outputs_lose(camera->simulator->outputs, &problem);
        if (camera->simulator->settings.attended)
            problem_report(&problem);
    }
    free(camera);
}

static const simulator_part_t camera_part = {.end = end_camera};

static step_status_t run_gif_start(step_run_t *run)
{
    const ui_t *ui = ui_load(&run->problem);
    if (!ui)
        return STEP_FAILED;
    simulator_t *simulator = run->simulator;
    camera_t *camera = simulator_part(simulator, &camera_part);
    if (camera && camera->film)
        return step_fail(run, "%s is still being recorded; end it with gif_stop first",
                         camera->ui->film_path(camera->film));
    scene_t *scene = panel_scene(simulator);
    viewport_t viewport = viewport_for(ui, run, scene);
    char *path = step_path(run->step, "file");
    film_t *film = ui->film_start(path, scene, &viewport, step_bool(run->step, "grid", false),
                                  step_now(run), &run->problem);
    free(path);
    if (!film) {
        scene_destroy(scene);
        return STEP_FAILED;
    }
    if (!camera) {
        camera = allocate(1, sizeof *camera);
        simulator_attach(simulator, &camera_part, camera);
    }
    nanos_t period = SECONDS(1) / (nanos_t)step_integer(run->step, "fps", FILM_DEFAULT_RATE);
    *camera = (camera_t){.waiter = {.poll = shoot, .deadline = step_now(run) + period},
                         .simulator = simulator,
                         .ui = ui,
                         .scene = scene,
                         .film = film,
                         .period = period,
                         .with_status = viewport.inspector};
    scheduler_add_waiter(&simulator->scheduler, &camera->waiter);
    return STEP_DONE;
}

static step_status_t run_gif_stop(step_run_t *run)
{
    camera_t *camera = simulator_part(run->simulator, &camera_part);
    if (!camera || !camera->film)
        return step_fail(run, "no GIF is being recorded; begin one with gif_start");
    return finish_film(camera, &run->problem) ? STEP_DONE : STEP_FAILED;
}

static step_status_t run_panel_layout(step_run_t *run)
{
    const ui_t *ui = ui_load(&run->problem);
    if (!ui)
        return STEP_FAILED;
    const panel_t *panel = panel_of(run->simulator);
    const scenario_t *scenario = run->simulator->scenario;
    scene_t *scene = scene_create(scenario->units, scenario->unit_count);
    bool of_window = panel->has_window && !step_has(run->step, "width") &&
                     !step_has(run->step, "inspector") && !step_has(run->step, "present");
    viewport_t viewport = of_window ? panel->window : viewport_for(ui, run, scene);

    cJSON *result = step_result(run);
    cJSON_AddBoolToObject(result, "window", of_window);
    cJSON_AddNumberToObject(result, "width", viewport.width);
    cJSON_AddNumberToObject(result, "height", viewport.height);
    ui->still_describe(scene, &viewport, result);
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
#define PRESENT_FIELD {"present", FIELD_BOOL, false, \
    "whether ports, paths and lights are hidden; by default, as in the window"}
#define GRID_FIELD {"grid", FIELD_BOOL, false, "whether the screens show their pixel grid"}
// clang-format on

static const field_t screenshot_fields[] = {
    {"file", FIELD_PATH, true, "the PNG to write"}, LAYOUT_FIELDS, GRID_FIELD, PRESENT_FIELD, {0},
};

static const field_t gif_fields[] = {
    {"file", FIELD_PATH, true, "the GIF to write"},
    LAYOUT_FIELDS,
    GRID_FIELD,
    {"fps", FIELD_INTEGER, false, "frames to each virtual second; default 25", 1, FILM_MAX_RATE},
    PRESENT_FIELD,
    {0},
};

static const field_t layout_fields[] = {LAYOUT_FIELDS, PRESENT_FIELD, {0}};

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
