// oledsim share
#include "sim/app/share/share.h"

#include "sim/app/live/live.h"
#include "sim/base/front_end.h"
#include "sim/base/process/terminal.h"
#include "sim/cli/command.h"
#include "sim/cli/fit_option.h"
#include "sim/files/disk/files.h"

static int share(const cli_arguments_t *arguments)
{
    size_t count = arguments->operand_count, size = 0;
    const char *page = count ? arguments->operands[count - 1] : "";
    if (count > 2 || !(path_has_extension(page, ".html") || path_has_extension(page, ".htm")))
        return cli_misuse(&share_command,
                          "give a RIG, and then the page to write, ending in .html");
    problem_t problem;
    scenario_t *scenario = live_load_rig(count == 2 ? arguments->operands[0] : NULL, &problem);
    for (size_t i = 0; scenario && cli_fit(arguments) && i < scenario->unit_count; i++)
        scenario->units[i].fit = cli_fit(arguments);
    bool good =
        scenario && share_write(scenario, cli_value(arguments, "state"), page, &size, &problem);
    scenario_free(scenario);
    if (!good)
        return problem_report(&problem);
    text_print(stdout, "%s: %zu KiB; it opens in a browser, with no network\n", page,
               (size + 1023) / 1024);
    return 0;
}

const cli_command_t share_command = {
    "share",
    "[OPTIONS] [RIG] OUT.html",
    "Write a rig as one web page that anyone can open and click",
    "RIG is a scenario file, a design folder or a device type; with none, the built-in\n"
    "demo. The page holds the simulator's engine, the designs and all that the devices\n"
    "have stored. It plays no steps and runs no host program.",
    (const cli_option_t[]){
        {"state", 0, "DIR", "Take each device's storage from DIR/<id>.db, as run keeps it"},
        FIT_OPTION("Scale a design's pictures to the screens"),
        {0}},
    (const char *const[]){"oledsim share demo.html", "oledsim share my-design/ menu.html",
                          "oledsim share cl04fl --state saved card.html", NULL},
    .main = share,
};
