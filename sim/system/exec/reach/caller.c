#include "sim/system/exec/reach/caller.h"

#include <dirent.h>
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "sim/system/exec/protocol.h"
#include "sim/system/pty/local_socket.h"

enum { PTY_SLAVE_MAJOR = 136, MOST_NESTED = 4, MILLISECONDS_PER_LOOK = 50 };

static bool name_folder(const port_name_t *port, char *path, size_t size)
{
    static const char outwards[] = "/" OUTER_LINK "/" OUTER_LINK "/" OUTER_LINK "/" OUTER_LINK;
    return text_fit(path, size, "%s%.*s", port->root, port->depth * (int)sizeof OUTER_LINK,
                    outwards);
}

bool port_with_status(const char *root, mode_t mode, dev_t device, dev_t number, port_name_t *port)
{
    if (!S_ISCHR(mode) || major(number) != PTY_SLAVE_MAJOR || !*root)
        return false;
    int cause = errno;
    char path[ROOT_SIZE + 64], target[32];
    bool found = false;
    for (*port = (port_name_t){root}; port->depth <= MOST_NESTED; port->depth++) {
        name_folder(port, path, sizeof path);
        text_fit(strchr(path, 0), sizeof path - strlen(path), "/" PTY_LINK, minor(device),
                 minor(number));
        found = kernel_read_link(path, target, sizeof target);
        if (found)
            break;
    }
    if (found) {
        char *rest = NULL;
        port->index = (uint32_t)strtoul(target, &rest, 10);
        port->minor = (uint32_t)strtoul(rest, NULL, 10);
    }
    errno = cause;
    return found;
}

static bool port_with_statx(const char *root, const struct statx *status, port_name_t *port)
{
    return port_with_status(root, status->stx_mode,
                            makedev(status->stx_dev_major, status->stx_dev_minor),
                            makedev(status->stx_rdev_major, status->stx_rdev_minor), port);
}

bool port_at(const char *root, int folder, const char *path, port_name_t *port)
{
    int cause = errno;
    struct statx status;
    bool found = *root && kernel_status(folder, path, AT_EMPTY_PATH, &status) &&
                 port_with_statx(root, &status, port);
    errno = cause;
    return found;
}

void port_correct_statx(const char *root, struct statx *status)
{
    port_name_t port;
    if (!port_with_statx(root, status, &port))
        return;
    status->stx_rdev_major = USB_SERIAL_MAJOR;
    status->stx_rdev_minor = port.minor;
}

void ports_held_by(const char *root, pid_t process, port_visitor_t *visit, void *context)
{
    int cause = errno;
    proc_path_t path = proc_path(process, 0);
    *strrchr(path.text, '/') = 0;
    int folder = (int)KERNEL(openat, AT_FDCWD, path.text, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    _Alignas(struct dirent64) char entries[1024];
    for (long size; (size = KERNEL(getdents64, folder, entries, sizeof entries)) > 0;) {
        const struct dirent64 *entry = NULL;
        for (long at = 0; at < size; at += entry->d_reclen) {
            entry = (const struct dirent64 *)(entries + at);
            port_name_t port;
            if (entry->d_name[0] != '.' && port_at(root, folder, entry->d_name, &port))
                visit(context, (int)strtol(entry->d_name, NULL, 10), &port);
        }
    }
    KERNEL(close, folder);
    errno = cause;
}

bool exchange_for_ioctl(exchange_t *exchange, uint32_t request, bool narrow)
{
#define ROW(request, input, output, drains, function) {request, input, output},
    static const struct {
        uint32_t request, input, output;
    } rows[] = {ADAPTER_CALLS(ROW)};
    for (size_t i = 0; i < sizeof rows / sizeof *rows && _IOC_TYPE(request) == 'T'; i++) {
        if (rows[i].request != request)
            continue;
        exchange->request = request;
        exchange->input_size = rows[i].input;
        exchange->output_size =
            narrow && request == TIOCGSERIAL ? NARROW_SERIAL_SIZE : rows[i].output;
        return true;
    }
    return false;
}

bool exchange_never_restarts(const exchange_t *exchange)
{
    uint32_t request = exchange->request;
    return request == TCSBRK || request == TCSBRKP || request == TIOCSBRK || request == TIOCSETD;
}

// False if it is interrupted. SA_RESTART restarts recv, but never poll.
static bool await_answer(int socket, const exchange_t *exchange)
{
    struct pollfd answer = {socket, POLLIN};
    char first = 0;
    if (exchange->should_stop) {
        while (poll(&answer, 1, MILLISECONDS_PER_LOOK) == 0) {
            if (exchange->should_stop(exchange->context))
                return false;
        }
        return true;
    }
    if (exchange_never_restarts(exchange))
        return poll(&answer, 1, -1) > 0;
    return recv(socket, &first, 1, MSG_PEEK) >= 0;
}

// The kernel copies from and to the caller's own memory, so a bad pointer gives EFAULT.
static int32_t converse(int socket, const port_name_t *port, exchange_t *exchange)
{
    call_header_t header = {exchange->request, exchange->value, port->index, port->minor,
                            exchange->process};
    answer_header_t answer = {0};
    struct iovec question[] = {{&header, sizeof header},
                               {(void *)exchange->input, exchange->input_size}};
    struct iovec reply[] = {{&answer, sizeof answer}, {exchange->output, exchange->output_size}};
    ssize_t size = TEMP_FAILURE_RETRY(
        sendmsg(socket, &(struct msghdr){.msg_iov = question, .msg_iovlen = 2}, MSG_NOSIGNAL));
    if (size > 0) {
        if (!await_answer(socket, exchange))
            shutdown(socket, SHUT_WR);
        size = TEMP_FAILURE_RETRY(
            recvmsg(socket, &(struct msghdr){.msg_iov = reply, .msg_iovlen = 2}, 0));
    }
    if (size <= 0)
        return size < 0 && errno == EFAULT ? -EFAULT : ANSWER_PASS;
    exchange->allowance = answer.allowance;
    return answer.result;
}

static void close_socket(void *socket)
{
    KERNEL(close, *(int *)socket);
}

int32_t port_call(const port_name_t *port, exchange_t *exchange)
{
    int cause = errno;
    char folder[ROOT_SIZE + 64];
    name_folder(port, folder, sizeof folder);
    int socket = local_connect(folder, CALLS_SOCKET);
    int32_t result = ANSWER_PASS;
    exchange->allowance = 0;
    if (socket >= 0) {
        pthread_cleanup_push(close_socket, &socket);
        result = converse(socket, port, exchange);
        pthread_cleanup_pop(true);
    }
    errno = cause;
    return result;
}

int32_t port_tell(const port_name_t *port, uint32_t request, pid_t process)
{
    return port_call(port, &(exchange_t){.request = request, .process = process});
}
