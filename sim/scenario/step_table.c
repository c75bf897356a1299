#include <strings.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/scenario/step.h"

static const step_kind_t *const groups[] = {
    wire_steps, key_steps,       screen_steps, hardware_steps, event_steps, command_steps,
    host_steps, finishing_steps, flow_steps,   wear_steps,     panel_steps,
};

const step_kind_t *step_table_at(size_t index)
{
    for (size_t i = 0; i < COUNT_OF(groups); i++) {
        for (const step_kind_t *kind = groups[i]; kind->name; kind++) {
            if (index-- == 0)
                return kind;
        }
    }
    return NULL;
}

const step_kind_t *step_table_find(const char *name, problem_t *problem)
{
    for (size_t i = 0; i < COUNT_OF(groups); i++) {
        for (const step_kind_t *kind = groups[i]; kind->name; kind++) {
            if (strcasecmp(kind->name, name) == 0)
                return kind;
        }
    }
    suggestion_t suggestion = {.word = name};
    for (size_t i = 0; step_table_at(i); i++)
        suggestion_offer(&suggestion, step_table_at(i)->name);
    problem_set(problem, "unknown step \"%.40s\"", name);
    suggestion_finish(&suggestion, problem);
    return NULL;
}
