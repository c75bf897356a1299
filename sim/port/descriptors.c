#include "sim/port/descriptors.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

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
