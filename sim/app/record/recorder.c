// --record: follows a live rig, and keeps a scenario file of it up to date.
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/app/record/growing_file.h"
#include "sim/app/record/notation.h"
#include "sim/app/record/script.h"
#include "sim/app/record/side_files.h"
#include "sim/app/trace/trace.h"
#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/files/disk/files.h"

#define RECORDED_EVENTS                                                                            \
    (EVENT_MASK(EVENT_HOST_BYTES) | EVENT_MASK(EVENT_WIRE_IN) | EVENT_MASK(EVENT_DEVICE_BYTES) |   \
     EVENT_MASK(EVENT_COMMAND) | EVENT_MASK(EVENT_KEY) | EVENT_MASK(EVENT_STATE))

// These leave room below a scenario's limits for what is still held, and for the last checks.
enum { MOST_TEXT = JSON_MAX_SIZE / 4 * 3, MOST_STEPS = JSON_MAX_VALUES / 8, TEXT_PER_BYTE = 3 };

enum { SAVE_MICROSECONDS = 50000 };

typedef enum { STARTING, RECORDING, ENDED } phase_t;

typedef struct {
    waiter_t start; // polled once the rig has started, before any step is
    simulator_t *simulator;
    char *path;
    phase_t phase;
    bool has_board;
    growing_file_t *file;
    side_files_t *side_files;
    script_t *script;
    buffer_t unsaved;
    size_t saved;
    struct event *save_timer;
    bool active; // something has happened since the timer was set
} recorder_t;

static void give_up(recorder_t *recorder, const problem_t *problem)
{
    notice("the recording ends here: %s", problem->text);
    outputs_lose(recorder->simulator->outputs, problem);
    recorder->phase = ENDED;
}

static void save(recorder_t *recorder)
{
    problem_t problem;
    if (recorder->unsaved.size > 0 &&
        !growing_file_append(recorder->file, &recorder->unsaved, &problem))
        give_up(recorder, &problem);
    recorder->saved += recorder->unsaved.size;
    buffer_clear(&recorder->unsaved);
}

// `wanted` is for an end that the user brought about, which is no error.
static void end_early(recorder_t *recorder, const char *why, bool wanted)
{
    problem_t problem;
    problem_set(&problem, "%s: %s", recorder->path, why);
    script_flush(recorder->script);
    save(recorder);
    if (recorder->phase != ENDED && wanted)
        notice("the recording ends here: %s", problem.text);
    else if (recorder->phase != ENDED)
        give_up(recorder, &problem);
    recorder->phase = ENDED;
}

static bool append_devices(recorder_t *recorder, buffer_t *out, problem_t *problem)
{
    const simulator_t *simulator = recorder->simulator;
    const cJSON *original = json_member(simulator->scenario->json.root, "devices")->child;
    for (size_t i = 0; original; original = original->next, i++) {
        cJSON *entry = side_files_save_device(recorder->side_files, rig_unit(simulator->rig, i),
                                              original, problem);
        if (!entry)
            return false;
        buffer_append_text(out, "    ");
        notation_append_json(out, entry);
        buffer_append_text(out, original->next ? ",\n" : "\n");
        cJSON_Delete(entry);
    }
    return true;
}

static bool append_head(recorder_t *recorder, buffer_t *out, problem_t *problem)
{
    const scenario_t *scenario = recorder->simulator->scenario;
    char *name = text_format("recording of %s", scenario->name);
    buffer_printf(out, "{\n  \"version\": %d,\n  \"name\": ", SCENARIO_VERSION);
    notation_append_string(out, name);
    free(name);
    buffer_printf(out, ",\n%s  \"timing\": \"%s\",\n  \"seed\": %" PRIu64 ",\n  \"devices\": [\n",
                  recorder->has_board ? "  \"basis\": \"seen\",\n" : "",
                  scenario->wire_timing ? "wire" : "instant", scenario->seed);
    bool good = append_devices(recorder, out, problem);
    buffer_append_text(out, "  ],\n  \"steps\": [");
    return good;
}

