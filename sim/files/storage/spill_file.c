#include "sim/files/storage/spill_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/files/disk/files.h"

// A device's records come in a few sizes, so a gap waits for the next record of just its size.
typedef struct {
    size_t size;
    buffer_t places; // of uint64_t
} gaps_t;

typedef struct {
    spill_t spill;
    int file; // or -1
    uint64_t end;
    gaps_t *gaps;
    size_t size_count;
    uint8_t *last_read;
} spill_file_t;

static buffer_t *gaps_of_size(spill_file_t *self, size_t size)
{
    for (size_t i = 0; i < self->size_count; i++) {
        if (self->gaps[i].size == size)
            return &self->gaps[i].places;
    }
    self->gaps = grow(self->gaps, self->size_count, sizeof *self->gaps);
    self->gaps[self->size_count] = (gaps_t){.size = size};
    return &self->gaps[self->size_count++].places;
}

static bool refuse(int cause, problem_t *problem)
{
    return problem_set(problem,
                       "cannot keep storage in a temporary file: %s; make room, or set TMPDIR to "
                       "another folder",
                       strerror(cause));
}

static bool put(spill_t *spill, const uint8_t *data, size_t size, uint64_t *place,
                problem_t *problem)
{
    spill_file_t *self = (spill_file_t *)spill;
    if (self->file < 0)
        self->file = file_open_nameless();
    if (self->file < 0)
        return refuse(errno, problem);
    buffer_t *gaps = gaps_of_size(self, size);
    *place = self->end;
    if (gaps->size > 0)
        memcpy(place, gaps->data + gaps->size - sizeof *place, sizeof *place);
    ssize_t written = pwrite(self->file, data, size, (off_t)*place);
    if (written != (ssize_t)size)
        return refuse(written < 0 ? errno : ENOSPC, problem);
    if (gaps->size > 0)
        gaps->size -= sizeof *place;
    else
        self->end += size;
    return true;
}

static const uint8_t *get(spill_t *spill, uint64_t place, size_t size, problem_t *problem)
{
    spill_file_t *self = (spill_file_t *)spill;
    self->last_read = reallocate(self->last_read, size, 1);
    ssize_t found = pread(self->file, self->last_read, size, (off_t)place);
    if (found == (ssize_t)size)
        return self->last_read;
    refuse(found < 0 ? errno : EIO, problem);
    return NULL;
}

static void drop(spill_t *spill, uint64_t place, size_t size)
{
    buffer_append(gaps_of_size((spill_file_t *)spill, size), &place, sizeof place);
}

static void destroy(spill_t *spill)
{
    spill_file_t *self = (spill_file_t *)spill;
    if (self->file >= 0)
        close(self->file);
    for (size_t i = 0; i < self->size_count; i++)
        buffer_free(&self->gaps[i].places);
    free(self->gaps);
    free(self->last_read);
    free(self);
}

spill_t *spill_file_create(size_t room)
{
    spill_file_t self = {
        .spill =
            {.room = room, .users = 1, .put = put, .get = get, .drop = drop, .destroy = destroy},
        .file = -1,
    };
    return duplicate(&self, sizeof self);
}
