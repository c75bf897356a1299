#include "sim/app/suite/workers.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sim/app/suite/interrupt.h"
#include "sim/base/memory.h"
#include "sim/system/pty/watch.h"

enum { TICK_MILLISECONDS = 1000 };

// The parent sends an entry's index. The answer is a result_t and then its buffers.
typedef struct {
    pid_t pid; // 0 if there is no process
    int socket;
    bool busy;
    size_t entry;
} worker_t;

typedef struct {
    const bench_t *bench;
    roster_t *roster;
    worker_t workers[SUITE_MAX_JOBS];
    size_t worker_count;
    result_t **results; // by entry, until those before it are delivered
    size_t begun, delivered;
    bool stopping;
} pool_t;

static bool send_all(int socket, const void *bytes, size_t size)
{
    for (size_t at = 0; at < size;) {
        ssize_t sent = send(socket, (const char *)bytes + at, size - at, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            return false;
        at += sent > 0 ? (size_t)sent : 0;
    }
    return true;
}

static bool receive_all(int socket, void *bytes, size_t size)
{
    for (size_t at = 0; at < size;) {
        ssize_t got = recv(socket, (char *)bytes + at, size - at, 0);
        if (got == 0 || (got < 0 && errno != EINTR))
            return false;
        at += got > 0 ? (size_t)got : 0;
    }
    return true;
}

static bool receive_text(int socket, size_t size, buffer_t *text)
{
    char *bytes = allocate(size, 1);
    bool whole = receive_all(socket, bytes, size);
    buffer_append(text, bytes, whole ? size : 0);
    free(bytes);
    return whole;
}

static bool receive_result(int socket, result_t *result)
{
    result_t sent;
    if (!receive_all(socket, &sent, sizeof sent))
        return false;
    *result = sent;
    result->reason = result->notes = result->goldens = result->observations = (buffer_t){0};
    return receive_text(socket, sent.reason.size, &result->reason) &&
           receive_text(socket, sent.notes.size, &result->notes) &&
           receive_text(socket, sent.goldens.size, &result->goldens) &&
           receive_text(socket, sent.observations.size, &result->observations);
}

// The terminal's signals then reach only the parent. With SIGTTOU blocked, the worker can still
// write there; hosts start with a mask of their own.
static void leave_the_foreground(void)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGTTOU);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    setpgid(0, 0);
}

// A worker's life. Its socket becomes readable in mid-scenario only if the parent stops or dies.
static void serve(const pool_t *pool, int socket)
{
    leave_the_foreground();
    interrupt_catch(socket);
    watchers_reuse();
    close(pool->bench->stop_socket);
    for (size_t i = 0; i < pool->worker_count; i++) {
        if (pool->workers[i].pid)
            close(pool->workers[i].socket);
    }
    bench_t bench = *pool->bench;
    bench.stop_socket = socket;
    bench.tick = NULL;
    for (size_t index; receive_all(socket, &index, sizeof index);) {
        result_t result = trial_run(&bench, &pool->roster->entries[index]);
        bool sent = send_all(socket, &result, sizeof result) &&
                    send_all(socket, result.reason.data, result.reason.size) &&
                    send_all(socket, result.notes.data, result.notes.size) &&
                    send_all(socket, result.goldens.data, result.goldens.size) &&
                    send_all(socket, result.observations.data, result.observations.size);
        result_free(&result);
        if (!sent)
            return;
    }
}

static bool hire(pool_t *pool, worker_t *worker)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return false;
    fflush(NULL);
    pid_t pid = fork();
    if (pid == 0) {
        close(ends[0]);
        serve(pool, ends[1]);
        _exit(0);
    }
    int cause = errno;
    close(ends[1]);
    if (pid > 0)
        *worker = (worker_t){pid, ends[0]};
    else
        close(ends[0]);
    errno = cause;
    return pid > 0;
}

