// Neither file alone proves that a thread sleeps. In "stat", one that was preempted on its way into
// a wait or out of one shows "S". In "syscall", one that is being woken on another processor still
// shows its call.
#include "sim/system/clock/thread.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

typedef enum { FILE_SYSCALL, FILE_SCHEDSTAT, FILE_STAT, FILE_CHILDREN, FILE_FD } file_t;

static const char *const file_names[THREAD_FILES] = {"syscall", "schedstat", "stat", "children",
                                                     "fd"};

// Fields of "stat", as proc(5) numbers them.
enum {
    STAT_STATE = 3,
    STAT_PARENT = 4,
    STAT_THREADS = 20,
    STAT_CODE = 26,
    STAT_STACK = 28,
    STAT_ENVIRONMENT = 50,
    STAT_FIELDS = 51,
};

static int open_file(const thread_t *thread, const char *name)
{
    char path[96];
    snprintf(path, sizeof path, "/proc/%d/task/%d/%s", thread->process, thread->id, name);
    return open(path, O_RDONLY | O_CLOEXEC);
}

thread_t thread_open(pid_t process, pid_t id, bool keeps_files)
{
    return (thread_t){
        .id = id, .process = process, .keeps_files = keeps_files, .files = {-1, -1, -1, -1, -1}};
}

void thread_close(thread_t *thread)
{
    for (int i = 0; i < THREAD_FILES; i++) {
        if (thread->files[i] >= 0)
            close(thread->files[i]);
        thread->files[i] = -1;
    }
}

void thread_rest(thread_t *thread)
{
    if (!thread->keeps_files)
        thread_close(thread);
}

static int use_file(thread_t *thread, file_t file)
{
    if (thread->files[file] < 0)
        thread->files[file] = open_file(thread, file_names[file]);
    return thread->files[file];
}

int thread_descriptors(thread_t *thread)
{
    return use_file(thread, FILE_FD);
}

static ssize_t read_text(thread_t *thread, file_t file, char *text, size_t room)
{
    ssize_t size = use_file(thread, file) < 0 ? -1 : pread(thread->files[file], text, room - 1, 0);
    text[size > 0 ? size : 0] = 0;
    int cause = errno;
    thread_rest(thread);
    errno = cause;
    return size;
}

bool thread_read_file(const thread_t *thread, const char *name, buffer_t *content)
{
    int file = open_file(thread, name);
    if (file < 0)
        return false;
    char chunk[4096];
    ssize_t size = 0;
    while ((size = read(file, chunk, sizeof chunk)) > 0)
        buffer_append(content, chunk, (size_t)size);
    close(file);
    return size == 0;
}

static uint64_t read_status(const thread_t *thread, const char *label)
{
    buffer_t status = {0};
    thread_read_file(thread, "status", &status);
    const char *line = strstr(buffer_text(&status), label);
    uint64_t value = line ? strtoull(line + strlen(label), NULL, 10) : 0;
    buffer_free(&status);
    return value;
}

pid_t thread_debugger(const thread_t *thread)
{
    return (pid_t)read_status(thread, "\nTracerPid:");
}

// Not every kernel counts how often a thread was put on a processor.
static uint64_t read_runs(thread_t *thread)
{
    char text[96];
    read_text(thread, FILE_SCHEDSTAT, text, sizeof text);
    const char *last = strrchr(text, ' ');
    uint64_t runs = last ? strtoull(last, NULL, 10) : 0;
    return runs ? runs : read_status(thread, "\nvoluntary_ctxt_switches:");
}

// False if it is running.
static bool read_call(thread_t *thread)
{
    char text[256], *at = text;
    bool shown = read_text(thread, FILE_SYSCALL, text, sizeof text) > 0;
    if (text[0] == 'r')
        return false;
    thread->call = shown ? strtol(text, &at, 10) : CALL_HIDDEN;
    for (int i = 0; i < 6; i++)
        thread->arguments[i] = strtoul(at, &at, 16);
    return true;
}

// Returns the letter of its state, or 0 if it has gone. `fields` may be NULL.
static char read_stat(thread_t *thread, uint64_t *fields)
{
    char text[1024];
    if (read_text(thread, FILE_STAT, text, sizeof text) < 0 && errno != ENOENT && errno != ESRCH)
        return 'R'; // for all that we can tell
    char *name = strchr(text, '('), *at = strrchr(text, ')');
    if (!name || !at || strlen(at) < sizeof ") S")
        return 0;
    char letter = at[2];
    if (!fields)
        return letter;
    snprintf(thread->name, sizeof thread->name, "%.*s", (int)(at - name - 1), name + 1);
    at += 3;
    for (int i = STAT_STATE + 1; i <= STAT_FIELDS; i++)
        fields[i] = strtoull(at, &at, 10);
    return letter;
}

