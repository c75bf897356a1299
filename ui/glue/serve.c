// The window's life: it shows one rig after another, until it is closed or a rig stops.
#include "ui/glue/serve.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "sim/app/reload/design_watch.h"
#include "sim/app/steps/panel.h"
#include "sim/base/memory.h"
#include "sim/files/disk/files.h"
#include "sim/files/picture/picture.h"
#include "ui/glue/desk.h"

static bridge_t *bridge_of(void *desk)
{
    return ((desk_t *)desk)->bridge;
}

static void submit(void *desk, cJSON *step)
{
    bridge_submit(bridge_of(desk), step);
}

static void move_key(void *desk, int unit, int screen, bool down)
{
    bridge_move_key(bridge_of(desk), unit, screen, down);
}

static void ask(void *desk, bool with_status, bool look_now)
{
    bridge_ask(bridge_of(desk), with_status, look_now);
}

static bool collect(void *context, scene_t *scene, window_news_t *news)
{
    desk_t *desk = context;
    return bridge_collect(desk->bridge, desk->window, scene, news);
}

static bool has_ended(void *context)
{
    desk_t *desk = context;
    return desk->next_rig || bridge_has_ended(desk->bridge);
}

static void note_viewport(bridge_t *bridge, simulator_t *simulator, const void *viewport)
{
    (void)bridge;
    panel_t *panel = panel_of(simulator);
    panel->has_window = true;
    panel->window = *(const viewport_t *)viewport;
}

static void laid_out(void *desk, const viewport_t *viewport)
{
    bridge_post(bridge_of(desk), note_viewport, viewport, sizeof *viewport);
}

static void drop(void *desk, const char *path, int unit, int screen)
{
    desk_drop(desk, path, unit, screen);
}

// A screenshot saved into a design would become one of its pictures.
static bool working_folder_is_a_design(const scenario_t *scenario)
{
    for (size_t i = 0; i < scenario->unit_count; i++) {
        if (same_file(".", scenario->units[i].design))
            return true;
    }
    return false;
}

static char *new_file(void *context, const char *extension, problem_t *problem)
{
    const desk_t *desk = context;
    char *folder = realpath(working_folder_is_a_design(desk->live->scenario) ? ".." : ".", NULL);
    char stamp[32], *path = NULL;
    strftime(stamp, sizeof stamp, "%Y%m%d-%H%M%S",
             localtime_r(&(time_t){time(NULL)}, &(struct tm){0}));
    int file = -1;
    for (int attempt = 1; file < 0 && (attempt == 1 || errno == EEXIST); attempt++) {
        free(path);
        path = text_format("%s/oledsim-%s%s%.0d%s", folder ? folder : ".", stamp,
                           attempt > 1 ? "-" : "", attempt > 1 ? attempt : 0, extension);
        file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    }
    if (file >= 0) {
        close(file);
    } else {
        problem_set(problem, "%s: cannot write it: %s; start oledsim in a folder of your own", path,
                    strerror(errno));
        free(path);
        path = NULL;
    }
    free(folder);
    return path;
}

static bool save_picture(const char *path, int width, int height, uint8_t *rgb, problem_t *problem)
{
    return picture_save(&(picture_t){width, height, rgb}, path, problem);
}

static void on_design(void *bridge, const design_news_t *news)
{
    if (news->error || news->note) {
        bridge_say(bridge, TOAST_ERROR, news->error ? news->error : "");
        bridge_say(bridge, TOAST_NOTE, news->note ? news->note : "");
    }
    bridge_say(bridge, TOAST_WARNINGS, news->warnings);
}

static void on_failure(void *bridge, const char *problem)
{
    bridge_say(bridge, TOAST_ERROR, problem);
}

// Says whether the window should go on to the next rig.
static bool show_rig(desk_t *desk)
{
    live_t *live = desk->live;
    const scenario_t *scenario = live->scenario;
    desk->bridge = bridge_create(live->simulator, desk->ui);
    design_watch_observe(live->simulator, on_design, desk->bridge);
    live->on_failure = on_failure;
    live->failure_context = desk->bridge;
    window_link_t link = {.context = desk,
                          .submit = submit,
                          .move_key = move_key,
                          .ask = ask,
                          .collect = collect,
                          .has_ended = has_ended,
                          .laid_out = laid_out,
                          .drop = drop,
                          .new_file = new_file,
                          .save_picture = save_picture,
                          .notice = notice};
    desk->ui->window_attach(desk->window, scenario->units, scenario->unit_count,
                            live->is_demo ? "demo" : scenario->name, &link);
    live_announce(live);

    bridge_start(desk->bridge);
    bool still_open = desk->ui->window_run(desk->window);
    desk->ui->window_detach(desk->window);
    bool stopped_by_itself = bridge_stop(desk->bridge);
    live->on_failure = NULL;
    return still_open && !stopped_by_itself && desk->next_rig;
}

static bool may_have_display(problem_t *problem)
{
    static const char *const variables[] = {"DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"};
    for (size_t i = 0; i < COUNT_OF(variables); i++) {
        const char *value = getenv(variables[i]);
        if (value && *value)
            return true;
    }
    return problem_set(problem, "no display: neither DISPLAY nor WAYLAND_DISPLAY is set");
}

bool window_serve(live_t *live, problem_t *problem)
{
    desk_t desk = {.live = live, .ui = may_have_display(problem) ? ui_load(problem) : NULL};
    if (desk.ui)
        desk.window = desk.ui->window_open(live->scenario->units, live->scenario->unit_count,
                                           live->settings->presenting, problem);
    if (!desk.window)
        return false;
    while (live->simulator && show_rig(&desk)) {
        problem_t why;
        if (!live_replace(live, desk.next_rig, &why))
            desk_complain(&desk, &why);
        desk.next_rig = NULL;
    }
    scenario_free(desk.next_rig);
    free(desk.question.path);
    desk.ui->window_close(desk.window);
    return true;
}
