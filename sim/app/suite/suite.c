#include "sim/app/suite/suite.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "sim/app/suite/interrupt.h"
#include "sim/app/suite/sequel.h"
#include "sim/app/suite/workers.h"
#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/base/process/signals.h"
#include "sim/base/process/wall_clock.h"
#include "sim/files/disk/files.h"

typedef struct {
    const suite_settings_t *settings;
    roster_t roster;
    coverage_t *coverage;
    bench_t bench;
    reporter_t reporter;
    junit_t junit;
    bool junit_is_ours;
    result_t *held; // with --update, results wait here until the pictures are settled
    size_t finished;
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
    if (must_run_alone(suite->settings) || suite->finished == suite->roster.count)
        return;
    char *doing = text_format("running: %s", suite->roster.entries[suite->finished].name);
    reporter_progress(&suite->reporter, suite->finished, suite->roster.count, doing);
    free(doing);
}

void sequel_report(const sequel_t *sequel, const entry_t *entry, result_t *result)
{
    reporter_result(sequel->reporter, entry, result);
    if (sequel->junit)
        junit_add(sequel->junit, entry, result);
    result_free(result);
}

static sequel_t sequel_of(suite_t *suite)
{
    return (sequel_t){&suite->bench, &suite->reporter,
                      suite->settings->junit ? &suite->junit : NULL};
}

static void report(suite_t *suite, const entry_t *entry, result_t *result)
{
    sequel_t sequel = sequel_of(suite);
    suite->roster.entries[entry - suite->roster.entries].has_passed =
        result->verdict == VERDICT_PASSED;
    sequel_report(&sequel, entry, result);
}

static void on_result(void *context, const entry_t *entry, result_t *result)
{
    suite_t *suite = context;
    if (suite->held)
        suite->held[suite->finished] = *result;
    else
        report(suite, entry, result);
    suite->finished++;
    on_tick(suite);
}

static void commit_pictures(suite_t *suite)
{
    golden_share_t *shares = allocate(suite->finished, sizeof *shares);
    for (size_t i = 0; i < suite->finished; i++) {
        shares[i].goldens = &suite->held[i].goldens;
        shares[i].verdict =
            suite->held[i].verdict == VERDICT_PASSED ? GOLDENS_PASSED : GOLDENS_FAILED;
    }
    goldens_commit(shares, suite->finished, suite->roster.outputs);
    for (size_t i = 0; i < suite->finished; i++) {
        if (shares[i].trouble.size > 0)
            result_set(&suite->held[i],
                       shares[i].verdict == GOLDENS_LOST ? VERDICT_BROKEN : VERDICT_FAILED, "%s",
                       buffer_text(&shares[i].trouble));
        buffer_append(&suite->held[i].notes, shares[i].updated.data, shares[i].updated.size);
        buffer_free(&shares[i].trouble);
        buffer_free(&shares[i].updated);
    }
    free(shares);
}

// A run that was cut short has not heard from every check, so it writes no picture.
static void release_results(suite_t *suite)
{
    bool whole = !interrupt_signal();
    if (whole)
        commit_pictures(suite);
    for (size_t i = 0; i < suite->finished; i++) {
        result_t *result = &suite->held[i];
        bool has_pictures = goldens_differ(&result->goldens);
        if (has_pictures && !whole && result->verdict == VERDICT_PASSED)
            result_set(result, VERDICT_SKIPPED, "the run was cut short");
        if (has_pictures && result->verdict != VERDICT_PASSED && result->verdict != VERDICT_BROKEN)
            buffer_append_text(&result->notes, "its pictures were not updated\n");
        report(suite, &suite->roster.entries[i], result);
    }
    free(suite->held);
    suite->held = NULL;
}

