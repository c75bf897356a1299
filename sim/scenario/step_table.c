#include <strings.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/scenario/step.h"

static const step_kind_t *const own_groups[] = {
    wire_steps,    key_steps,       screen_steps, hardware_steps, event_steps,
    command_steps, finishing_steps, flow_steps,   wear_steps,
};

static const step_kind_t *group_at(step_groups_t more, size_t index)
{
    if (index < COUNT_OF(own_groups))
        return own_groups[index];
    return more ? more[index - COUNT_OF(own_groups)] : NULL;
}

const step_kind_t *step_table_at(step_groups_t more, size_t index)
{
    for (size_t i = 0; group_at(more, i); i++) {
        for (const step_kind_t *kind = group_at(more, i); kind->name; kind++) {
            if (index-- == 0)
                return kind;
        }
    }
    return NULL;
}

const step_kind_t *step_table_find(step_groups_t more, const char *name, problem_t *problem)
{
    for (size_t i = 0; group_at(more, i); i++) {
        for (const step_kind_t *kind = group_at(more, i); kind->name; kind++) {
            if (strcasecmp(kind->name, name) == 0)
                return kind;
        }
    }
    suggestion_t suggestion = {.word = name};
    for (size_t i = 0; step_table_at(more, i); i++)
        suggestion_offer(&suggestion, step_table_at(more, i)->name);
    problem_set(problem, "unknown step \"%.40s\"", name);
    suggestion_finish(&suggestion, problem);
    return NULL;
}
