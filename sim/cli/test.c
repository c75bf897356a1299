// oledsim test
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "sim/app/explore/explore.h"
#include "sim/base/duration.h"
#include "sim/base/memory.h"
#include "sim/cli/live_options.h"
#include "sim/files/disk/files.h"

enum { MAX_SHARDS = 1000000 };

static const cli_option_t options[] = {
    {"filter", 'k', "TEXT",
     "Run only scenarios whose name or path holds TEXT, in any letter case; * stands for "
     "anything. May be repeated"},
    {"jobs", 'j', "N", "Run N scenarios at once; 0 for one on each processor"},
    {"shard", 0, "I/N", "Run the I-th of N equal shares, counting from 1"},
    {"timing", 0, "wire|instant", "Override each scenario's timing"},
    {"host-clock", 0, "wall|virtual", "Override each scenario's host_clock"},
    {"strict", 0, NULL, "Fail a scenario on any diagnostic that no step expected"},
    {"explore", 0, "assumptions|faults",
     "Play each passing scenario again under the other readings, or with a fault in each exchange. "
     "May be repeated"},
    {"budget", 0, "N", "With --explore faults, the most variants of one scenario; default 200"},
    {"junit", 0, "FILE", "Also write a JUnit XML report"},
    {"tap", 0, NULL, "Print TAP in place of the usual report"},
    {"artifacts", 0, "DIR", "Give each failure a folder in DIR, with its trace and pictures"},
    {"trace", 0, "FILE", "Write one scenario's traffic: text, .jsonl or .vcd; - for the terminal"},
    {"update", 0, NULL, "Write each expect_screen file that is missing or differs, and name it"},
    {"coverage", 0, NULL, "List the commands and diagnostics that the run did and did not reach"},
    {"require-coverage", 0, NULL, "The same, and exit with status 1 if any was missed"},
    {"port", 0, "ID=PORT", "Use the real board on PORT as the device ID, in real time"},
    {"overwrite-storage", 0, NULL, "With --port, also run scenarios that write to the board"},
    {"latency", 0, "DURATION", "With --port, how far USB may shift a reply's timing; default 50ms"},
    {0},
};

// Reads digits up to the character `end`, and moves past them.
static bool read_count(const char **text, char end, size_t most, size_t *count)
{
    size_t digits = strspn(*text, "0123456789");
    *count = strtoul(*text, NULL, 10);
    *text += digits;
    return digits > 0 && *count <= most && *(*text)++ == end;
}

static bool read_jobs(const char *text, suite_settings_t *settings, problem_t *problem)
{
    const char *at = text;
    if (text && !read_count(&at, 0, SUITE_MAX_JOBS, &settings->jobs))
        return problem_set(problem, "-j %s: give a number up to %d, or 0 for one on each processor",
                           text, SUITE_MAX_JOBS);
    if (settings->jobs == 0) {
        long processors = sysconf(_SC_NPROCESSORS_ONLN);
        settings->jobs = processors > SUITE_MAX_JOBS ? SUITE_MAX_JOBS : (size_t)labs(processors);
    }
    return true;
}

static bool read_shard(const char *text, suite_settings_t *settings, problem_t *problem)
{
    const char *at = text ? text : "1/1";
    size_t number = 0;
    if (!read_count(&at, '/', MAX_SHARDS, &number) ||
        !read_count(&at, 0, MAX_SHARDS, &settings->shard_count) || number < 1 ||
        number > settings->shard_count)
        return problem_set(problem, "--shard %s: write I/N with I from 1 to N, such as 2/4", text);
    settings->shard = number - 1;
    return true;
}

static bool check_boards(const word_list_t *boards, problem_t *problem)
{
    for (size_t i = 0; i < boards->count; i++) {
        const char *board = boards->items[i];
        size_t id = strcspn(board, "=");
        if (id == 0 || board[id] == 0 || board[id + 1] == 0)
            return problem_set(problem, "--port %s: write ID=PORT, such as nkk=/dev/ttyUSB0",
                               board);
        for (size_t other = 0; other < i; other++) {
            if (strncasecmp(board, boards->items[other], id + 1) == 0)
                return problem_set(problem, "--port %s: this id already has a port; keep one",
                                   board);
        }
    }
    return true;
}

static bool read_board_options(const char *latency, suite_settings_t *settings, problem_t *problem)
{
    if (settings->boards.count == 0 && latency)
        return problem_set(problem, "--latency is for a real board; add --port ID=PORT");
    if (settings->boards.count > 0 && settings->update)
        return problem_set(problem, "--update cannot see a real board's screens; leave --port out");
    if (latency && !duration_parse(latency, &settings->latency, problem))
        return problem_prefix(problem, "--latency: ");
    return check_boards(&settings->boards, problem);
}

