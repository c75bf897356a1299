#include "sim/files/disk/resources.h"

#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/config.h"
#include "sim/base/memory.h"
#include "sim/files/disk/files.h"

typedef struct {
    char *folder; // of the file that holds this code
    char *prefix; // if that file is an installed one
} home_t;

// A library may have been loaded by a relative path, but the loader notes its folder in full.
static char *library_file(struct link_map *library)
{
    char origin[PATH_MAX];
    if (dlinfo(library, RTLD_DI_ORIGIN, origin) != 0)
        return text_copy(library->l_name);
    return path_join(origin, path_name(library->l_name));
}

static home_t find_home(void)
{
    static const char landmark = 0;
    struct link_map *object = NULL;
    dladdr1(&landmark, &(Dl_info){0}, (void **)&object, RTLD_DL_LINKMAP);
    bool is_library = object && object->l_name[0];
    char *name = is_library ? library_file(object) : text_copy("/proc/self/exe");
    char *file = realpath(name, NULL);
    home_t home = {.folder = path_folder(file ? file : INSTALL_PREFIX "/bin/oledsim")};
    free(file);
    free(name);

    home.prefix = path_folder(home.folder);
    for (const char *at = is_library ? INSTALL_LIBDIR : ""; (at = strchr(at, '/')); at++) {
        char *inner = home.prefix;
        home.prefix = path_folder(inner);
        free(inner);
    }
    return home;
}

// Looks in the build tree, then in a prefix that may have moved, then in the configured one.
static char *find(const char *built, const char *installed, const char *name)
{
    home_t home = find_home();
    char *path = text_format("%s/%s%s", home.folder, built, name);
    if (!path_exists(path)) {
        free(path);
        path = text_format("%s/%s/%s", home.prefix, installed, name);
    }
    if (!path_exists(path)) {
        free(path);
        path = text_format("%s/%s/%s", installed[0] == '/' ? "" : INSTALL_PREFIX, installed, name);
    }
    free(home.prefix);
    free(home.folder);
    return path;
}

char *resource_data(const char *name)
{
    return find("share/", INSTALL_DATA, name);
}

char *resource_library(const char *name)
{
    return find("sim/system/exec/", INSTALL_LIBDIR "/oledsim", name);
}

char *resource_module(const char *name)
{
    return find("", INSTALL_LIBDIR "/oledsim", name);
}
