// oledsim test
#include <ftw.h>
#include <stdlib.h>

#include "sim/base/files.h"
#include "sim/base/text.h"
#include "sim/cli/command.h"
#include "sim/scenario/player.h"

typedef struct {
    simulator_t *simulator;
    bool failed;
    problem_t problem;
} play_t;

static size_t passed, failed;

static void on_done(void *context, const player_outcome_t *outcome)
{
    play_t *play = context;
    play->failed = outcome->failed;
    if (outcome->failed)
        problem_set(&play->problem, "%s", outcome->problem);
    loop_stop(play->simulator->loop);
}

static void judge(play_t *play, const scenario_t *scenario)
{
    player_settings_t settings = {.drives_clock = true, .context = play, .done = on_done};
    player_t *player = player_create(play->simulator, &scenario->steps, &settings);
    loop_run(play->simulator->loop);
    player_destroy(player);
    if (!play->failed && scenario->strict)
        play->failed = !simulator_check_strict(play->simulator, &play->problem);
    text_print(stdout, "%s %s\n", play->failed ? "FAIL" : "ok  ", scenario->name);
    *(play->failed ? &failed : &passed) += 1;
    if (!play->failed)
        return;
    buffer_t more = {0};
    simulator_explain(play->simulator, NULL, &more);
    text_print(stdout, "%s\n%s", play->problem.text, buffer_text(&more));
    buffer_free(&more);
}

static int run_file(const char *path, const struct stat *status, int type)
{
    (void)status;
    if (type != FTW_F || !path_has_extension(path, ".json"))
        return 0;
    play_t play = {0};
    scenario_t *scenario = scenario_load(path, &play.problem);
    if (scenario)
        play.simulator = simulator_create(scenario, &(simulator_settings_t){0}, &play.problem);
    bool started = play.simulator && simulator_start(play.simulator, &play.problem);
    if (started)
        judge(&play, scenario);
    simulator_destroy(play.simulator);
    scenario_free(scenario);
    return started ? 0 : problem_report(&play.problem);
}

static int test(const cli_arguments_t *arguments)
{
    for (size_t i = 0; i < arguments->operand_count; i++) {
        if (ftw(arguments->operands[i], run_file, 16) != 0)
            return EXIT_BAD_INPUT;
    }
    if (passed + failed == 0)
        return cli_misuse(&test_command, "no scenario was found");
    printf("%zu passed, %zu failed\n", passed, failed);
    return failed ? EXIT_CHECK_FAILED : 0;
}

const cli_command_t test_command = {
    "test", "PATH...", "Run scenario files in virtual time", NULL, NULL,
    (const char *const[]){"oledsim test scenarios", NULL}, .main = test,
};
