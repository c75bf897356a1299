#include "sim/trace/target.h"

#include <stdlib.h>

#include "sim/base/files.h"
#include "sim/base/memory.h"

static bool is_storage(const simulator_t *simulator, const unit_spec_t *spec, const char *path)
{
    char *in_state = simulator_state_file(simulator, spec);
    bool found = same_file(path, in_state) || same_file(path, spec->storage);
    free(in_state);
    return found;
}

typedef struct claim {
    char *path;
    const struct claim *earlier;
} claim_t;

static void end_claim(void *claim)
{
    free(((claim_t *)claim)->path);
    free(claim);
}

bool target_claim(simulator_t *simulator, const char *option, const char *path, problem_t *problem)
{
    const scenario_t *scenario = simulator->scenario;
    bool taken = same_file(path, scenario->json.name);
    for (size_t i = 0; i < scenario->unit_count; i++)
        taken = taken || is_storage(simulator, &scenario->units[i], path);
    if (taken)
        return problem_set(problem, "%s %s: the rig itself uses this file; choose another name",
                           option, path);
    const claim_t *newest = simulator_attachment(simulator, end_claim);
    for (const claim_t *claim = newest; claim; claim = claim->earlier) {
        if (same_file(path, claim->path))
            return problem_set(problem, "%s %s: a trace already goes there; choose another name",
                               option, path);
    }
    simulator_attach(simulator, duplicate(&(claim_t){text_copy(path), newest}, sizeof(claim_t)),
                     end_claim);
    return true;
}
