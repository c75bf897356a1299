#include "sim/app/suite/finder.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "sim/base/memory.h"
#include "sim/files/design/faces/outline.h"
#include "sim/files/disk/files.h"
#include "sim/scenario/scenario.h"
#include "sim/scenario/tally.h"

// Other tools' files, some of which are not even strict JSON.
static const char *const foreign_names[] = {
    "node_modules",     "package.json",          "package-lock.json",
    "[tj]sconfig.json", "compile_commands.json", "*.schema.json",
};

typedef struct {
    found_t *found;
    tally_t seen;
    problem_t *problem;
} search_t;

// Files and folders are known by their inodes, so a loop of links ends and no file comes twice.
// The number is 0 at first. A file that is missing is known by its path.
static uint64_t *seen_as(search_t *search, const char *path)
{
    struct stat status;
    char *key = stat(path, &status) == 0
                    ? text_format("%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino)
                    : path_resolve(path);
    uint64_t *number = tally_at(&search->seen, key);
    free(key);
    return number;
}

static bool is_link(const char *path)
{
    struct stat status;
    return lstat(path, &status) == 0 && S_ISLNK(status.st_mode);
}

// A file's own name is better than a link's, since its paths count from its folder.
static void add_file(search_t *search, const char *path, bool named)
{
    found_t *found = search->found;
    uint64_t *number = seen_as(search, path);
    if (*number == 0) {
        found->files = grow(found->files, found->count, sizeof *found->files);
        found->files[found->count++] = (found_file_t){text_copy(path), named};
        *number = found->count;
        return;
    }
    found_file_t *file = &found->files[*number - 1];
    file->named |= named;
    if (is_link(file->path) && !is_link(path)) {
        free(file->path);
        file->path = text_copy(path);
    }
}

static int is_candidate(const struct dirent *entry)
{
    for (size_t i = 0; i < COUNT_OF(foreign_names); i++) {
        if (fnmatch(foreign_names[i], entry->d_name, FNM_CASEFOLD) == 0)
            return false;
    }
    return entry->d_name[0] != '.';
}

// Not by locale, so that every machine of a CI matrix has the same order.
static int by_name(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

// Reading a pipe could block for ever. A dangling link is kept, to be refused by name.
static bool is_special(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && !S_ISREG(status.st_mode);
}

static bool search_folder(search_t *search, const char *folder)
{
    if ((*seen_as(search, folder))++ > 0)
        return true;
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, is_candidate, by_name);
    if (count < 0)
        return problem_set(search->problem, "%s: cannot list it: %s", folder, strerror(errno));
    bool good = true;
    for (int i = 0; i < count; i++) {
        char *path = path_join(folder, entries[i]->d_name);
        if (path_is_folder(path))
            good = good && search_folder(search, path);
        else if (path_has_extension(path, ".json") && !is_special(path) && !outline_is_file(path))
            add_file(search, path, false);
        free(path);
        free(entries[i]);
    }
    free(entries);
    return good;
}

bool finder_search(const word_list_t *paths, found_t *found, problem_t *problem)
{
    search_t search = {found, .problem = problem};
    bool good = true;
    for (size_t i = 0; i < paths->count && good; i++) {
        if (path_is_folder(paths->items[i]))
            good = search_folder(&search, paths->items[i]);
        else
            add_file(&search, paths->items[i], true);
    }
    tally_free(&search.seen);
    return good;
}

void found_free(found_t *found)
{
    for (size_t i = 0; i < found->count; i++)
        free(found->files[i].path);
    free(found->files);
}

static bool holds_step_or_device(const cJSON *value)
{
    const cJSON *type = json_member(value, "type");
    if (cJSON_IsString(json_member(value, "do")) ||
        (cJSON_IsString(type) && device_type_find(type->valuestring)))
        return true;
    for (const cJSON *child = value->child; child; child = child->next) {
        if (holds_step_or_device(child))
            return true;
    }
    return false;
}

// Any sign will do, since the keys that matter most may be the misspelt ones.
static bool resembles_scenario(const cJSON *root)
{
    if (!cJSON_IsObject(root))
        return holds_step_or_device(root);
    bool only_our_keys = !cJSON_IsString(json_member(root, "version"));
    for (const cJSON *member = root->child; member; member = member->next) {
        if (strcasecmp(member->string, "devices") == 0 || strcasecmp(member->string, "steps") == 0)
            return true;
        only_our_keys &=
            field_is_remark(member->string) || field_find(scenario_fields, member->string) != NULL;
    }
    return only_our_keys || holds_step_or_device(root);
}

bool finder_is_other_json(const char *path)
{
    buffer_t text = {0};
    json_t json;
    problem_t unused;
    bool other = false;
    if (file_read(path, JSON_MAX_SIZE, &text, &unused) &&
        json_parse(&json, path, text.data, text.size, &unused)) {
        other = !resembles_scenario(json.root);
        json_free(&json);
    }
    buffer_free(&text);
    return other;
}
