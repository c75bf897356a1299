#include "sim/app/record/design_copy.h"

#include <dirent.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/base/memory.h"
#include "sim/files/design/archive.h"
#include "sim/files/design/faces/outline.h"
#include "sim/files/design/folder.h"
#include "sim/files/disk/files.h"
#include "sim/files/picture/picture.h"

#define SEAL_NAME ".oledsim-checksum"

static bool is_content(const char *name)
{
    return strcmp(name, ".") != 0 && strcmp(name, "..") != 0 && strcmp(name, SEAL_NAME) != 0;
}

// Adds up every name and file below `path`, in any order. False if one is a link, cannot be read,
// or is an input of `outputs`, which may be NULL.
static bool add_up(const char *path, uint64_t seed, outputs_t *outputs, uint64_t *sum)
{
    struct stat status;
    problem_t unused;
    if (lstat(path, &status) != 0)
        return false;
    if (S_ISREG(status.st_mode)) {
        buffer_t content = {0};
        bool good = (!outputs || outputs_spare_inputs(outputs, path, &unused)) &&
                    file_read(path, PICTURE_MAX_FILE_SIZE, &content, &unused);
        *sum += output_checksum(seed, content.data, content.size);
        buffer_free(&content);
        return good;
    }
    DIR *listing = S_ISDIR(status.st_mode) ? opendir(path) : NULL;
    if (!listing)
        return false;
    bool good = true;
    for (const struct dirent *entry; good && (entry = readdir(listing));) {
        const char *name = entry->d_name;
        char *inner = path_join(path, name);
        good = !is_content(name) ||
               add_up(inner, output_checksum(seed, name, strlen(name) + 1), outputs, sum);
        free(inner);
    }
    closedir(listing);
    return good;
}

bool design_copy_may_replace(const char *path, outputs_t *outputs)
{
    struct stat status;
    if (lstat(path, &status) != 0)
        return true;
    char *seal_path = path_join(path, SEAL_NAME);
    buffer_t seal = {0};
    problem_t unused;
    uint64_t sum = 0;
    bool unchanged = file_read(seal_path, 1024, &seal, &unused) && add_up(path, 0, outputs, &sum) &&
                     strtoull(buffer_text(&seal), NULL, 16) == sum;
    buffer_free(&seal);
    free(seal_path);
    return unchanged;
}

static bool copy_files(const path_list_t *list, const char *to, problem_t *problem)
{
    bool good = true;
    for (size_t i = 0; i < list->count && good; i++) {
        buffer_t content = {0};
        char *copy = path_join(to, path_name(list->paths[i]));
        good = file_read(list->paths[i], PICTURE_MAX_FILE_SIZE, &content, problem) &&
               file_write(copy, content.data, content.size, problem);
        free(copy);
        buffer_free(&content);
    }
    return good;
}

// A design goes no deeper than a numbered folder for each screen.
static bool copy_folder(const char *from, const char *to, bool with_folders, problem_t *problem)
{
    folder_t folder;
    bool good = folder_read(&folder, from, problem) && folder_make(to, problem) &&
                copy_files(&folder.pictures, to, problem) &&
                copy_files(&folder.sheets, to, problem);
    long *nodes = folder_number_nodes(&folder);
    for (size_t i = 0; good && with_folders && i < folder.folders.count; i++) {
        const char *inner = folder.folders.paths[i];
        char *copy = path_join(to, path_name(inner));
        good = nodes[i] < 0 || copy_folder(inner, copy, false, problem);
        free(copy);
    }
    free(nodes);
    folder_free(&folder);
    return good;
}

static bool write_seal(const char *path, problem_t *problem)
{
    uint64_t sum = 0;
    if (!add_up(path, 0, NULL, &sum))
        return problem_set(problem, "%s: cannot read this copy of the design back", path);
    char *seal_path = path_join(path, SEAL_NAME), *seal = text_format("%016" PRIx64 "\n", sum);
    bool good = file_write(seal_path, seal, strlen(seal), problem);
    free(seal);
    free(seal_path);
    return good;
}

bool design_copy(const char *design, const char *path, problem_t *problem)
{
    tree_remove(path);
    design_source_t source;
    bool good = design_source_open(&source, design, problem);
    char *faces = good ? outline_find(source.folder) : NULL;
    good = good &&
           (faces ? outline_copy(faces, path, problem)
                  : copy_folder(source.folder, path, true, problem)) &&
           write_seal(path, problem);
    free(faces);
    if (!good)
        tree_remove(path);
    design_source_close(&source, good ? NULL : problem);
    return good;
}
