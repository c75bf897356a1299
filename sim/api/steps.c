// Opens a rig, does steps on it and judges it.
#include <stdlib.h>
#include <string.h>

#include "sim/api/handle.h"
#include "sim/app/steps/all_steps.h"
#include "sim/base/front_end.h"
#include "sim/base/text.h"
#include "sim/scenario/reply.h"
#include "sim/scenario/verdict.h"

typedef struct {
    oledsim *sim;
    const cJSON *id;
    buffer_t note;
    cJSON *reply;
    bool done;
} playing_t;

static void on_note(void *context, const char *text)
{
    buffer_append_text(&((playing_t *)context)->note, text);
    notice("%s", text);
}

static void on_done(void *context, const player_outcome_t *outcome)
{
    playing_t *playing = context;
    playing->reply =
        reply_to_step(playing->sim->simulator, playing->id, outcome, buffer_text(&playing->note));
    buffer_free(&playing->note);
    handle_done(playing->sim, &playing->done);
}

static cJSON *play(oledsim *sim, const step_list_t *steps, const cJSON *id)
{
    playing_t playing = {.sim = sim, .id = id};
    player_settings_t settings = {
        .drives_clock = true, .context = &playing, .done = on_done, .note = on_note};
    simulator_take_input(sim->simulator);
    player_t *player = player_create(sim->simulator, steps, &settings);
    handle_run(sim, &playing.done);
    player_destroy(player);
    return playing.reply;
}

// Takes the reply, and keeps its text for the caller.
static oledsim_status take_reply(oledsim *sim, cJSON *reply)
{
    char *text = cJSON_PrintUnformatted(reply);
    if (!text)
        out_of_memory();
    buffer_clear(&sim->reply);
    text_append_json(&sim->reply, text);
    free(text);
    const char *error = cJSON_GetStringValue(json_member(reply, "error"));
    oledsim_status status = OLEDSIM_OK;
    if (error)
        status = handle_fail(sim, json_member(reply, "invalid") ? OLEDSIM_INVALID : OLEDSIM_FAILED,
                             error);
    cJSON_Delete(reply);
    return status;
}

static scenario_t *load(const char *rig, problem_t *problem)
{
    if (!rig) {
        problem_set(problem, "the rig is NULL; give a device type, a path or JSON text");
        return NULL;
    }
    scenario_t *scenario = rig[strspn(rig, " \t\r\n")] == '{'
                               ? scenario_parse("rig", ".", rig, strlen(rig), all_steps, problem)
                               : scenario_load_rig(rig, all_steps, problem);
    if (!scenario)
        return NULL;
    // No old steps depend on a bare rig's version, so it gets the rule that is easier to trust.
    if (!json_member(scenario->json.root, "version") && scenario->steps.count == 0)
        scenario->version = 2;
    scenario->strict = true; // it matters to oledsim_finish alone
    return scenario;
}

static oledsim_status open_rig(oledsim *sim, void *arguments)
{
    if (sim->simulator)
        return handle_fail(sim, OLEDSIM_INVALID,
                           "this handle has a rig; make another with oledsim_new");
    problem_t problem;
    simulator_settings_t settings = {.attended = true, .takes_requests = true};
    sim->scenario = load(*(const char **)arguments, &problem);
    sim->simulator = sim->scenario ? simulator_create(sim->scenario, &settings, &problem) : NULL;
    handle_connect_listener(sim);
    if (sim->simulator && simulator_start(sim->simulator, &problem)) {
        handle_connect_host(sim);
        return take_reply(sim, play(sim, &sim->scenario->steps, NULL));
    }
    simulator_destroy(sim->simulator);
    scenario_free(sim->scenario);
    sim->simulator = NULL;
    sim->scenario = NULL;
    return handle_fail(sim, OLEDSIM_INVALID, problem.text);
}

oledsim_status oledsim_open(oledsim *sim, const char *rig)
{
    return handle_call(sim, true, open_rig, &rig);
}

static oledsim_status do_step(oledsim *sim, void *arguments)
{
    const char *given = *(const char **)arguments, *text = given ? given : "";
    json_t json = {0};
    step_t step = {0};
    problem_t problem;
    bool good =
        json_parse(&json, NULL, text, strlen(text), &problem) &&
        step_parse(&step, sim->scenario, &json, json.root, ".", request_fields, &problem) &&
        (!step_is(&step, "subscribe") ||
         problem_set(&problem, "\"subscribe\" is for the control socket; use oledsim_listen"));
    const cJSON *id = json_member(json.root, "id");
    cJSON *reply =
        good ? play(sim, &(step_list_t){&step, 1}, id) : reply_to_bad_step(id, problem.text);
    step_free(&step);
    json_free(&json);
    return take_reply(sim, reply);
}

oledsim_status oledsim_step(oledsim *sim, const char *step, const char **reply)
{
    bool answers = sim && sim->simulator && !sim->in_call;
    oledsim_status status = handle_call(sim, false, do_step, &step);
    if (reply)
        *reply =
            answers && status != OLEDSIM_NO_MEMORY ? buffer_text(&sim->reply) : "{\"ok\":false}";
    return status;
}

static oledsim_status finish(oledsim *sim, void *unused)
{
    (void)unused;
    playing_t playing = {.sim = sim};
    verdict_begin_finishing(sim->simulator, on_done, &playing);
    handle_run(sim, &playing.done);
    oledsim_status status = take_reply(sim, playing.reply);
    problem_t problem;
    if (status != OLEDSIM_OK || (verdict_is_clean(sim->simulator, &problem) &&
                                 !outputs_take_loss(sim->simulator->outputs, &problem)))
        return status;
    buffer_t report = {0};
    verdict_report(sim->simulator, problem.text, NULL, &report);
    handle_fail(sim, OLEDSIM_FAILED, buffer_text(&report));
    buffer_free(&report);
    return OLEDSIM_FAILED;
}

oledsim_status oledsim_finish(oledsim *sim)
{
    return handle_call(sim, false, finish, NULL);
}
