#include "sim/system/pty/local_socket.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

static void close_quietly(int file)
{
    int cause = errno;
    if (file >= 0)
        syscall(SYS_close, file);
    errno = cause;
}

// A folder whose path is too long for an address is reached through a descriptor.
static int open_socket(const char *folder, const char *name, bool listening)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    size_t room = sizeof address.sun_path;
    int handle = -1;
    if ((size_t)snprintf(address.sun_path, room, "%s/%s", folder, name) >= room) {
        handle = open(folder, O_PATH | O_DIRECTORY | O_CLOEXEC);
        snprintf(address.sun_path, room, "/proc/self/fd/%d/%s", handle, name);
    }
    int file = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | (listening ? SOCK_NONBLOCK : 0), 0);
    const struct sockaddr *place = (const struct sockaddr *)&address;
    bool good = file >= 0 &&
                (listening ? bind(file, place, sizeof address) == 0 && listen(file, SOMAXCONN) == 0
                           : TEMP_FAILURE_RETRY(connect(file, place, sizeof address)) == 0);
    close_quietly(handle);
    if (!good)
        close_quietly(file);
    return good ? file : -1;
}

int local_listen(const char *folder, const char *name)
{
    return open_socket(folder, name, true);
}

int local_connect(const char *folder, const char *name)
{
    return open_socket(folder, name, false);
}

int local_visit(const char *folder, const char *name, char greeting)
{
    int socket = local_connect(folder, name);
    if (socket < 0 || descriptors_send(socket, &greeting, 1, NULL, 0))
        return socket;
    close_quietly(socket);
    return -1;
}

typedef union {
    struct cmsghdr header;
    char room[CMSG_SPACE(MOST_DESCRIPTORS * sizeof(int))];
} rights_t;

static struct msghdr envelope_for(struct iovec *content, rights_t *rights, size_t count)
{
    return (struct msghdr){.msg_iov = content,
                           .msg_iovlen = 1,
                           .msg_control = rights,
                           .msg_controllen = count ? CMSG_LEN(count * sizeof(int)) : 0};
}

bool descriptors_send(int socket, const void *message, size_t size, const int *files, size_t count)
{
    rights_t rights = {.room = {0}};
    struct iovec content = {(void *)message, size};
    struct msghdr envelope = envelope_for(&content, &rights, count);
    rights.header.cmsg_len = envelope.msg_controllen;
    rights.header.cmsg_level = SOL_SOCKET;
    rights.header.cmsg_type = SCM_RIGHTS;
    if (count > 0)
        memcpy(CMSG_DATA(&rights.header), files, count * sizeof(int));
    return TEMP_FAILURE_RETRY(sendmsg(socket, &envelope, MSG_NOSIGNAL)) >= 0;
}

ssize_t descriptors_receive(int socket, void *message, size_t size, int *files, size_t count)
{
    rights_t rights = {.room = {0}};
    struct iovec content = {message, size};
    struct msghdr envelope = envelope_for(&content, &rights, count);
    ssize_t received = TEMP_FAILURE_RETRY(recvmsg(socket, &envelope, MSG_CMSG_CLOEXEC));
    for (size_t i = 0; i < count; i++)
        files[i] = -1;
    if (received >= 0 && rights.header.cmsg_type == SCM_RIGHTS)
        memcpy(files, CMSG_DATA(&rights.header), rights.header.cmsg_len - CMSG_LEN(0));
    return received;
}