static void on_start(waiter_t *waiter)
{
    recorder_t *recorder = (recorder_t *)waiter;
    scheduler_remove_waiter(&recorder->simulator->scheduler, waiter);
    buffer_t head = {0};
    problem_t problem;
    recorder->phase = RECORDING;
    if (!append_head(recorder, &head, &problem) ||
        !growing_file_append(recorder->file, &head, &problem))
        give_up(recorder, &problem);
    recorder->saved = head.size;
    buffer_free(&head);
}

static void save_soon(recorder_t *recorder)
{
    if (!evtimer_pending(recorder->save_timer, NULL))
        evtimer_add(recorder->save_timer, &(struct timeval){.tv_usec = SAVE_MICROSECONDS});
}

// An exchange that is under way is left whole for next time.
static void on_save_timer(evutil_socket_t none, short what, void *context)
{
    (void)none, (void)what;
    recorder_t *recorder = context;
    if (recorder->phase != RECORDING)
        return;
    if (recorder->active)
        save_soon(recorder);
    else
        script_flush(recorder->script);
    recorder->active = false;
    save(recorder);
}

// Takes the step.
static void add_step(recorder_t *recorder, cJSON *step)
{
    buffer_t text = {0};
    notation_append_json(&text, step);
    script_step(recorder->script, buffer_text(&text));
    buffer_free(&text);
    cJSON_Delete(step);
}

static void record_picture(recorder_t *recorder, const event_t *event)
{
    problem_t problem;
    cJSON *step = side_files_save_placed(recorder->side_files, event, &problem);
    if (step)
        add_step(recorder, step);
    else
        end_early(recorder, problem.text, false);
}

// Key reports that came while a design's player had the line were not recorded, and are unread.
static void discard_reports(recorder_t *recorder, const unit_t *unit)
{
    if (decks_deck(recorder->simulator->decks, unit))
        script_device_step(recorder->script, "discard", unit, "");
}

static void record_state(recorder_t *recorder, const event_t *event)
{
    static const char *const steps[][2] = {
        {"power-cycle", "power_cycle"},
        {"unplug", "unplug"},
        {"plug", "plug"},
        {"eject", "eject"},
        {"insert", "insert"},
        {"cut-short", "cut_short"},
    };
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        if (strcmp(event->name, steps[i][0]) == 0)
            script_device_step(recorder->script, steps[i][1], event->unit, "");
    }
    if (strcmp(event->name, "cut-short") == 0)
        discard_reports(recorder, event->unit);
    if (event->text) {
        cJSON *step = cJSON_Parse(event->text);
        cJSON_DeleteItemFromObjectCaseSensitive(step, "id"); // of a control request
        add_step(recorder, step);
    }
    // The design that a device starts with is in its entry.
    if (recorder->phase == RECORDING && strcmp(event->name, "picture") == 0)
        record_picture(recorder, event);
    if (recorder->phase == RECORDING && strcmp(event->name, "design") == 0)
        end_early(recorder, "a design was loaded, which no step can replay", true);
}

static bool has_room(const recorder_t *recorder, const event_t *event)
{
    return recorder->saved + recorder->unsaved.size + event->size * TEXT_PER_BYTE <= MOST_TEXT &&
           script_step_count(recorder->script) < MOST_STEPS;
}

static void on_event(void *context, const event_t *event)
{
    recorder_t *recorder = context;
    if (recorder->phase == RECORDING && !has_room(recorder, event))
        end_early(recorder, "it has reached the size limit of a scenario", false);
    // The replay has a player of its own, which does the same again.
    if (recorder->phase == ENDED || decks_caused(recorder->simulator->decks, event))
        return;
    if (event->kind == EVENT_HOST_BYTES)
        script_host_bytes(recorder->script, event);
    else if (event->kind == EVENT_WIRE_IN)
        script_wire_in(recorder->script, event);
    else if (event->kind == EVENT_DEVICE_BYTES)
        script_device_bytes(recorder->script, event);
    else if (event->kind == EVENT_COMMAND)
        script_command(recorder->script, event);
    else if (event->kind == EVENT_KEY)
        script_key(recorder->script, event);
    else
        record_state(recorder, event);
    if (!recorder->active)
        save_soon(recorder);
    recorder->active = true;
}

