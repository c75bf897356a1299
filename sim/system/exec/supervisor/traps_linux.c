#include "sim/system/exec/supervisor/traps.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

#include "sim/base/memory.h"

enum { SMALLEST_PAGE = 4096 };

struct filter {
    int listener;
    bool steady;
    view_t view;
    atomic_int users; // threads
    pthread_mutex_t numbering;
};

kernel_entry_t *kernel_entry(void)
{
    return syscall;
}

static void release(filter_t *filter)
{
    if (--filter->users > 0)
        return;
    close(filter->listener);
    free(filter);
}

static bool start_thread(void *(*run)(void *), void *context)
{
    pthread_t thread;
    return pthread_create(&thread, NULL, run, context) == 0 && pthread_detach(thread) == 0;
}

static void respond(const trapped_t *call, int64_t result)
{
    struct seccomp_notif_resp response = {.id = call->notice.id};
    if (result == ANSWER_PASS)
        response.flags = SECCOMP_USER_NOTIF_FLAG_CONTINUE;
    else if (result < 0)
        response.error = (int32_t)result;
    else
        response.val = result;
    ioctl(call->filter->listener, SECCOMP_IOCTL_NOTIF_SEND, &response);
}

typedef struct {
    trapped_t call;
    trap_answer_t *answer;
} errand_t;

static void *run_errand(void *context)
{
    errand_t *errand = context;
    respond(&errand->call, errand->answer(&errand->call));
    release(errand->call.filter);
    free(errand);
    return NULL;
}

int64_t trapped_continue_apart(const trapped_t *call, trap_answer_t *answer)
{
    errand_t *errand = duplicate(&(errand_t){*call, answer}, sizeof *errand);
    call->filter->users++;
    if (!start_thread(run_errand, errand))
        run_errand(errand);
    return ANSWERED_ELSEWHERE;
}

static int64_t answer(trapped_t *call)
{
    switch (call->trap->kind) {
    case TRAP_IOCTL:
    case TRAP_WRITE:
    case TRAP_WRITEV:
    case TRAP_CLOSE:
        return trap_port_call(call);
    case TRAP_EXIT:
        return trap_exit(call);
    case TRAP_LIST:
        return trap_listing(call);
    default:
        return trap_path_call(call);
    }
}

static void *listen_to(void *context)
{
    filter_t *filter = context;
    struct pollfd news = {filter->listener, POLLIN};
    while (TEMP_FAILURE_RETRY(poll(&news, 1, -1)) > 0 && !(news.revents & POLLHUP)) {
        trapped_t call = {.filter = filter, .view = &filter->view, .steady = filter->steady};
        if (ioctl(filter->listener, SECCOMP_IOCTL_NOTIF_RECV, &call.notice) != 0)
            continue;
        call.thread = (pid_t)call.notice.pid;
        call.trap = trap_find(call.notice.data.arch, call.notice.data.nr);
        int64_t result = call.trap ? answer(&call) : ANSWER_PASS;
        if (result != ANSWERED_ELSEWHERE)
            respond(&call, result);
    }
    release(filter);
    return NULL;
}

void traps_serve(int listener, bool steady, const view_t *view)
{
    filter_t *filter = allocate(1, sizeof *filter);
    *filter = (filter_t){listener, steady, *view, 1, PTHREAD_MUTEX_INITIALIZER};
    if (!start_thread(listen_to, filter))
        release(filter);
}

uint64_t trapped_argument(const trapped_t *call, int index)
{
    uint64_t value = call->notice.data.args[index];
    return trap_is_narrow(call->notice.data.arch) ? (uint32_t)value : value;
}

bool trapped_is_waiting(const trapped_t *call)
{
    return ioctl(call->filter->listener, SECCOMP_IOCTL_NOTIF_ID_VALID, &call->notice.id) == 0;
}

bool trapped_read(const trapped_t *call, uint64_t address, void *bytes, size_t size)
{
    struct iovec ours = {bytes, size}, theirs = {(void *)(uintptr_t)address, size};
    return process_vm_readv(call->thread, &ours, 1, &theirs, 1, 0) == (ssize_t)size;
}

// The next page may not be there.
bool trapped_read_path(const trapped_t *call, uint64_t address, char path[PLACE_SIZE])
{
    size_t first = SMALLEST_PAGE - address % SMALLEST_PAGE;
    if (first < PLACE_SIZE && trapped_read(call, address, path, first) && memchr(path, 0, first))
        return true;
    return trapped_read(call, address, path, PLACE_SIZE) && memchr(path, 0, PLACE_SIZE);
}

// A thread that has left the call is using that memory for something else.
bool trapped_write(const trapped_t *call, uint64_t address, const void *bytes, size_t size)
{
    struct iovec ours = {(void *)bytes, size}, theirs = {(void *)(uintptr_t)address, size};
    return trapped_is_waiting(call) &&
           process_vm_writev(call->thread, &ours, 1, &theirs, 1, 0) == (ssize_t)size;
}

uint64_t trapped_fact(const trapped_t *call, const char *file, const char *label, int base)
{
    char text[SMALLEST_PAGE];
    text_fit(text, sizeof text, "/proc/%d/%s", call->thread, file);
    int facts = open(text, O_RDONLY | O_CLOEXEC);
    if (facts < 0)
        return 0;
    ssize_t size = read(facts, text, sizeof text - 1);
    close(facts);
    text[size > 0 ? size : 0] = 0;
    const char *line = strstr(text, label);
    return line ? strtoull(line + strlen(label), NULL, base) : 0;
}

static bool is_free(const trapped_t *call, int number)
{
    struct statx status;
    return !kernel_status(AT_FDCWD, proc_path(call->thread, number).text, AT_SYMLINK_NOFOLLOW,
                          &status);
}

// A program that has closed a standard stream counts on getting its number.
static int number_for_port(const trapped_t *call)
{
    if (is_free(call, STDIN_FILENO) || is_free(call, STDOUT_FILENO))
        return -1;
    int number = LAST_PORT_DESCRIPTOR;
    while (number >= FIRST_PORT_DESCRIPTOR && !is_free(call, number))
        number--;
    return number >= FIRST_PORT_DESCRIPTOR ? number : -1;
}

static int64_t hand_over(const trapped_t *call, int file, int flags, int number)
{
    struct seccomp_notif_addfd gift = {.id = call->notice.id,
                                       .flags = number >= 0 ? SECCOMP_ADDFD_FLAG_SETFD : 0,
                                       .srcfd = (uint32_t)file,
                                       .newfd = number >= 0 ? (uint32_t)number : 0,
                                       .newfd_flags = (uint32_t)flags & O_CLOEXEC};
    int given = ioctl(call->filter->listener, SECCOMP_IOCTL_NOTIF_ADDFD, &gift);
    if (given < 0 && errno == EBADF && number >= 0) // its limit is lower
        return hand_over(call, file, flags, -1);
    return given < 0 ? -errno : given;
}

// The kernel cannot hand over a descriptor made with O_PATH.
int64_t trapped_open(const trapped_t *call, const char *path, int flags, bool is_port)
{
    int file = open(path, (flags & ~(O_CREAT | O_PATH)) | O_NOCTTY | O_CLOEXEC);
    if (file < 0)
        return -errno;
    pthread_mutex_lock(&call->filter->numbering);
    int64_t given = hand_over(call, file, flags, is_port ? number_for_port(call) : -1);
    pthread_mutex_unlock(&call->filter->numbering);
    close(file);
    return given;
}
