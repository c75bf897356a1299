// What oledsim_set changes and oledsim_get gives, and the writing of golden pictures.
#include <stdlib.h>
#include <string.h>

#include "sim/api/handle.h"
#include "sim/base/duration.h"
#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/system/connect/connect.h"

static int choose(const char *word, const char *const *choices, problem_t *problem)
{
    for (int i = 0; choices[i]; i++) {
        if (strcmp(word, choices[i]) == 0)
            return i;
    }
    suggestion_t suggestion = {.word = word};
    for (int i = 0; choices[i]; i++)
        suggestion_offer(&suggestion, choices[i]);
    problem_set(problem, "\"%.40s\" is unknown", word);
    suggestion_finish(&suggestion, problem);
    return -1;
}

static const char *const no_or_yes[] = {"no", "yes", NULL};
static const char *const clocks[] = {"virtual", "wall", NULL};
static const char *const strictnesses[] = {"yes", "no", "rig", NULL};

// Those before PATIENCE are for oledsim_open.
enum { ARTIFACTS, UPDATE, HOST_CLOCK, KEEP, BACKGROUND, PATIENCE, STRICT, CLOCK };
static const char *const names[] = {"artifacts", "update", "host_clock", "keep", "background",
                                    "patience",  "strict", "clock",      NULL};

static bool follow_wall(oledsim *sim, bool wall, problem_t *problem)
{
    if (!sim->simulator)
        return problem_set(problem, "set it after oledsim_open");
    if (wall == sim->settings.follows_wall)
        return true;
    if (!simulator_open_loop(sim->simulator, problem))
        return false;
    (wall ? scheduler_hold_pace : scheduler_release_pace)(&sim->simulator->scheduler);
    sim->settings.follows_wall = wall;
    return true;
}

static bool change(oledsim *sim, int name, const char *value, problem_t *problem)
{
    handle_settings_t *settings = &sim->settings;
    if (name < PATIENCE && sim->simulator)
        return problem_set(problem, "set it before oledsim_open");
    if (name == PATIENCE)
        return duration_parse(value, &settings->patience, problem);
    if (name == ARTIFACTS) {
        free(settings->artifacts);
        settings->artifacts = *value ? text_copy(value) : NULL;
        return true;
    }
    int choice = choose(value,
                        name == STRICT                        ? strictnesses
                        : name == CLOCK || name == HOST_CLOCK ? clocks
                                                              : no_or_yes,
                        problem);
    if (choice < 0)
        return false;
    if (name == CLOCK)
        return follow_wall(sim, choice, problem);
    if (name == STRICT)
        settings->strictness = (strictness_t)choice;
    else if (name == HOST_CLOCK)
        settings->host_clock = choice ? HOST_CLOCK_WALL : HOST_CLOCK_VIRTUAL;
    else
        *(name == UPDATE ? &settings->update
          : name == KEEP ? &settings->keep
                         : &settings->background) = choice;
    return true;
}

static oledsim_status set(oledsim *sim, void *arguments)
{
    const char *const *words = arguments;
    problem_t problem;
    int name = choose(words[0], names, &problem);
    if (name >= 0 && change(sim, name, words[1], &problem))
        return OLEDSIM_OK;
    if (name >= 0)
        problem_prefix(&problem, "%s: ", words[0]);
    return handle_fail(sim, OLEDSIM_INVALID, problem.text);
}

oledsim_status oledsim_set(oledsim *sim, const char *name, const char *value)
{
    return handle_call(sim, true, set, (const char *[]){name ? name : "", value ? value : ""});
}

// It is copied, since the background thread may add to it at any time.
static oledsim_status get(oledsim *sim, void *name)
{
    enum { TRACE, LOG, GOLDENS };
    problem_t problem;
    int wanted = choose(*(const char **)name,
                        (const char *const[]){"trace", "log", "goldens", NULL}, &problem);
    if (wanted < 0)
        return handle_fail(sim, OLEDSIM_INVALID, problem.text);
    if (!(wanted == GOLDENS || sim->settings.keep))
        return handle_fail(sim, OLEDSIM_INVALID, "nothing is kept; set \"keep\" to \"yes\" first");
    buffer_clear(&sim->reply);
    if (wanted == GOLDENS)
        buffer_append(&sim->reply, sim->goldens.data, sim->goldens.size);
    else
        kept_append_to(wanted == TRACE ? &sim->trace : &sim->log_lines, &sim->reply);
    return OLEDSIM_OK;
}

oledsim_status oledsim_get(oledsim *sim, const char *name, const char **content, size_t *size)
{
    oledsim_status status = handle_call(sim, true, get, &(const char *){name ? name : ""});
    if (content)
        *content = status == OLEDSIM_OK ? buffer_text(&sim->reply) : "";
    if (size)
        *size = status == OLEDSIM_OK ? sim->reply.size : 0;
    return status;
}

typedef struct {
    oledsim_goldens *runs;
    size_t count;
} golden_runs_t;

static oledsim_status write_goldens(oledsim *sim, void *arguments)
{
    const golden_runs_t *all = arguments;
    oledsim_goldens *runs = all->runs;
    goldens_t *checks = allocate(all->count + 1, sizeof *checks);
    golden_share_t *shares = allocate(all->count + 1, sizeof *shares);
    for (size_t i = 0; i < all->count; i++) {
        buffer_append(&checks[i], runs[i].checks, runs[i].size);
        shares[i] = (golden_share_t){&checks[i], runs[i].passed ? GOLDENS_PASSED : GOLDENS_FAILED};
    }
    outputs_t *outputs = outputs_create();
    goldens_commit(shares, all->count, outputs);
    outputs_destroy(outputs);

    buffer_clear(&sim->reply);
    for (size_t i = 0; i < all->count; i++) {
        buffer_printf(&sim->reply, "%s%s%c", buffer_text(&shares[i].updated),
                      buffer_text(&shares[i].trouble), 0);
        runs[i].passed = shares[i].verdict == GOLDENS_PASSED;
        buffer_free(&shares[i].updated);
        buffer_free(&shares[i].trouble);
        buffer_free(&checks[i]);
    }
    const char *report = buffer_text(&sim->reply);
    for (size_t i = 0; i < all->count; i++, report += strlen(report) + 1)
        runs[i].report = report;
    free(shares);
    free(checks);
    return OLEDSIM_OK;
}

oledsim_status oledsim_write_goldens(oledsim *sim, oledsim_goldens *runs, size_t count)
{
    return handle_call(sim, true, write_goldens, &(golden_runs_t){runs, runs ? count : 0});
}
