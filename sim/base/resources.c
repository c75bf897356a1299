#include "sim/base/resources.h"

#include <stdlib.h>

#include "sim/base/config.h"
#include "sim/base/files.h"
#include "sim/base/memory.h"

char *resource_program(void)
{
    char *program = realpath("/proc/self/exe", NULL);
    return program ? program : text_copy(INSTALL_PREFIX "/bin/oledsim");
}

// Looks in the build tree, then in a prefix that may have moved, then in the configured one.
static char *find(const char *built, const char *installed, const char *name)
{
    char *program = resource_program();
    char *folder = path_folder(program);
    char *prefix = path_folder(folder);
    char *path = text_format("%s/%s/%s", folder, built, name);
    if (!path_exists(path)) {
        free(path);
        path = text_format("%s/%s/%s", prefix, installed, name);
    }
    if (!path_exists(path)) {
        free(path);
        path = text_format("%s/%s/%s", installed[0] == '/' ? "" : INSTALL_PREFIX, installed, name);
    }
    free(prefix);
    free(folder);
    free(program);
    return path;
}

char *resource_data(const char *name)
{
    return find("share", INSTALL_DATA, name);
}

char *resource_library(const char *name)
{
    return find("sim/exec", INSTALL_LIBRARIES, name);
}
