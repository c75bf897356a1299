#include "ui/glue/bridge.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "sim/app/steps/panel.h"
#include "sim/base/memory.h"
#include "sim/base/process/terminal.h"
#include "sim/base/process/wall_clock.h"
#include "sim/engine/hand.h"
#include "sim/scenario/player.h"
#include "sim/system/connect/connect.h"

typedef struct {
    bridge_t *bridge;
    bridge_work_t *work;
    void *data;
} job_t;

typedef struct {
    bool fresh[TOAST_KINDS];
    problem_t texts[TOAST_KINDS];
} sayings_t;

// The parcel passes from hand to hand, so neither thread ever waits for the other.
typedef enum {
    PARCEL_WANTED,   // the loop's thread fills it when anything changes
    PARCEL_READY,    // the main thread has it
    PARCEL_COLLECTED // and has copied it
} parcel_state_t;

struct bridge {
    simulator_t *simulator;
    const ui_t *ui;
    pthread_t thread;
    atomic_bool ended;

    _Atomic parcel_state_t state;
    atomic_bool with_status;
    atomic_bool missed; // the loop has run since it last looked for changes
    struct {
        scene_t *scene;
        window_news_t news;
        uint64_t steps_done;
        sayings_t sayings;
    } parcel;

    uint64_t steps_submitted; // the main thread's

    // The loop's thread's.
    const traffic_t *traffic;
    hand_t *hand;
    uint64_t steps_done;
    sayings_t sayings;
    bool has_sayings, told_to_stop;
};

static bool fill_parcel(bridge_t *bridge)
{
    const loop_t *loop = bridge->simulator->loop;
    window_news_t *news = &bridge->parcel.news;
    nanos_t start = wall_now();
    bool changed = scene_capture(bridge->parcel.scene, bridge->traffic, bridge->with_status) ||
                   bridge->has_sayings || bridge->parcel.steps_done != bridge->steps_done ||
                   news->paused != loop_scheduler(loop)->paused ||
                   news->speed != loop_scheduler(loop)->speed;
    *news = (window_news_t){loop_scheduler(loop)->paused, loop_scheduler(loop)->speed,
                            .cost = wall_now() - start};
    bridge->parcel.steps_done = bridge->steps_done;
    if (bridge->has_sayings) {
        bridge->parcel.sayings = bridge->sayings;
        memset(bridge->sayings.fresh, 0, sizeof bridge->sayings.fresh);
        bridge->has_sayings = false;
    }
    return changed;
}

// `missed` is set before the state is read, and bridge_ask does the reverse, so one of the two
// always sees the other.
static void publish(void *context)
{
    bridge_t *bridge = context;
    bridge->missed = true;
    if (bridge->state != PARCEL_WANTED)
        return;
    bridge->missed = false;
    if (fill_parcel(bridge)) {
        bridge->state = PARCEL_READY;
        bridge->ui->window_wake();
    }
}

static void do_job(void *context)
{
    job_t *job = context;
    if (job->work)
        job->work(job->bridge, job->bridge->simulator, job->data);
    free(job->data);
    free(job);
}

void bridge_post(bridge_t *bridge, bridge_work_t *work, const void *data, size_t size)
{
    job_t job = {.bridge = bridge, .work = work, .data = duplicate(data, size)};
    loop_post(bridge->simulator->loop, do_job, duplicate(&job, sizeof job));
}

void bridge_say(bridge_t *bridge, toast_kind_t kind, const char *text)
{
    problem_set(&bridge->sayings.texts[kind], "%s", text);
    bridge->sayings.fresh[kind] = bridge->has_sayings = true;
}

static void on_step_done(void *context, const player_outcome_t *outcome)
{
    bridge_t *bridge = context;
    bridge->steps_done++;
    if (outcome->failed)
        bridge_say(bridge, TOAST_ERROR, outcome->problem);
}

static void play_step(bridge_t *bridge, simulator_t *simulator, const void *step)
{
    player_submit(simulator, *(cJSON *const *)step, false, on_step_done, bridge);
}

void bridge_submit(bridge_t *bridge, cJSON *step)
{
    bridge->steps_submitted++;
    bridge_post(bridge, play_step, &step, sizeof(cJSON *));
}

