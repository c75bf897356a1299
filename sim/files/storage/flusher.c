#include "sim/files/storage/flusher.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/base/process/wall_clock.h"
#include "sim/files/disk/files.h"

#define PAUSE MILLISECONDS(100)

struct flusher {
    int file, folder; // the folder is -1 if it cannot be read
    char *path;
    pthread_t thread;
    pthread_mutex_t flushing;
    pthread_mutex_t lock; // for the rest
    pthread_cond_t woken;
    nanos_t due; // NEVER while all is flushed
    int error;
    bool ending;
};

// The folder holds the file's name and the journal's removal. Not every file system can flush one.
static void flush(flusher_t *flusher)
{
    pthread_mutex_lock(&flusher->flushing);
    pthread_mutex_lock(&flusher->lock);
    bool needed = flusher->due != NEVER;
    flusher->due = NEVER;
    pthread_mutex_unlock(&flusher->lock);
    if (needed && fdatasync(flusher->file) != 0 && errno != EINVAL) {
        int cause = errno;
        pthread_mutex_lock(&flusher->lock);
        flusher->error = cause;
        pthread_mutex_unlock(&flusher->lock);
    }
    if (needed && flusher->folder >= 0)
        fsync(flusher->folder);
    pthread_mutex_unlock(&flusher->flushing);
}

// False when it is time to end.
static bool await_pause(flusher_t *flusher)
{
    pthread_mutex_lock(&flusher->lock);
    while (!flusher->ending && wall_now() < flusher->due) {
        struct timespec due = {.tv_sec = (time_t)(flusher->due / SECONDS(1)),
                               .tv_nsec = (long)(flusher->due % SECONDS(1))};
        if (flusher->due == NEVER)
            pthread_cond_wait(&flusher->woken, &flusher->lock);
        else
            pthread_cond_clockwait(&flusher->woken, &flusher->lock, CLOCK_MONOTONIC, &due);
    }
    bool goes_on = !flusher->ending;
    pthread_mutex_unlock(&flusher->lock);
    return goes_on;
}

static void *work(void *flusher)
{
    while (await_pause(flusher))
        flush(flusher);
    return NULL;
}

static void release(flusher_t *flusher)
{
    if (flusher->folder >= 0)
        close(flusher->folder);
    free(flusher->path);
    free(flusher);
}

flusher_t *flusher_create(int file, const char *path, problem_t *problem)
{
    char *folder = path_folder(path);
    flusher_t *flusher = allocate(1, sizeof *flusher);
    *flusher = (flusher_t){.file = file,
                           .folder = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC),
                           .path = text_copy(path),
                           .flushing = PTHREAD_MUTEX_INITIALIZER,
                           .lock = PTHREAD_MUTEX_INITIALIZER,
                           .woken = PTHREAD_COND_INITIALIZER,
                           .due = NEVER};
    free(folder);
    sigset_t all, before; // the thread must take none of the program's signals
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int error = pthread_create(&flusher->thread, NULL, work, flusher);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (error == 0)
        return flusher;
    problem_set(problem, "%s: cannot start a thread to flush it: %s; raise ulimit -u", path,
                strerror(error));
    release(flusher);
    return NULL;
}

void flusher_destroy(flusher_t *flusher)
{
    if (!flusher)
        return;
    pthread_mutex_lock(&flusher->lock);
    flusher->ending = true;
    pthread_cond_signal(&flusher->woken);
    pthread_mutex_unlock(&flusher->lock);
    pthread_join(flusher->thread, NULL);
    flush(flusher);
    release(flusher);
}

void flusher_note_write(flusher_t *flusher)
{
    pthread_mutex_lock(&flusher->lock);
    if (flusher->due == NEVER)
        pthread_cond_signal(&flusher->woken);
    flusher->due = wall_now() + PAUSE;
    pthread_mutex_unlock(&flusher->lock);
}

bool flusher_check(flusher_t *flusher, problem_t *problem)
{
    pthread_mutex_lock(&flusher->lock);
    int error = flusher->error;
    flusher->error = 0;
    pthread_mutex_unlock(&flusher->lock);
    return error == 0 ||
           problem_set(problem,
                       "%s: cannot flush it to the disk: %s; recent writes may be lost, so check "
                       "the disk and its space",
                       flusher->path, strerror(error));
}

bool flusher_flush_now(flusher_t *flusher, problem_t *problem)
{
    flush(flusher);
    return flusher_check(flusher, problem);
}
