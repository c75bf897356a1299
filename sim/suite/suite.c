#include "sim/suite/suite.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "sim/base/duration.h"
#include "sim/base/files.h"
#include "sim/suite/interrupt.h"
#include "sim/suite/junit.h"
#include "sim/suite/report.h"
#include "sim/suite/workers.h"

typedef struct {
    const suite_settings_t *settings;
    roster_t roster;
    coverage_t *coverage;
    reporter_t reporter;
    junit_t junit;
    int sockets[2]; // for interrupts
} suite_t;

static void on_refusal(void *context, const entry_t *entry, const problem_t *problem)
{
    suite_t *suite = context;
    result_t result = {0};
    result_set(&result, VERDICT_BROKEN, "%s", problem->text);
    junit_add(&suite->junit, entry, &result);
    result_free(&result);
    problem_report(problem);
}

// A board is one port, and prompts or a trace need the terminal to themselves.
static bool must_run_alone(const suite_settings_t *settings)
{
    return settings->boards.count > 0 || settings->traces.count > 0;
}

static void on_tick(void *context)
{
    suite_t *suite = context;
    if (!must_run_alone(suite->settings))
        reporter_progress(&suite->reporter);
}

static void on_result(void *context, const entry_t *entry, result_t *result)
{
    suite_t *suite = context;
    reporter_result(&suite->reporter, entry, result);
    if (suite->settings->junit)
        junit_add(&suite->junit, entry, result);
    result_free(result);
    on_tick(suite);
}

static bool check_traces(const suite_t *suite, problem_t *problem)
{
    const word_list_t *traces = &suite->settings->traces;
    for (size_t i = 0; i < traces->count; i++) {
        if (suite->roster.count > 1 && strcmp(traces->items[i], "-") != 0)
            return problem_set(problem,
                               "--trace %s: a trace file holds one scenario, and there are %zu; "
                               "choose one with --filter, or use --artifacts",
                               traces->items[i], suite->roster.count);
    }
    return true;
}

static bool prepare(suite_t *suite, problem_t *problem)
{
    const suite_settings_t *settings = suite->settings;
    if (!roster_build(&suite->roster, settings, on_refusal, suite, problem) ||
        !check_traces(suite, problem) ||
        (settings->artifacts && !folder_make(settings->artifacts, problem)))
        return false;
    if (settings->coverage) {
        suite->coverage = coverage_create(problem);
        if (!suite->coverage)
            return false;
    }
    return socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, suite->sockets) == 0 ||
           problem_set(problem, "cannot make a socket: %s", strerror(errno));
}

// A board that would not open for one scenario will not for the next.
static bool must_give_up(const suite_t *suite)
{
    return interrupt_signal() ||
           (suite->settings->boards.count > 0 && suite->reporter.verdicts[VERDICT_BROKEN] > 0);
}

static void run_all(suite_t *suite)
{
    const suite_settings_t *settings = suite->settings;
    bench_t bench = {settings, suite->coverage, suite->sockets[0], on_tick, suite};
    if (settings->jobs > 1 && !must_run_alone(settings)) {
        workers_run(&bench, &suite->roster, on_result);
        return;
    }
    for (size_t i = 0; i < suite->roster.count && !must_give_up(suite); i++) {
        result_t result = trial_run(&bench, &suite->roster.entries[i]);
        on_result(suite, &suite->roster.entries[i], &result);
    }
}

// So that no report of a run that was cut short looks whole.
static void skip_the_rest(suite_t *suite)
{
    for (size_t i = suite->reporter.reported; i < suite->roster.count; i++) {
        result_t result = {0};
        result_set(&result, VERDICT_SKIPPED, "the run was cut short");
        on_result(suite, &suite->roster.entries[i], &result);
    }
}

static bool report_coverage(suite_t *suite)
{
    buffer_t text = {0};
    size_t missed = coverage_report(suite->coverage, &text);
    bool enough = missed == 0 || !suite->settings->require_coverage;
    if (!enough)
        buffer_printf(&text, "--require-coverage: %zu commands or diagnostics were missed\n",
                      missed);
    reporter_remark(&suite->reporter, buffer_text(&text));
    buffer_free(&text);
    return enough;
}

static int conclude(suite_t *suite)
{
    bool covered = !suite->coverage || report_coverage(suite);
    reporter_end(&suite->reporter);
    if (suite->reporter.verdicts[VERDICT_BROKEN] > 0)
        return EXIT_BAD_INPUT;
    return suite->reporter.verdicts[VERDICT_FAILED] > 0 || !covered ? EXIT_CHECK_FAILED : 0;
}

int suite_run(const suite_settings_t *settings)
{
    nanos_t began = wall_now();
    suite_t suite = {settings};
    problem_t problem;
    int status = EXIT_BAD_INPUT;
    bool ready = prepare(&suite, &problem);
    if (ready) {
        interrupt_catch(suite.sockets[0]);
        reporter_begin(&suite.reporter, &suite.roster, settings->tap, began);
        run_all(&suite);
        skip_the_rest(&suite);
        status = conclude(&suite);
    } else {
        problem_report(&problem);
        if (settings->tap)
            reporter_bail_out(problem.text);
    }
    if (settings->junit && (ready || suite.junit.count > 0) &&
        !junit_write(&suite.junit, settings->junit, &problem))
        status = problem_report(&problem);
    junit_free(&suite.junit);
    coverage_destroy(suite.coverage);
    roster_free(&suite.roster);
    if (ready) {
        interrupt_release();
        close(suite.sockets[0]);
        close(suite.sockets[1]);
    }
    return status;
}