static void check_view(recorder_t *recorder, const unit_t *unit, int screen, view_t view)
{
    problem_t problem;
    cJSON *step = side_files_save_screen(recorder->side_files, unit, screen, view, &problem);
    if (step) {
        add_step(recorder, step);
    } else {
        notice("the recording lacks a last screen: %s", problem.text);
        outputs_lose(recorder->simulator->outputs, &problem);
    }
}

static void check_screen(recorder_t *recorder, const unit_t *unit, int screen)
{
    check_view(recorder, unit, screen, VIEW_PIXELS);
    check_view(recorder, unit, screen, VIEW_LIT);
    screen_status_t status = unit_status(unit, screen);
    cJSON *state = screen_step("expect_state", unit, screen);
    cJSON_AddBoolToObject(state, "on", status.on);
    cJSON_AddNumberToObject(state, "brightness", status.brightness);
    if (status.has_address)
        cJSON_AddNumberToObject(state, "address", status.address);
    const char *face = decks_face_name(recorder->simulator->decks, unit, screen);
    if (face)
        cJSON_AddStringToObject(state, "face", face);
    add_step(recorder, state);
}

// Nobody saw a board's screens, and with its tolerant timing the replay ends at no exact instant.
static void finish(recorder_t *recorder)
{
    const rig_t *rig = recorder->simulator->rig;
    script_flush(recorder->script);
    for (size_t i = 0; i < rig_unit_count(rig) && !recorder->has_board; i++) {
        const unit_t *unit = rig_unit(rig, i);
        if (decks_is_playing(recorder->simulator->decks, unit))
            discard_reports(recorder, unit);
        script_device_step(recorder->script, "expect_silence", unit, ", \"for\": \"0s\"");
        for (int screen = 0; screen < unit_spec(unit)->screen_count; screen++)
            check_screen(recorder, unit, screen);
    }
    save(recorder);
}

static void end_recorder(void *object)
{
    recorder_t *recorder = object;
    if (recorder->phase == RECORDING)
        finish(recorder);
    rig_unlisten(recorder->simulator->rig, on_event, recorder);
    scheduler_remove_waiter(&recorder->simulator->scheduler, &recorder->start);
    event_free(recorder->save_timer);
    script_destroy(recorder->script);
    side_files_destroy(recorder->side_files);
    growing_file_close(recorder->file);
    buffer_free(&recorder->unsaved);
    free(recorder->path);
    free(recorder);
}

static bool check_path(simulator_t *simulator, const char *path, problem_t *problem)
{
    struct stat status;
    if (!*path_name(path) || strcmp(path, "-") == 0 || path_stream(path) >= 0 ||
        (stat(path, &status) == 0 && !S_ISREG(status.st_mode)))
        return problem_set(problem, "--record %s: name an ordinary file, such as run.json", path);
    return outputs_claim(simulator->outputs, path, OUTPUT_RECORDING, problem) ||
           problem_prefix(problem, "--record ");
}

bool recorder_attach(simulator_t *simulator, const char *path, problem_t *problem)
{
    if (!check_path(simulator, path, problem))
        return false;
    recorder_t *recorder = allocate(1, sizeof *recorder);
    *recorder = (recorder_t){{on_start, NEVER}, simulator, text_copy(path)};
    for (size_t i = 0; i < rig_unit_count(simulator->rig); i++)
        recorder->has_board |= unit_info(rig_unit(simulator->rig, i))->role != ROLE_MODEL;
    recorder->script = script_create(simulator->rig, recorder->has_board, &recorder->unsaved);
    recorder->save_timer = evtimer_new(loop_base(simulator->loop), on_save_timer, recorder);
    simulator_own(simulator, recorder, end_recorder);
    recorder->file = growing_file_open(path, problem);
    if (recorder->file)
        recorder->side_files = side_files_create(simulator, path, problem);
    if (!recorder->side_files)
        return false;
    rig_listen(simulator->rig, RECORDED_EVENTS, on_event, recorder);
    scheduler_add_waiter(&simulator->scheduler, &recorder->start);
    return true;
}
