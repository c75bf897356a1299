#include "sim/system/exec/supervisor/wine.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/base/memory.h"
#include "sim/files/disk/files.h"

#define STAND_IN "/wine"

enum { MOST_COM_PORTS = 256, LARGEST_REGISTRY = 1 << 30 };

// 0 if it is not a COM name.
static long com_number(const char *name)
{
    char *end = NULL;
    bool has_digits = strncasecmp(name, "COM", 3) == 0 && name[3] >= '1' && name[3] <= '9';
    long number = has_digits ? strtol(name + 3, &end, 10) : 0;
    return number > 0 && number <= MOST_COM_PORTS && !*end ? number : 0;
}

// Appends a registry value for each device that has a name.
static bool list_names(const stage_t *stage, buffer_t *values, problem_t *problem)
{
    bool taken[MOST_COM_PORTS + 1] = {false}, good = true;
    for (size_t i = 0; good && i < stage->count; i++) {
        char *variable = adapter_variable("OLEDSIM_COM_", &stage->adapters[i]);
        const char *name = getenv(variable);
        long number = name && *name ? com_number(name) : -1;
        if (number == 0 || (number > 0 && taken[number]))
            good = problem_set(problem,
                               "%s is \"%.40s\"; give each device a different name from COM1 to "
                               "COM%d",
                               variable, name, MOST_COM_PORTS);
        if (number > 0) {
            taken[number] = true;
            buffer_printf(values, "\"COM%ld\"=\"/dev/" ADAPTER_PREFIX "%d\"\n", number,
                          stage->adapters[i].number);
        }
        free(variable);
    }
    return good;
}

static bool is_wine(const char *program)
{
    static const char *const names[] = {"wine",        "wine64",           "wine32",
                                        "wine-stable", "wine-development", "wine64-stable"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (strcmp(path_name(program), names[i]) == 0)
            return true;
    }
    return false;
}

// Of two values with one name, Wine keeps the later.
static void copy_in(tree_t *tree, const char *path, const buffer_t *names)
{
    buffer_t content = {0};
    if (!tree->failed)
        tree->failed = !file_read(path, LARGEST_REGISTRY, &content, &tree->problem);
    if (names->size > 0 && strcmp(path_name(path), "system.reg") == 0)
        buffer_printf(&content, "\n[Software\\\\Wine\\\\Ports] 1\n%s", buffer_text(names));
    tree_put_writable(tree, path_name(path), buffer_text(&content));
    buffer_free(&content);
}

// Wine writes the COM links anew at each start, and Debian's keeps its server's place in a file.
static void mirror(tree_t *tree, const char *folder, const buffer_t *names)
{
    DIR *listing = opendir(folder);
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        const char *name = entry->d_name;
        char *path = path_join(folder, name), *target = realpath(path, NULL);
        if (path_has_extension(name, ".reg") || strcmp(name, ".update-timestamp") == 0)
            copy_in(tree, path, names);
        else if (target && name[0] != '.' && strcmp(name, "dosdevices") != 0 &&
                 strcmp(name, "wineserver") != 0 && com_number(name) == 0)
            tree_link_as_is(tree, name, target);
        free(target);
        free(path);
    }
    if (listing)
        closedir(listing);
}

static char *users_prefix(void)
{
    const char *chosen = getenv("WINEPREFIX"), *home = getenv("HOME");
    return chosen && *chosen ? path_absolute(chosen) : path_join(home ? home : "/", ".wine");
}

static bool make_stand_in(tree_t *tree, const char *prefix, const buffer_t *names,
                          problem_t *problem)
{
    char *drives = path_join(prefix, "dosdevices");
    tree_enter(tree, STAND_IN "/dosdevices");
    mirror(tree, drives, names);
    tree_enter(tree, STAND_IN);
    mirror(tree, prefix, names);
    free(drives);
    setenv("WINEPREFIX", tree->folder, true);
    return !tree->failed || problem_set(problem, "%s", tree->problem.text);
}

// With no prefix yet, Wine makes it, and its server is then this run's.
bool wine_prepare(stage_t *stage, const char *program, problem_t *problem)
{
    buffer_t names = {0};
    char *prefix = users_prefix(), *registry = path_join(prefix, "system.reg");
    bool good = list_names(stage, &names, problem), exists = path_exists(registry);
    if (good && names.size > 0 && !exists)
        good = problem_set(problem,
                           "%s: there is no Wine prefix to give a COM name in; make it with "
                           "\"wineboot && wineserver -w\"",
                           prefix);
    if (good && exists && (names.size > 0 || is_wine(program)))
        good = make_stand_in(&stage->tree, prefix, &names, problem);
    free(registry);
    free(prefix);
    buffer_free(&names);
    return good;
}

// Debian's Wine makes a folder in TMPDIR for each prefix, and notes its name there.
void wine_clean_up(const stage_t *stage)
{
    char *note = text_format("%s" STAND_IN "/wineserver", stage->tree.root);
    buffer_t name = {0};
    problem_t unread;
    if (file_read(note, sizeof "wine-XXXXXX", &name, &unread) &&
        text_begins(buffer_text(&name), "wine-") && !strchr(buffer_text(&name), '/')) {
        char *folder = text_format("%s/../%s", stage->tree.root, buffer_text(&name));
        tree_remove(folder);
        free(folder);
    }
    buffer_free(&name);
    free(note);
}