// Returns its wait status.
static int dismiss(worker_t *worker)
{
    int status = 0;
    close(worker->socket);
    while (waitpid(worker->pid, &status, 0) < 0 && errno == EINTR)
        continue;
    *worker = (worker_t){0};
    return status;
}

static result_t *new_result(pool_t *pool, size_t entry)
{
    return pool->results[entry] = allocate(1, sizeof(result_t));
}

static void assign(pool_t *pool, worker_t *worker)
{
    size_t entry = pool->begun++;
    if (worker->pid && !send_all(worker->socket, &entry, sizeof entry))
        dismiss(worker);
    if (!worker->pid && !(hire(pool, worker) && send_all(worker->socket, &entry, sizeof entry))) {
        const char *cause = strerror(errno);
        result_set(new_result(pool, entry), VERDICT_BROKEN,
                   "%s: cannot start a worker process: %s; lower -j",
                   pool->roster->entries[entry].path, cause);
        return;
    }
    worker->busy = true;
    worker->entry = entry;
}

static void collect(pool_t *pool, worker_t *worker)
{
    const char *path = pool->roster->entries[worker->entry].path;
    result_t *result = new_result(pool, worker->entry);
    worker->busy = false;
    if (receive_result(worker->socket, result))
        return;
    int status = dismiss(worker);
    if (pool->stopping || interrupt_signal())
        result_set(result, VERDICT_FAILED, "%s: interrupted", path);
    else if (WIFSIGNALED(status))
        result_set(result, VERDICT_FAILED, "%s: its worker process died of signal %d (%s)", path,
                   WTERMSIG(status), strsignal(WTERMSIG(status)));
    else
        result_set(result, VERDICT_FAILED, "%s: its worker process exited with status %d", path,
                   WEXITSTATUS(status));
}

static void stop(pool_t *pool)
{
    pool->stopping = true;
    for (size_t i = 0; i < pool->worker_count; i++) {
        if (pool->workers[i].pid)
            shutdown(pool->workers[i].socket, SHUT_WR);
    }
}

static void await_results(pool_t *pool)
{
    struct pollfd polled[SUITE_MAX_JOBS + 1];
    size_t count = pool->worker_count, busy = 0;
    for (size_t i = 0; i < count; i++) {
        polled[i] = (struct pollfd){pool->workers[i].busy ? pool->workers[i].socket : -1, POLLIN};
        busy += pool->workers[i].busy;
    }
    polled[count] = (struct pollfd){pool->stopping ? -1 : pool->bench->stop_socket, POLLIN};
    if (busy > 0 && poll(polled, count + 1, TICK_MILLISECONDS) == 0 && pool->bench->tick)
        pool->bench->tick(pool->bench->context);
    if (!pool->stopping && interrupt_signal())
        stop(pool);
    for (size_t i = 0; i < count; i++) {
        if (polled[i].revents)
            collect(pool, &pool->workers[i]);
    }
}

static bool has_more_to_begin(const pool_t *pool)
{
    return !pool->stopping && pool->begun < pool->roster->count;
}

void workers_run(const bench_t *bench, roster_t *roster, size_t jobs, result_handler_t *deliver)
{
    pool_t pool = {bench, roster, .worker_count = jobs,
                   .results = allocate(roster->count, sizeof(result_t *))};
    while (has_more_to_begin(&pool) || pool.delivered < pool.begun) {
        for (size_t i = 0; i < pool.worker_count && has_more_to_begin(&pool); i++) {
            if (!pool.workers[i].busy)
                assign(&pool, &pool.workers[i]);
        }
        await_results(&pool);
        for (; pool.delivered < pool.begun && pool.results[pool.delivered]; pool.delivered++) {
            deliver(bench->context, &roster->entries[pool.delivered], pool.results[pool.delivered]);
            free(pool.results[pool.delivered]);
        }
    }
    for (size_t i = 0; i < pool.worker_count; i++) {
        if (pool.workers[i].pid)
            dismiss(&pool.workers[i]);
    }
    free(pool.results);
}
