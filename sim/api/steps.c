// Opens a rig, does steps on it and judges it.
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "sim/api/handle.h"
#include "sim/app/steps/all_steps.h"
#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/scenario/reply.h"
#include "sim/scenario/verdict.h"

// An open, a step or a finish, which may outlast its call.
typedef struct job {
    oledsim *sim;
    pthread_t thread;
    json_t json;
    step_t step;
    step_list_t list;
    player_t *player;
    buffer_t note;
    cJSON *reply;
    bool done, judges;
    struct job *next;
} job_t;

static void on_note(void *context, const char *text)
{
    buffer_append_text(&((job_t *)context)->note, text);
    notice("%s", text);
}

static void on_done(void *context, const player_outcome_t *outcome)
{
    job_t *job = context;
    job->reply = reply_to_step(job->sim->simulator, json_member(job->json.root, "id"), outcome,
                               buffer_text(&job->note));
    handle_done(job->sim, &job->done);
}

static job_t **own_job(oledsim *sim)
{
    job_t **link = &sim->jobs;
    while (*link && !pthread_equal((*link)->thread, pthread_self()))
        link = &(*link)->next;
    return link;
}

static void drop_job(job_t **link)
{
    job_t *job = *link;
    if (!job)
        return;
    *link = job->next;
    player_destroy(job->player);
    step_free(&job->step);
    json_free(&job->json);
    buffer_free(&job->note);
    cJSON_Delete(job->reply);
    free(job);
}

void handle_drop_jobs(oledsim *sim)
{
    while (sim->jobs)
        drop_job(&sim->jobs);
}

static job_t *add_job(oledsim *sim)
{
    drop_job(own_job(sim));
    job_t job = {sim, pthread_self(), .next = sim->jobs};
    return sim->jobs = duplicate(&job, sizeof job);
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

static oledsim_status judge(oledsim *sim)
{
    simulator_t *simulator = sim->simulator;
    strictness_t strictness = sim->settings.strictness;
    bool had_own_host = simulator->has_own_host;
    sim->scenario->strict =
        strictness == STRICT_ALWAYS || (strictness == STRICT_AS_WRITTEN && sim->written_strict);
    simulator->has_own_host |= strictness == STRICT_NEVER;
    problem_t problem;
    bool clean =
        verdict_is_clean(simulator, &problem) && !outputs_take_loss(simulator->outputs, &problem);
    simulator->has_own_host = had_own_host;
    sim->scenario->strict = true;
    if (clean)
        return OLEDSIM_OK;
    buffer_t report = {0};
    verdict_report(simulator, problem.text, NULL, &report);
    handle_fail(sim, OLEDSIM_FAILED, buffer_text(&report));
    buffer_free(&report);
    return OLEDSIM_FAILED;
}

static oledsim_status resume(oledsim *sim, void *has_reply)
{
    job_t *job = *own_job(sim);
    if (!job)
        return handle_fail(sim, OLEDSIM_INVALID, "this thread has no busy call to resume");
    if (!job->done && !handle_run(sim, &job->done))
        return handle_busy(sim);
    handle_close_unplugged_ports(sim);
    oledsim_status status = take_reply(sim, job->reply);
    job->reply = NULL;
    if (has_reply)
        *(bool *)has_reply = true;
    bool judges = job->judges;
    drop_job(own_job(sim));
    return status == OLEDSIM_OK && judges ? judge(sim) : status;
}

static oledsim_status play(job_t *job, const step_list_t *steps, bool *has_reply)
{
    player_settings_t settings = {
        .drives_clock = true, .context = job, .done = on_done, .note = on_note};
    simulator_take_input(job->sim->simulator);
    job->player = player_create(job->sim->simulator, steps, &settings);
    return resume(job->sim, has_reply);
}

static scenario_t *load(oledsim *sim, const char *rig, problem_t *problem)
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
    scenario_choose_host_clock(scenario, sim->settings.host_clock);
    sim->written_strict = scenario->strict;
    scenario->strict = true; // it matters to oledsim_finish alone
    return scenario;
}

static oledsim_status open_rig(oledsim *sim, void *arguments)
{
    if (sim->simulator)
        return handle_fail(sim, OLEDSIM_INVALID,
                           "this handle has a rig; make another with oledsim_new");
    if (sim->host.callback && sim->settings.background)
        return handle_fail(sim, OLEDSIM_INVALID,
                           "a host's callback cannot run in the background; leave one of them out");
    problem_t problem;
    simulator_settings_t settings = {.attended = true,
                                     .scripted = true,
                                     .takes_requests = true,
                                     .artifacts = sim->settings.artifacts,
                                     .goldens = sim->settings.update ? &sim->goldens : NULL};
    sim->scenario = load(sim, *(const char **)arguments, &problem);
    sim->simulator = sim->scenario ? simulator_create(sim->scenario, &settings, &problem) : NULL;
    handle_connect_listener(sim);
    if (sim->simulator && simulator_start(sim->simulator, &problem)) {
        handle_connect_ports(sim);
        handle_connect_host(sim);
        return play(add_job(sim), &sim->scenario->steps, NULL);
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

typedef struct {
    const char *text;
    bool has_reply, judges;
} request_t;

static oledsim_status do_step(oledsim *sim, void *arguments)
{
    request_t *request = arguments;
    job_t *job = add_job(sim);
    json_t *json = &job->json;
    problem_t problem;
    job->judges = request->judges;
    job->list = (step_list_t){&job->step, 1};
    if (json_parse(json, NULL, request->text, strlen(request->text), &problem) &&
        step_parse(&job->step, sim->scenario, json, json->root, ".", request_fields, &problem) &&
        (!step_is(&job->step, "subscribe") ||
         problem_set(&problem, "\"subscribe\" is for the control socket; use oledsim_listen")))
        return play(job, &job->list, &request->has_reply);
    job->reply = reply_to_bad_step(json_member(json->root, "id"), problem.text);
    job->done = true;
    return resume(sim, &request->has_reply);
}

static oledsim_status give_reply(const oledsim *sim, oledsim_status status, bool has_reply,
                                 const char **reply)
{
    if (reply)
        *reply =
            has_reply && status != OLEDSIM_NO_MEMORY ? buffer_text(&sim->reply) : "{\"ok\":false}";
    return status;
}

oledsim_status oledsim_step(oledsim *sim, const char *step, const char **reply)
{
    request_t request = {step ? step : ""};
    oledsim_status status = handle_call(sim, false, do_step, &request);
    return give_reply(sim, status, request.has_reply, reply);
}

oledsim_status oledsim_resume(oledsim *sim, const char **reply)
{
    bool has_reply = false;
    oledsim_status status = handle_call(sim, false, resume, &has_reply);
    return give_reply(sim, status, has_reply, reply);
}

static oledsim_status abandon(oledsim *sim, void *unused)
{
    (void)unused;
    drop_job(own_job(sim));
    return OLEDSIM_OK;
}

oledsim_status oledsim_abandon(oledsim *sim)
{
    return handle_call(sim, true, abandon, NULL);
}

static oledsim_status finish(oledsim *sim, void *unused)
{
    (void)unused;
    strictness_t strictness = sim->settings.strictness;
    if (strictness == STRICT_NEVER || (strictness == STRICT_AS_WRITTEN && !sim->written_strict))
        return judge(sim);
    verdict_end_run(sim->simulator);
    return do_step(sim, &(request_t){"{\"do\": \"finish\"}", .judges = true});
}

oledsim_status oledsim_finish(oledsim *sim)
{
    return handle_call(sim, false, finish, NULL);
}
