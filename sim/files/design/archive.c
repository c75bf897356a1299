#include "sim/files/design/archive.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/base/memory.h"
#include "sim/base/process/signals.h"
#include "sim/files/design/folder.h"
#include "sim/files/design/sheet/zip_module.h"
#include "sim/files/disk/files.h"

#define DAMAGED "it is damaged (%s); zip the design again"

typedef struct {
    const zip_module_t *lib;
    zip_t *zip;
    const char *folder;
} archive_t;

// Windows programs have written \ between folders.
static char *entry_name(const zip_stat_t *entry)
{
    char *name = text_copy(entry->name);
    for (char *at = name; (at = strchr(at, '\\'));)
        *at = '/';
    return name;
}

static bool check_name(const char *name, problem_t *problem)
{
    int depth = 0;
    for (const char *part = name; *part; depth++) {
        size_t length = strcspn(part, "/");
        if (*name == '/' || (length == 2 && strncmp(part, "..", 2) == 0))
            return problem_set(problem,
                               "it leads out of the design; zip the design's folder alone");
        part += length + strspn(part + length, "/");
    }
    return depth <= ARCHIVE_MAX_DEPTH ||
           problem_set(problem, "it lies deeper than the limit of %d levels; move it up",
                       ARCHIVE_MAX_DEPTH);
}

static bool check_entry(const archive_t *archive, const zip_stat_t *entry, const char *name,
                        problem_t *problem)
{
    zip_uint8_t system = 0;
    zip_uint32_t attributes = 0;
    archive->lib->zip_file_get_external_attributes(archive->zip, entry->index, 0, &system,
                                                   &attributes);
    if (system == ZIP_OPSYS_UNIX && S_ISLNK(attributes >> 16))
        return problem_set(problem, "it is a link; zip the file itself");
    if (entry->encryption_method != ZIP_EM_NONE)
        return problem_set(problem, "it has a password; zip the design without one");
    return check_name(name, problem);
}

static bool refuse_writing(problem_t *problem)
{
    if (errno == EEXIST)
        return problem_set(problem, "the zip file has two entries of this name; remove one");
    return problem_set(problem, "cannot unpack it: %s; check its name, and the space in $TMPDIR",
                       strerror(errno));
}

// The stated size was held to the limit, so no more than that is taken.
static bool copy_content(const archive_t *archive, zip_file_t *from, uint64_t left, FILE *to,
                         problem_t *problem)
{
    for (;;) {
        uint8_t piece[64 << 10];
        zip_int64_t size = archive->lib->zip_fread(from, piece, sizeof piece);
        if (size < 0)
            return problem_set(problem, DAMAGED, archive->lib->zip_file_strerror(from));
        if ((uint64_t)size > left || (size == 0 && left > 0))
            return problem_set(problem, DAMAGED, "its size is not as stated");
        if (size == 0)
            return true;
        if (stop_signal_is_waiting())
            return problem_set(problem, "interrupted");
        if (fwrite(piece, 1, (size_t)size, to) != (size_t)size)
            return refuse_writing(problem);
        left -= (uint64_t)size;
    }
}

static bool write_file(const archive_t *archive, const zip_stat_t *entry, const char *path,
                       problem_t *problem)
{
    zip_file_t *from = archive->lib->zip_fopen_index(archive->zip, entry->index, 0);
    if (!from)
        return problem_set(problem, "cannot unpack it: %s; zip the design with the usual method",
                           archive->lib->zip_strerror(archive->zip));
    FILE *to = fopen(path, "wxe");
    bool good =
        to ? copy_content(archive, from, entry->size, to, problem) : refuse_writing(problem);
    if (to && fclose(to) != 0 && good)
        good = refuse_writing(problem);
    archive->lib->zip_fclose(from);
    return good;
}

static bool write_entry(const archive_t *archive, const zip_stat_t *entry, const char *name,
                        problem_t *problem)
{
    if (!*path_name(name) || path_has_extension(name, "/")) // folders are made for their files
        return true;
    char *path = text_format("%s/%s", archive->folder, name), *folder = path_folder(path);
    bool good =
        (folder_make(folder, problem) ||
         problem_set(problem, "cannot make its folder; check that no file has that name")) &&
        write_file(archive, entry, path, problem);
    free(folder);
    free(path);
    return good;
}

static bool for_each_entry(const archive_t *archive,
                           bool (*act)(const archive_t *, const zip_stat_t *, const char *,
                                       problem_t *),
                           problem_t *problem)
{
    zip_int64_t count = archive->lib->zip_get_num_entries(archive->zip, 0);
    if (count > FOLDER_MAX_ENTRIES)
        return problem_set(problem, "more than the limit of %d files; split the design",
                           FOLDER_MAX_ENTRIES);
    uint64_t room = ARCHIVE_MAX_UNPACKED_SIZE;
    bool good = true;
    for (zip_int64_t i = 0; good && i < count; i++) {
        zip_stat_t entry;
        if (archive->lib->zip_stat_index(archive->zip, (zip_uint64_t)i, 0, &entry) != 0)
            return problem_set(problem, DAMAGED, archive->lib->zip_strerror(archive->zip));
        if (entry.size > room)
            return problem_set(problem,
                               "it unpacks to more than the limit of %d MiB; unzip it yourself",
                               ARCHIVE_MAX_UNPACKED_SIZE >> 20);
        room -= entry.size;
        char *name = entry_name(&entry);
        good = act(archive, &entry, name, problem) || problem_prefix(problem, "\"%.300s\": ", name);
        free(name);
    }
    return good;
}

bool archive_unpack(const buffer_t *file, const char *folder, problem_t *problem)
{
    archive_t archive = {.lib = zip_module_load(problem), .folder = folder};
    if (!archive.lib)
        return false;
    problem_t cause;
    archive.zip = zip_open_memory(archive.lib, file->data, file->size, &cause);
    if (!archive.zip)
        return problem_set(problem, DAMAGED, cause.text);
    bool good = for_each_entry(&archive, check_entry, problem) &&
                for_each_entry(&archive, write_entry, problem);
    archive.lib->zip_discard(archive.zip);
    return good;
}