static bool read_exploration(const cli_arguments_t *arguments, suite_settings_t *settings,
                             explore_settings_t *wanted, problem_t *problem)
{
    const char *kind, *budget = cli_value(arguments, "budget"), *at = budget;
    for (size_t i = 0; (kind = cli_nth_value(arguments, "explore", i)); i++) {
        if (strcasecmp(kind, "assumptions") == 0)
            wanted->assumptions = true;
        else if (strcasecmp(kind, "faults") == 0)
            wanted->faults = true;
        else
            return problem_set(problem, "--explore %s: use assumptions or faults", kind);
        settings->follow_up = explore_scenario;
        settings->follow_up_context = wanted;
    }
    if (budget && !wanted->faults)
        return problem_set(problem, "--budget is for faults; add --explore faults");
    if (budget &&
        (!read_count(&at, 0, EXPLORE_MOST_BUDGET, &wanted->budget) || wanted->budget == 0))
        return problem_set(problem, "--budget %s: give a number from 1 to %d", budget,
                           EXPLORE_MOST_BUDGET);
    if (settings->follow_up && settings->boards.count > 0)
        return problem_set(problem, "--explore changes the model, and cannot change a real board; "
                                    "leave --port out");
    return !settings->follow_up || !settings->update ||
           problem_set(problem, "--explore needs the pictures to be right; run --update first");
}

// With its value forgotten, the option would take the first scenario and write over it.
static bool check_junit(const char *path, problem_t *problem)
{
    return !path || (*path && !path_has_extension(path, ".json") && !path_is_folder(path)) ||
           problem_set(problem, "--junit %s: name the XML file to write, such as report.xml", path);
}

static bool read_settings(const cli_arguments_t *arguments, suite_settings_t *settings,
                          problem_t *problem)
{
    *settings = (suite_settings_t){
        .paths = {(const char **)arguments->operands, arguments->operand_count},
        .filters = cli_values(arguments, "filter"),
        .traces = cli_values(arguments, "trace"),
        .boards = cli_values(arguments, "port"),
        .jobs = 1,
        .latency = NEVER,
        .junit = cli_value(arguments, "junit"),
        .artifacts = cli_value(arguments, "artifacts"),
        .strict = cli_flag(arguments, "strict"),
        .update = cli_flag(arguments, "update"),
        .tap = cli_flag(arguments, "tap"),
        .overwrite_storage = cli_flag(arguments, "overwrite-storage"),
        .coverage = cli_flag(arguments, "coverage") || cli_flag(arguments, "require-coverage"),
        .require_coverage = cli_flag(arguments, "require-coverage"),
    };
    if (settings->paths.count == 0)
        return problem_set(problem, "give a scenario file, or a folder of them");
    const char *clock = cli_value(arguments, "host-clock");
    if (clock && strcasecmp(clock, "virtual") == 0 && settings->boards.count > 0)
        return problem_set(problem, "--port: a real board keeps real time, so its host must too; "
                                    "leave out --host-clock");
    return read_jobs(cli_value(arguments, "jobs"), settings, problem) &&
           read_shard(cli_value(arguments, "shard"), settings, problem) &&
           cli_timing(arguments, &settings->timing, problem) &&
           cli_host_clock(arguments, &settings->host_clock, problem) &&
           read_board_options(cli_value(arguments, "latency"), settings, problem) &&
           check_junit(settings->junit, problem);
}

static void refuse(const cli_arguments_t *arguments, const char *why)
{
    const char *junit = cli_value(arguments, "junit");
    problem_t unused;
    if (junit && check_junit(junit, &unused))
        suite_refuse(junit, why);
}

static int test(const cli_arguments_t *arguments)
{
    suite_settings_t settings;
    problem_t problem;
    explore_settings_t exploration = {.budget = EXPLORE_USUAL_BUDGET};
    bool good = read_settings(arguments, &settings, &problem) &&
                read_exploration(arguments, &settings, &exploration, &problem);
    if (!good)
        refuse(arguments, problem.text);
    int status = good ? suite_run(&settings) : cli_misuse(&test_command, "%s", problem.text);
    free(settings.filters.items);
    free(settings.traces.items);
    free(settings.boards.items);
    return status;
}

const cli_command_t test_command = {
    "test",
    "[OPTIONS] PATH...",
    "Run scenarios in virtual time, against the models, your host or a real board",
    "PATH is a scenario file, or a folder that is searched for *.json scenarios. All are\n"
    "checked before any step runs. The exit status is 0 if none failed, 1 if any did\n"
    "or all were skipped, and 2 for a bad scenario, none at all, or a lost report.",
    options,
    (const char *const[]){"oledsim test scenarios/", "oledsim test tests/ --filter menu --trace -",
                          "oledsim test tests/ -j 4 --junit report.xml --artifacts failures",
                          "oledsim test tests/ -j 0 --explore assumptions --explore faults",
                          "oledsim test scenarios/conformance --coverage",
                          "oledsim test scenarios/conformance/cl04fl --port nkk=/dev/ttyUSB0",
                          NULL},
    .main = test,
    .refused = refuse,
};
