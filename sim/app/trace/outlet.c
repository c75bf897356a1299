#include "sim/app/trace/outlet.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/base/process/wall_clock.h"
#include "sim/files/disk/files.h"

enum { QUEUE_LIMIT = 4 << 20, STALL_MILLISECONDS = 1000 };

#define LONGEST_WAIT SECONDS(5)

struct outlet {
    char *name;
    outputs_t *outputs;
    int file;
    bool owned;     // we opened it
    bool created;   // and it was not there before
    bool may_block; // its mode is shared with other processes, and not ours to change
    bool live;
    bool used, failed, stalled, reported;
    buffer_t queue;
    struct event *writable;
};

// A test's report tells of it. Live, standard error may be the very pipe that has stalled.
static void report_once(outlet_t *outlet, const char *what)
{
    if (outlet->reported)
        return;
    problem_t problem;
    problem_set(&problem, "%s: cannot write the whole trace: %s", outlet->name, what);
    outputs_lose(outlet->outputs, &problem);
    outlet->reported = !outlet->live || poll(&(struct pollfd){STDERR_FILENO, POLLOUT}, 1, 0) == 1;
    if (outlet->reported && outlet->live)
        problem_report(&problem);
}

static void fail(outlet_t *outlet)
{
    report_once(outlet, strerror(errno));
    outlet->failed = true;
    buffer_free(&outlet->queue);
}

// A pipe that polls as writable takes PIPE_BUF bytes at once. They end with a line where they can,
// since others write to it too.
static size_t safe_size(const outlet_t *outlet)
{
    const buffer_t *queue = &outlet->queue;
    if (!outlet->may_block)
        return queue->size;
    if (poll(&(struct pollfd){outlet->file, POLLOUT}, 1, 0) != 1)
        return 0;
    size_t most = queue->size < PIPE_BUF ? queue->size : PIPE_BUF, size = most;
    while (size > 0 && queue->data[size - 1] != '\n')
        size--;
    return size > 0 ? size : most;
}

static void write_what_fits(outlet_t *outlet)
{
    for (size_t size; outlet->queue.size > 0 && (size = safe_size(outlet)) > 0;) {
        ssize_t written = write(outlet->file, outlet->queue.data, size);
        if (written > 0)
            buffer_consume(&outlet->queue, (size_t)written);
        else if (written == 0 || errno == EAGAIN)
            break;
        else if (errno != EINTR)
            fail(outlet);
    }
    if (outlet->queue.size > 0)
        event_add(outlet->writable, NULL);
    else
        outlet->stalled = false;
}

static void on_writable(evutil_socket_t file, short what, void *outlet)
{
    (void)file, (void)what;
    write_what_fits(outlet);
}

static void wait_for_reader(outlet_t *outlet)
{
    nanos_t end = wall_now() + LONGEST_WAIT;
    while (outlet->queue.size > 0 && !outlet->stalled) {
        outlet->stalled =
            poll(&(struct pollfd){outlet->file, POLLOUT}, 1, STALL_MILLISECONDS) == 0 ||
            wall_now() > end;
        write_what_fits(outlet);
    }
}

static outlet_t *create(const simulator_t *simulator, const char *name, int file)
{
    outlet_t *outlet = allocate(1, sizeof *outlet);
    *outlet =
        (outlet_t){text_copy(name), simulator->outputs, file, .live = simulator->settings.attended};
    outlet->writable = event_new(loop_base(simulator->loop), file, EV_WRITE, on_writable, outlet);
    return outlet;
}

outlet_t *outlet_open(const simulator_t *simulator, const char *path, problem_t *problem)
{
    char *folder = path_folder(path);
    bool placed = folder_make(folder, problem), existed = path_exists(path);
    free(folder);
    if (!placed)
        return NULL;
    int flags = O_NONBLOCK | O_NOCTTY | O_CLOEXEC;
    int file = open(path, O_WRONLY | O_CREAT | flags, 0666);
    if (file < 0 && errno == ENXIO)
        file = open(path, O_RDWR | flags); // a named pipe whose reader has yet to come
    if (file < 0) {
        problem_set(problem, "%s: cannot write the trace: %s; check the path", path,
                    strerror(errno));
        return NULL;
    }
    outlet_t *outlet = create(simulator, path, file);
    outlet->owned = true;
    outlet->created = !existed;
    return outlet;
}

// A test's report goes to the same reader and waits for it, so its trace may as well.
outlet_t *outlet_open_stream(const simulator_t *simulator, int stream)
{
    bool live = simulator->settings.attended;
    const char *terminal = live ? ttyname(stream) : NULL;
    int own = terminal ? open(terminal, O_WRONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC) : -1;
    outlet_t *outlet =
        create(simulator, stream == STDOUT_FILENO ? "standard output" : "standard error",
               own >= 0 ? own : stream);
    outlet->owned = own >= 0;
    outlet->may_block = live && own < 0;
    outlet->used = true;
    return outlet;
}

void outlet_write(outlet_t *outlet, buffer_t *text)
{
    struct stat status;
    if (!outlet->used && fstat(outlet->file, &status) == 0 && S_ISREG(status.st_mode) &&
        ftruncate(outlet->file, 0) != 0)
        fail(outlet);
    outlet->used = true;
    if (outlet->queue.size > QUEUE_LIMIT && !outlet->live)
        wait_for_reader(outlet);
    if (outlet->queue.size > QUEUE_LIMIT && text->size > 0)
        report_once(outlet, "its reader is not keeping up");
    else if (!outlet->failed)
        buffer_append(&outlet->queue, text->data, text->size);
    buffer_clear(text);
    write_what_fits(outlet);
}

void outlet_close(outlet_t *outlet)
{
    wait_for_reader(outlet);
    if (outlet->queue.size > 0)
        report_once(outlet, "its reader is not keeping up");
    event_free(outlet->writable);
    if (outlet->owned && close(outlet->file) != 0)
        fail(outlet);
    if (outlet->created && !outlet->used)
        output_remove(outlet->name, OUTPUT_TRACE);
    buffer_free(&outlet->queue);
    free(outlet->name);
    free(outlet);
}
