#include "sim/trace/target.h"

#include <sys/stat.h>

bool same_file(const char *a, const char *b)
{
    struct stat first, second;
    return a && b && stat(a, &first) == 0 && stat(b, &second) == 0 &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

bool target_check(const simulator_t *simulator, const char *option, const char *path,
                  problem_t *problem)
{
    const scenario_t *scenario = simulator->scenario;
    bool taken = same_file(path, scenario->json.name);
    for (size_t i = 0; i < scenario->unit_count; i++)
        taken = taken || same_file(path, scenario->units[i].storage);
    return !taken ||
           problem_set(problem, "%s %s: the rig itself uses this file; choose another name", option,
                       path);
}
