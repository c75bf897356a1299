// Lets a zip file stand in for a design's folder.
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/base/process/signals.h"
#include "sim/files/design/archive.h"
#include "sim/files/design/design.h"
#include "sim/files/design/faces/outline.h"
#include "sim/files/design/folder.h"
#include "sim/files/design/kinds.h"
#include "sim/files/disk/files.h"

enum { HIGHEST_LIKELY_NODE = 99 };

// Workbooks and some paint programs' files are zip files too.
bool design_is_zipped(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) || kind_by_name(path) != KIND_OTHER)
        return false;
    char start[4] = "";
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file >= 0) {
        (void)!read(file, start, sizeof start);
        close(file);
    }
    return memcmp(start, "PK\3\4", 4) == 0 || path_has_extension(path, ".zip");
}

bool design_is_at(const char *path)
{
    return path_is_folder(path) || design_is_zipped(path);
}

char *design_source_reword(const design_source_t *source, const char *text)
{
    if (!source->temporary)
        return text_copy(text);
    buffer_t reworded = {0};
    for (const char *found; (found = strstr(text, source->temporary));) {
        buffer_printf(&reworded, "%.*s%s", (int)(found - text), text, source->zip);
        text = found + strlen(source->temporary);
    }
    char *whole = text_format("%s%s", buffer_text(&reworded), text);
    buffer_free(&reworded);
    return whole;
}

static void pass_notice(void *context, const char *text)
{
    const design_source_t *source = context;
    char *reworded = design_source_reword(source, text);
    if (source->outer && source->outer->notice)
        source->outer->notice(source->outer->context, reworded);
    free(reworded);
}

static void pass_out_of_memory(void *context)
{
    const design_source_t *source = context;
    tree_remove(source->temporary);
    stop_signals_resume(&source->signals);
    front_end_set(source->outer);
    out_of_memory();
}

static bool has_faces(const char *folder)
{
    char *path = outline_find(folder);
    bool found = path != NULL;
    free(path);
    return found;
}

// A bus of one node also has a single folder, but with nothing but pictures in it.
static bool is_node(const char *path, const char *zip)
{
    const char *name = path_name(path), *zip_name = path_name(zip);
    bool is_namesake =
        strlen(name) == name_stem_length(zip_name) && strncmp(name, zip_name, strlen(name)) == 0;
    if (is_namesake || name_number(path) < 0 || name_number(path) > HIGHEST_LIKELY_NODE)
        return false;
    folder_t folder;
    problem_t left_to_loading;
    folder_read(&folder, path, &left_to_loading);
    bool only_pictures = folder.sheets.count + folder.folders.count == 0 && !has_faces(path);
    folder_free(&folder);
    return only_pictures;
}

// Zipping a folder puts the folder itself in the zip file, and perhaps those above it.
static char *find_root(const char *path, const char *zip)
{
    folder_t folder;
    problem_t left_to_loading;
    bool only_wraps = folder_read(&folder, path, &left_to_loading) && folder.folders.count == 1 &&
                      folder.pictures.count + folder.sheets.count == 0 &&
                      folder.foreign_pictures.count + folder.foreign_sheets.count == 0 &&
                      !has_faces(path) && !is_node(folder.folders.paths[0], zip);
    char *root = only_wraps ? find_root(folder.folders.paths[0], zip) : text_copy(path);
    folder_free(&folder);
    return root;
}

static bool unpack(design_source_t *source, const buffer_t *file, problem_t *problem)
{
    source->signals = stop_signals_delay(); // so that the folder is always removed
    source->temporary = folder_make_temporary(problem);
    if (!source->temporary) {
        stop_signals_resume(&source->signals);
        return false;
    }
    source->front_end = (front_end_t){
        .context = source, .notice = pass_notice, .out_of_memory = pass_out_of_memory};
    source->outer = front_end_set(&source->front_end);
    if (!archive_unpack(file, source->temporary, problem))
        return problem_prefix(problem, "%s: ", source->zip);
    source->folder = source->root = find_root(source->temporary, source->zip);
    return true;
}

bool design_source_open(design_source_t *source, const char *path, problem_t *problem)
{
    *source = (design_source_t){.folder = path, .zip = path};
    if (!design_is_zipped(path))
        return true;
    buffer_t file = {0};
    bool good =
        file_read(path, ARCHIVE_MAX_FILE_SIZE, &file, problem) && unpack(source, &file, problem);
    buffer_free(&file);
    return good;
}

void design_source_close(design_source_t *source, problem_t *problem)
{
    if (!source->temporary)
        return;
    if (problem) {
        char *reworded = design_source_reword(source, problem->text);
        problem_set(problem, "%s", reworded);
        free(reworded);
    }
    front_end_set(source->outer);
    tree_remove(source->temporary);
    free(source->temporary);
    free(source->root);
    stop_signals_resume(&source->signals);
}
