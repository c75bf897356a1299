#include "sim/cli/upload/target.h"

#include <stdlib.h>
#include <string.h>

#include "sim/app/steps/all_steps.h"
#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/cli/fit_option.h"
#include "sim/cli/upload/progress.h"
#include "sim/files/disk/files.h"

enum { TYPE, PORT, DESIGN, OPERAND_COUNT };

// A bare type takes from the design whatever options that needs, such as a bus's nodes.
static scenario_t *load_rig(const char *type, const char *folder, problem_t *problem)
{
    const device_desc_t *desc = device_type_find(type);
    if (!desc && path_is_folder(type)) {
        problem_set(problem, "%s is a folder; the order is TYPE PORT DESIGN", type);
        return NULL;
    }
    if (!desc)
        return scenario_load_rig(type, all_steps, problem);
    char *entry = design_guess_options(folder, desc, problem);
    if (!entry)
        return NULL;
    char *text = text_format("{\"devices\": [%s]}", entry);
    scenario_t *scenario = scenario_parse(folder, ".", text, strlen(text), all_steps, problem);
    free(text);
    free(entry);
    return scenario;
}

static unit_spec_t *choose_device(scenario_t *rig, const char *id, problem_t *problem)
{
    if (!id && rig->unit_count > 1) {
        problem_set(problem, "%s has several devices; choose one, as in --device %s",
                    rig->json.name, rig->units[0].id);
        return NULL;
    }
    int index = id ? scenario_find_unit(rig, id, strlen(id), problem) : 0;
    return index < 0 ? NULL : &rig->units[index];
}

void target_show_progress(void *started, size_t done, size_t total, const char *next)
{
    progress_draw(*(nanos_t *)started, done, total, next);
}

void target_show_retry(void *started, const char *why)
{
    (void)started;
    progress_erase();
    notice("%s; trying again", why);
}

int target_open(target_t *target, const cli_command_t *command, const cli_arguments_t *arguments)
{
    *target = (target_t){0};
    if (arguments->operand_count != OPERAND_COUNT)
        return cli_misuse(command, "give a TYPE, a PORT and a DESIGN folder");
    problem_t problem;
    target->port = arguments->operands[PORT];
    target->folder = arguments->operands[DESIGN];
    target->rig = load_rig(arguments->operands[TYPE], target->folder, &problem);
    unit_spec_t *spec = target->spec =
        target->rig ? choose_device(target->rig, cli_value(arguments, "device"), &problem) : NULL;
    if (spec && cli_fit(arguments))
        spec->fit = cli_fit(arguments);
    target->design = spec ? design_load(target->folder, spec, &problem) : NULL;
    return target->design ? 0 : problem_report(&problem);
}

void target_close(target_t *target)
{
    design_free(target->design);
    scenario_free(target->rig);
}
