// What one run reads and writes.
#include "sim/files/disk/output.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/base/memory.h"
#include "sim/files/disk/files.h"

enum {
    READ = 1 << 0,
    COMPARED = 1 << 1,
    WRITTEN = 1 << 2,
    CREATED = 1 << 3, // it was not there when the run first claimed it
    HELD = 1 << 4,    // by an output that no other may share
    FOLDER = 1 << 5,  // of inputs
};

// A file has an entry under its resolved path. An input has another under its inode, for hard links
// and for file systems that ignore letter case.
typedef struct {
    char *key;
    unsigned uses;
    const char *path; // in an inode's entry: the other's key
} entry_t;

typedef struct {
    const char *path;
    folder_noter_t *note_files;
} input_folder_t;

struct outputs {
    void *entries;
    input_folder_t *folders;
    size_t folder_count, folders_noted;
    bool lost;
    problem_t loss;
};

outputs_t *outputs_create(void)
{
    return allocate(1, sizeof(outputs_t));
}

static void entry_free(void *entry)
{
    free(((entry_t *)entry)->key);
    free(entry);
}

void outputs_destroy(outputs_t *outputs)
{
    if (!outputs)
        return;
    tdestroy(outputs->entries, entry_free);
    free(outputs->folders);
    free(outputs);
}

static int compare(const void *a, const void *b)
{
    return strcmp(((const entry_t *)a)->key, ((const entry_t *)b)->key);
}

// Takes the key.
static entry_t *entry_at(outputs_t *outputs, char *key)
{
    entry_t *fresh = allocate(1, sizeof *fresh);
    fresh->key = key;
    entry_t **kept = tsearch(fresh, &outputs->entries, compare);
    if (!kept)
        abort(); // no memory for a few words
    if (*kept != fresh)
        entry_free(fresh);
    return *kept;
}

static entry_t *inode_entry(outputs_t *outputs, const entry_t *file)
{
    struct stat status;
    if (stat(file->key, &status) != 0)
        return NULL;
    return entry_at(outputs,
                    text_format("%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino));
}

// An inode's number is used again once its file is gone.
static bool is_current(const entry_t *inode, const entry_t *file)
{
    return inode && same_file(inode->path, file->key);
}

static void mark(outputs_t *outputs, entry_t *file, unsigned use)
{
    file->uses |= use;
    entry_t *inode = inode_entry(outputs, file);
    if (!inode)
        return;
    inode->uses = use | (is_current(inode, file) ? inode->uses : 0);
    inode->path = file->key;
}

void outputs_note_input(outputs_t *outputs, const char *path, input_use_t use)
{
    entry_t *file = entry_at(outputs, path_resolve(path));
    if (!(file->uses & (use == INPUT_FIXED ? CREATED : WRITTEN)))
        mark(outputs, file, use == INPUT_COMPARED ? COMPARED : READ);
}

void outputs_note_folder(outputs_t *outputs, const char *folder, folder_noter_t *note_files)
{
    entry_t *entry = entry_at(outputs, path_resolve(folder));
    if (entry->uses & FOLDER)
        return;
    entry->uses |= FOLDER;
    outputs->folders = grow(outputs->folders, outputs->folder_count, sizeof *outputs->folders);
    outputs->folders[outputs->folder_count++] = (input_folder_t){entry->key, note_files};
}

static void note_folders(outputs_t *outputs)
{
    while (outputs->folders_noted < outputs->folder_count) {
        input_folder_t folder = outputs->folders[outputs->folders_noted++];
        folder.note_files(outputs, folder.path);
    }
}

static unsigned uses_of(outputs_t *outputs, const entry_t *file)
{
    const entry_t *inode = inode_entry(outputs, file);
    if (inode)
        note_folders(outputs);
    return file->uses | (is_current(inode, file) ? inode->uses : 0);
}

static bool refuse(const char *path, const char *why, problem_t *problem)
{
    return problem_set(problem, "%s: %s; choose another name", path, why);
}

static const char is_input[] = "the run reads this file, so it is not replaced";
static const char is_taken[] = "another output of the run goes there";

bool outputs_spare_inputs(outputs_t *outputs, const char *path, problem_t *problem)
{
    unsigned uses = uses_of(outputs, entry_at(outputs, path_resolve(path)));
    return !(uses & (READ | COMPARED)) || refuse(path, is_input, problem);
}

// A new picture among a design's would change the design.
static bool check_golden(outputs_t *outputs, const entry_t *file, const char *path,
                         problem_t *problem)
{
    note_folders(outputs);
    unsigned uses = uses_of(outputs, file);
    if (uses & READ)
        return refuse(path, is_input, problem);
    if (uses & (WRITTEN | HELD))
        return refuse(path, is_taken, problem);
    if (entry_at(outputs, path_folder(file->key))->uses & FOLDER)
        return refuse(path, "it would be part of a design", problem);
    return output_check(path, OUTPUT_GOLDEN, problem);
}

bool outputs_claim(outputs_t *outputs, const char *path, output_kind_t kind, problem_t *problem)
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return true;
    entry_t *file = entry_at(outputs, path_resolve(path));
    if (kind == OUTPUT_GOLDEN)
        return check_golden(outputs, file, path, problem);
    bool shared = kind == OUTPUT_PICTURE || path_stream(path) >= 0;
    unsigned uses = uses_of(outputs, file);
    if (uses & (READ | COMPARED))
        return refuse(path, is_input, problem);
    if (uses & (shared ? HELD : HELD | WRITTEN))
        return refuse(path, is_taken, problem);
    if (!output_check(path, kind, problem))
        return false;
    file->uses |= WRITTEN | (shared && !path_exists(file->key) ? CREATED : 0);
    if (!shared)
        mark(outputs, file, HELD);
    return true;
}

void outputs_lose(outputs_t *outputs, const problem_t *problem)
{
    if (!outputs->lost)
        outputs->loss = *problem;
    outputs->lost = true;
}

bool outputs_take_loss(outputs_t *outputs, problem_t *problem)
{
    bool lost = outputs->lost;
    if (lost)
        *problem = outputs->loss;
    outputs->lost = false;
    return lost;
}
