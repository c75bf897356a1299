#include "sim/files/disk/module.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/files/disk/files.h"
#include "sim/files/disk/resources.h"

static const void *open_table(const char *path, problem_t *problem)
{
    void *module = dlopen(path, RTLD_LAZY | RTLD_LOCAL);
    const char *const *version = module ? dlsym(module, "oledsim_module") : NULL;
    if (!version) {
        problem_set(problem, "cannot load %s: %s; install what it needs, or install oledsim again",
                    path, dlerror());
        return NULL;
    }
    if (strcmp(*version, OLEDSIM_VERSION) != 0) {
        problem_set(problem, "%s is from oledsim %.20s, and this is %s; install oledsim again",
                    path, *version, OLEDSIM_VERSION);
        return NULL;
    }
    return version;
}

const void *module_load(const char *name, const char *if_absent, problem_t *problem)
{
    char *file = text_format("oledsim-%s.so", name);
    char *path = resource_module(file);
    const void *table = NULL;
    if (path_exists(path))
        table = open_table(path, problem);
    else
        problem_set(problem, "%s", if_absent);
    free(path);
    free(file);
    return table;
}