// As a step, so that it counts as an action and is recorded like any other.
static void play_edge(void *context, unit_t *unit, int screen, bool down)
{
    bridge_t *bridge = context;
    const unit_spec_t *spec = unit_spec(unit);
    char *key = text_format("%s.%d", spec->id, spec->screens[screen].number);
    cJSON *step = cJSON_CreateObject();
    cJSON_AddStringToObject(step, "do", down ? "press" : "release");
    cJSON_AddStringToObject(step, "key", key);
    free(key);
    player_submit(bridge->simulator, step, false, on_step_done, bridge);
}

typedef struct {
    int unit, screen;
    bool down;
} key_move_t;

static void move_key(bridge_t *bridge, simulator_t *simulator, const void *data)
{
    const key_move_t *move = data;
    hand_move(bridge->hand, rig_unit(simulator->rig, (size_t)move->unit), move->screen, move->down);
}

void bridge_move_key(bridge_t *bridge, int unit, int screen, bool down)
{
    bridge->steps_submitted++;
    bridge_post(bridge, move_key, &(key_move_t){unit, screen, down}, sizeof(key_move_t));
}

void bridge_ask(bridge_t *bridge, bool with_status, bool look_now)
{
    parcel_state_t collected = PARCEL_COLLECTED;
    bridge->with_status = with_status;
    atomic_compare_exchange_strong(&bridge->state, &collected, PARCEL_WANTED);
    if (look_now || bridge->missed)
        bridge_post(bridge, NULL, NULL, 0); // for the settle that follows it
}

bool bridge_collect(bridge_t *bridge, window_t *window, scene_t *scene, window_news_t *news)
{
    if (bridge->state != PARCEL_READY)
        return false;
    scene_copy(scene, bridge->parcel.scene);
    *news = bridge->parcel.news;
    news->caught_up = bridge->parcel.steps_done == bridge->steps_submitted;
    sayings_t *sayings = &bridge->parcel.sayings;
    for (toast_kind_t kind = 0; kind < TOAST_KINDS; kind++) {
        if (sayings->fresh[kind])
            bridge->ui->window_toast(window, kind, "%s", sayings->texts[kind].text);
        sayings->fresh[kind] = false;
    }
    bridge->state = PARCEL_COLLECTED;
    return true;
}

bool bridge_has_ended(bridge_t *bridge)
{
    return bridge->ended;
}

static void *run_loop(void *context)
{
    front_end_set(&terminal_front_end);
    bridge_t *bridge = context;
    loop_add_hook(bridge->simulator->loop, publish, bridge);
    loop_run(bridge->simulator->loop);
    loop_remove_hook(bridge->simulator->loop, publish, bridge);
    bridge->ended = true;
    bridge->ui->window_wake();
    bridge->ui->window_forget_thread();
    return NULL;
}

// Not one of SDL's threads: those block signals, and so would every program that a step starts.
void bridge_start(bridge_t *bridge)
{
    int error = pthread_create(&bridge->thread, NULL, run_loop, bridge);
    if (error) {
        notice("cannot start the simulator's thread: %s", strerror(error));
        bridge->thread = pthread_self();
        bridge->ended = true;
    }
}

static void stop_loop(bridge_t *bridge, simulator_t *simulator, const void *nothing)
{
    (void)nothing;
    hand_hurry(bridge->hand);
    if (bridge->ended)
        return;
    bridge->told_to_stop = true;
    loop_stop(simulator->loop);
}

bool bridge_stop(bridge_t *bridge)
{
    bridge_post(bridge, stop_loop, NULL, 0);
    if (!pthread_equal(bridge->thread, pthread_self()))
        pthread_join(bridge->thread, NULL);
    loop_deliver(bridge->simulator->loop);
    return !bridge->told_to_stop;
}

static void end_bridge(void *object)
{
    bridge_t *bridge = object;
    hand_destroy(bridge->hand);
    scene_destroy(bridge->parcel.scene);
    free(bridge);
}

bridge_t *bridge_create(simulator_t *simulator, const ui_t *ui)
{
    bridge_t *bridge = allocate(1, sizeof *bridge);
    bridge->simulator = simulator;
    bridge->traffic = panel_of(simulator)->traffic;
    bridge->parcel.scene = panel_scene(simulator);
    bridge->ui = ui;
    bridge->hand = hand_create(&simulator->scheduler, play_edge, bridge);
    fill_parcel(bridge);
    bridge->state = PARCEL_READY;
    simulator_own(simulator, bridge, end_bridge);
    return bridge;
}
