#include "sim/app/record/growing_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/files/disk/files.h"
#include "sim/files/disk/output.h"

struct growing_file {
    char *path, *spare_path, *swap_path;
    uint64_t checksum;
    int shown, spare; // -1 where there is none
    off_t spare_size; // without the seal
    buffer_t lag;     // what the shown copy has and the spare lacks
    bool in_place;    // the file system has no hard links, so `spare` is the file itself
};

static int create_spare(const growing_file_t *file)
{
    unlink(file->spare_path);
    return open(file->spare_path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
}

static bool fail(const growing_file_t *file, problem_t *problem)
{
    return problem_set(problem, "%s: cannot write it: %s", file->path, strerror(errno));
}

growing_file_t *growing_file_open(const char *path, problem_t *problem)
{
    growing_file_t *file = allocate(1, sizeof *file);
    *file = (growing_file_t){path_resolve(path), .shown = -1}; // so that a link stays one
    char *folder = path_folder(file->path);
    file->spare_path = text_format("%s/.%s.next", folder, path_name(file->path));
    file->swap_path = text_format("%s/.%s.last", folder, path_name(file->path));
    bool placed = folder_make(folder, problem);
    free(folder);
    unlink(file->swap_path);
    file->spare = placed ? create_spare(file) : -1;
    if (file->spare >= 0)
        return file;
    if (placed)
        fail(file, problem);
    growing_file_close(file);
    return NULL;
}

static bool write_at(int descriptor, const uint8_t *bytes, size_t size, off_t offset)
{
    for (size_t at = 0; at < size;) {
        ssize_t written = pwrite(descriptor, bytes + at, size - at, offset + (off_t)at);
        if (written < 0 && errno != EINTR)
            return false;
        at += written > 0 ? (size_t)written : 0;
    }
    return true;
}

static bool update_spare(growing_file_t *file, const buffer_t *text)
{
    buffer_t *missing = &file->lag;
    buffer_append(missing, text->data, text->size);
    size_t growth = missing->size;
    file->checksum = output_checksum(file->checksum, text->data, text->size);
    buffer_printf(missing, OUTPUT_SEAL, (unsigned long long)file->checksum);
    bool written = write_at(file->spare, missing->data, missing->size, file->spare_size);
    file->spare_size += (off_t)growth;
    buffer_clear(missing);
    return written;
}

static bool change_places(growing_file_t *file, const buffer_t *text)
{
    bool first = file->shown < 0;
    file->in_place = !first && link(file->path, file->swap_path) != 0;
    if (rename(file->spare_path, file->path) != 0)
        return false;
    if (file->in_place)
        return true;
    int fresh = file->spare;
    file->spare = first ? create_spare(file) : file->shown;
    file->shown = fresh;
    file->spare_size -= (off_t)text->size;
    buffer_append(&file->lag, text->data, text->size);
    return first ? file->spare >= 0 : rename(file->swap_path, file->spare_path) == 0;
}

bool growing_file_append(growing_file_t *file, const buffer_t *text, problem_t *problem)
{
    return (update_spare(file, text) && (file->in_place || change_places(file, text))) ||
           fail(file, problem);
}

void growing_file_close(growing_file_t *file)
{
    if (!file)
        return;
    if (file->spare >= 0)
        close(file->spare);
    if (file->shown >= 0)
        close(file->shown);
    unlink(file->spare_path);
    unlink(file->swap_path);
    buffer_free(&file->lag);
    free(file->path);
    free(file->spare_path);
    free(file->swap_path);
    free(file);
}
