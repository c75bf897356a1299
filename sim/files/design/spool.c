#include "sim/files/design/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/files/disk/files.h"

enum { MEMORY_LIMIT = 3 << 20 };

static bool refuse(int cause, problem_t *problem)
{
    return problem_set(problem,
                       "cannot keep the design's pictures in a temporary file: %s; make room, or "
                       "set TMPDIR to another folder",
                       strerror(cause));
}

static bool open_file(spool_t *spool, problem_t *problem)
{
    spool->file = file_open_nameless();
    spool->has_file = spool->file >= 0 || refuse(errno, problem);
    return spool->has_file;
}

bool spool_append(spool_t *spool, const uint8_t *bytes, size_t size, problem_t *problem)
{
    if (spool->size < MEMORY_LIMIT) {
        buffer_append(&spool->memory, bytes, size);
    } else {
        if (!spool->has_file && !open_file(spool, problem))
            return false;
        ssize_t written =
            pwrite(spool->file, bytes, size, (off_t)(spool->size - spool->memory.size));
        if (written != (ssize_t)size)
            return refuse(written < 0 ? errno : ENOSPC, problem);
    }
    spool->size += size;
    return true;
}

bool spool_read(const spool_t *spool, size_t offset, uint8_t *bytes, size_t size,
                problem_t *problem)
{
    if (offset < spool->memory.size) {
        memcpy(bytes, spool->memory.data + offset, size);
        return true;
    }
    ssize_t found = pread(spool->file, bytes, size, (off_t)(offset - spool->memory.size));
    return found == (ssize_t)size || refuse(found < 0 ? errno : EIO, problem);
}

void spool_free(spool_t *spool)
{
    buffer_free(&spool->memory);
    if (spool->has_file)
        close(spool->file);
}