// A child of vfork may have to wait for something before its exec. A fork can wait for a disk too.
static bool awaits_vfork(thread_t *thread)
{
    uint64_t flags = thread->call == SYS_clone ? thread->arguments[0] : 0;
    if (thread->call == SYS_clone3)
        thread_read_memory(thread, thread->arguments[0], &flags, sizeof flags);
#ifdef SYS_vfork
    flags |= thread->call == SYS_vfork ? CLONE_VFORK : 0;
#endif
    char children[8];
    return flags & CLONE_VFORK && read_text(thread, FILE_CHILDREN, children, sizeof children) > 0;
}

static thread_state_t read_state(thread_t *thread)
{
    uint64_t fields[STAT_FIELDS + 1] = {0};
    thread->letter = read_stat(thread, fields);
    thread->parent = (pid_t)fields[STAT_PARENT];
    thread->siblings = fields[STAT_THREADS];
    thread->image = ((fields[STAT_CODE] * 31 + fields[STAT_STACK]) * 31 + fields[STAT_ENVIRONMENT]);
    thread->image = thread->image * 2 + 1;
    switch (thread->letter) {
    case 0:
        return THREAD_GONE;
    case 'S':
        return thread->call == CALL_NONE ? THREAD_RUNNING : THREAD_ASLEEP;
    case 'D':
        return awaits_vfork(thread) ? THREAD_ASLEEP : THREAD_RUNNING;
    case 'T':
        return THREAD_SUSPENDED;
    case 't':
        return THREAD_DEBUGGED;
    case 'Z':
    case 'X':
        return THREAD_DEAD;
    default:
        return THREAD_RUNNING;
    }
}

static void update(thread_t *thread, uint64_t runs)
{
    thread->judged = false;
    thread->runs = runs;
    thread->state = read_call(thread) ? read_state(thread) : THREAD_RUNNING;
}

// The order matters. It was seen off the run queue after the count that is kept, so it cannot have
// been preempted since without a run; and it has not been woken, or its letter would differ.
bool thread_is_as_before(thread_t *thread)
{
    if (thread->state != THREAD_RUNNING && read_stat(thread, NULL) == thread->letter &&
        read_runs(thread) == thread->runs)
        return true;
    update(thread, read_runs(thread));
    return false;
}

bool thread_has_run(thread_t *thread)
{
    uint64_t runs = read_runs(thread);
    if (runs == thread->runs)
        return false;
    update(thread, runs);
    return true;
}

void thread_read_name(thread_t *thread)
{
    uint64_t fields[STAT_FIELDS + 1] = {0};
    read_stat(thread, fields);
    thread->parent = (pid_t)fields[STAT_PARENT];
}

size_t thread_count_siblings(thread_t *thread)
{
    uint64_t fields[STAT_FIELDS + 1] = {0};
    read_stat(thread, fields);
    return fields[STAT_THREADS];
}

void thread_list_siblings(const thread_t *thread, id_visitor_t *visit, void *context)
{
    char path[32];
    snprintf(path, sizeof path, "/proc/%d/task", thread->process);
    DIR *folder = opendir(path);
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        if (entry->d_name[0] != '.')
            visit(context, (pid_t)strtol(entry->d_name, NULL, 10));
    }
    closedir(folder);
}

void thread_list_children(thread_t *thread, id_visitor_t *visit, void *context)
{
    char text[512];
    buffer_t all = {0};
    if (read_text(thread, FILE_CHILDREN, text, sizeof text) == sizeof text - 1)
        thread_read_file(thread, "children", &all);
    char *at = all.size > 0 ? (char *)all.data : text;
    for (long id = 0; (id = strtol(at, &at, 10)) > 0;)
        visit(context, (pid_t)id);
    buffer_free(&all);
}

bool thread_read_memory(const thread_t *thread, unsigned long address, void *copy, size_t size)
{
    struct iovec ours = {copy, size}, theirs = {(void *)address, size};
    if (process_vm_readv(thread->id, &ours, 1, &theirs, 1, 0) == (ssize_t)size)
        return true;
    int file = open_file(thread, "mem"); // some containers forbid that call
    if (file < 0)
        return false;
    bool whole = pread(file, copy, size, (off_t)address) == (ssize_t)size;
    close(file);
    return whole;
}

bool threads_are_visible(void)
{
    return access("/proc/thread-self/children", R_OK) == 0;
}
