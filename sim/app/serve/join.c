#include "sim/app/serve/join.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/app/serve/program.h"
#include "sim/base/front_end.h"
#include "sim/files/disk/files.h"
#include "sim/system/control/control.h"

#define STEP(name) "{\"do\": \"" name "\"}"

// Returns the reply, or NULL.
static cJSON *ask(int control, const char *step, problem_t *problem)
{
    cJSON *request = cJSON_Parse(step);
    cJSON *reply = control_request(control, request, problem);
    cJSON_Delete(request);
    return reply;
}

static const char *text_of(const cJSON *object, const char *name)
{
    const char *text = cJSON_GetStringValue(json_member(object, name));
    return text ? text : "";
}

static void stop_loop(void *base)
{
    event_base_loopexit(base, NULL);
}

static int run_program(const char *dir, char *const *command)
{
    struct event_base *base = event_base_new();
    if (!base) {
        notice("cannot start the event loop");
        return EXIT_BAD_INPUT;
    }
    launch_plan_t plan = {command, .dir = dir};
    program_t program = {base, stop_loop, base};
    program_prepare(&program);
    program_start(&program, &plan);
    event_base_dispatch(base);
    program_free(&program);
    event_base_free(base);
    return program.status;
}

static double count_of(const cJSON *diagnostic)
{
    return diagnostic ? cJSON_GetNumberValue(json_member(diagnostic, "count")) : 0;
}

// The list only grows, and keeps its order. Returns whether there was any.
static bool print_new_diagnostics(const cJSON *before, const cJSON *after)
{
    const cJSON *old = cJSON_GetArrayItem(json_member(before, "diagnostics"), 0);
    bool any = false;
    for (const cJSON *entry = cJSON_GetArrayItem(json_member(after, "diagnostics"), 0); entry;
         entry = entry->next) {
        if (count_of(entry) > count_of(old)) {
            notice("%s: %s: %s", text_of(entry, "device"), text_of(entry, "code"),
                   text_of(entry, old ? "latest" : "message"));
            any = true;
        }
        old = old ? old->next : NULL;
    }
    return any;
}

static bool is_running(int control, problem_t *problem)
{
    cJSON *clock = ask(control, STEP("clock"), problem);
    bool running = cJSON_IsFalse(json_member(clock, "paused"));
    cJSON_Delete(clock);
    return running;
}

// A clock that the user has paused is moved only for a verdict.
static int judge(int control, const cJSON *before, bool strict)
{
    problem_t problem;
    if (strict || is_running(control, &problem))
        cJSON_Delete(ask(control, strict ? STEP("finish") : STEP("drain"), &problem));
    cJSON *after = ask(control, STEP("diagnostics"), &problem);
    if (!after)
        notice("the simulator stopped while the program ran");
    bool clean = after && !print_new_diagnostics(before, after);
    cJSON_Delete(after);
    return clean || !strict ? 0 : EXIT_CHECK_FAILED;
}

int exec_join(const char *folder, char *const *command, bool strict)
{
    problem_t problem;
    char *dir = path_absolute(folder);
    int control = control_connect(dir, &problem);
    cJSON *before = control >= 0 ? ask(control, STEP("diagnostics"), &problem) : NULL;
    int status = before ? run_program(dir, command) : problem_report(&problem);
    int verdict = before ? judge(control, before, strict) : 0;
    cJSON_Delete(before);
    if (control >= 0)
        close(control);
    free(dir);
    return status != 0 ? status : verdict;
}