static bool check_traces(const suite_t *suite, problem_t *problem)
{
    const word_list_t *traces = &suite->settings->traces;
    for (size_t i = 0; i < traces->count; i++) {
        if (strcmp(traces->items[i], "-") == 0)
            continue;
        if (!outputs_spare_inputs(suite->roster.outputs, traces->items[i], problem) ||
            !output_check(traces->items[i], OUTPUT_TRACE, problem))
            return problem_prefix(problem, "--trace ");
        if (suite->roster.count > 1)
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
    bool listed = roster_build(&suite->roster, settings, on_refusal, suite, problem);
    problem_t refusal;
    suite->junit_is_ours = settings->junit && outputs_claim(suite->roster.outputs, settings->junit,
                                                            OUTPUT_JUNIT, &refusal);
    if (listed && settings->junit && !suite->junit_is_ours)
        return problem_set(problem, "--junit %s", refusal.text);
    if (!listed || !check_traces(suite, problem) ||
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

// A board keeps real time, and would give up on half a command, so Ctrl-Z waits for the scenario.
static result_t run_here(const bench_t *bench, entry_t *entry)
{
    if (bench->settings->boards.count == 0)
        return trial_run(bench, entry);
    sigset_t before = suspension_delay();
    result_t result = trial_run(bench, entry);
    stop_signals_resume(&before);
    return result;
}

static void run_all(suite_t *suite)
{
    const suite_settings_t *settings = suite->settings;
    suite->bench = (bench_t){settings, suite->coverage, suite->sockets[0],
                             on_tick,  suite,           suite->roster.outputs};
    size_t jobs = must_run_alone(settings) ? 1 : settings->jobs;
    // A host keeps real time, so its devices must not stop for Ctrl-Z. A worker does not.
    if (jobs > 1 || (suite->roster.spawns && settings->boards.count == 0)) {
        workers_run(&suite->bench, &suite->roster, jobs, on_result);
        return;
    }
    for (size_t i = 0; i < suite->roster.count && !must_give_up(suite); i++) {
        result_t result = run_here(&suite->bench, &suite->roster.entries[i]);
        on_result(suite, &suite->roster.entries[i], &result);
    }
}

// So that no report of a run that was cut short looks whole.
static void skip_the_rest(suite_t *suite)
{
    for (size_t i = suite->reporter.reported; i < suite->roster.count; i++) {
        result_t result = {0};
        result_set(&result, VERDICT_SKIPPED, "the run was cut short");
        report(suite, &suite->roster.entries[i], &result);
    }
}

static void follow_up(suite_t *suite)
{
    const suite_settings_t *settings = suite->settings;
    sequel_t sequel = sequel_of(suite);
    for (size_t i = 0; settings->follow_up && i < suite->roster.count && !interrupt_signal(); i++) {
        if (suite->roster.entries[i].has_passed)
            settings->follow_up(settings->follow_up_context, &sequel, &suite->roster.entries[i]);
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

// Whatever fails the run also shows in the JUnit report, which may be all that is read.
static int conclude(suite_t *suite)
{
    const size_t *verdicts = suite->reporter.verdicts;
    const char *fault = NULL;
    if (suite->coverage && !report_coverage(suite))
        fault = "--require-coverage: commands or diagnostics were missed";
    if (interrupt_signal()) {
        fault = "the run was cut short";
    } else if (suite->roster.count > 0 && verdicts[VERDICT_SKIPPED] == suite->reporter.reported) {
        fault = "every scenario was skipped, so nothing was checked";
        reporter_remark(&suite->reporter, fault);
    }
    reporter_end(&suite->reporter);
    bool lost = ferror(stdout);
    if (lost) {
        fault = "cannot write the report to standard output";
        notice("%s", fault);
        clearerr(stdout);
    }
    if (fault)
        junit_fail_run(&suite->junit, fault);
    if (verdicts[VERDICT_BROKEN] > 0 || lost)
        return EXIT_BAD_INPUT;
    return verdicts[VERDICT_FAILED] > 0 || fault ? EXIT_CHECK_FAILED : 0;
}

void suite_refuse(const char *junit, const char *why)
{
    junit_t report = {0};
    problem_t unused;
    output_remove(junit, OUTPUT_JUNIT);
    junit_fail_run(&report, why);
    junit_write(&report, junit, &unused);
    junit_free(&report);
}

int suite_run(const suite_settings_t *settings)
{
    nanos_t began = wall_now();
    suite_t suite = {settings};
    problem_t problem;
    int status = EXIT_BAD_INPUT;
    if (settings->junit) // so that not even a run that is killed leaves an old one
        output_remove(settings->junit, OUTPUT_JUNIT);
    bool ready = prepare(&suite, &problem);
    if (ready) {
        interrupt_catch(suite.sockets[0]);
        bool grows = settings->follow_up && suite.roster.count > 0;
        reporter_begin(&suite.reporter, grows ? COUNT_UNKNOWN : suite.roster.count, settings->tap,
                       began);
        if (settings->update)
            suite.held = allocate(suite.roster.count, sizeof *suite.held);
        run_all(&suite);
        if (suite.held)
            release_results(&suite);
        skip_the_rest(&suite);
        follow_up(&suite);
        status = conclude(&suite);
    } else {
        problem_report(&problem);
        junit_fail_run(&suite.junit, problem.text);
        if (settings->tap)
            reporter_bail_out(problem.text);
    }
    if (suite.junit_is_ours && !junit_write(&suite.junit, settings->junit, &problem))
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
