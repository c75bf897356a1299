// udev monitors. Only root may send on their netlink socket, so each gets a socket to the launcher
// in its place, which also passes on the machine's own events.
#include <linux/netlink.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/socket.h>

#include "sim/system/exec/preload/preload.h"
#include "sim/system/exec/protocol.h"
#include "sim/system/pty/guest.h"
#include "sim/system/pty/local_socket.h"

static atomic_bool has_monitor;

// A monitor is known by a mark that the kernel keeps, and that means nothing on a local socket.
enum { MONITOR_PRIORITY = 5 };

static bool is_monitor(int file)
{
    int domain = 0, priority = 0, cause = errno;
    socklen_t size = sizeof(int);
    bool marked = has_monitor && getsockopt(file, SOL_SOCKET, SO_PRIORITY, &priority, &size) == 0 &&
                  priority == MONITOR_PRIORITY &&
                  getsockopt(file, SOL_SOCKET, SO_DOMAIN, &domain, &size) == 0 && domain == AF_UNIX;
    errno = cause;
    return marked;
}

WRAP(int, socket, int domain, int type, int protocol)
{
    bool wanted = domain == AF_NETLINK && protocol == NETLINK_KOBJECT_UEVENT && our_view()->root[0];
    int file = wanted ? local_visit(our_view()->root, LAUNCHER_SOCKET, VISITOR_MONITOR) : -1;
    if (file < 0)
        return NEXT(socket)(domain, type, protocol);
    fcntl(file, F_SETFD, type & SOCK_CLOEXEC ? FD_CLOEXEC : 0);
    fcntl(file, F_SETFL, type & SOCK_NONBLOCK ? O_NONBLOCK : 0);
    setsockopt(file, SOL_SOCKET, SO_PRIORITY, &(int){MONITOR_PRIORITY}, sizeof(int));
    has_monitor = true;
    return file;
}

WRAP(int, bind, int file, const struct sockaddr_nl *address, socklen_t size)
{
    if (!is_monitor(file) || !address || size < sizeof *address)
        return NEXT(bind)(file, address, size);
    return descriptors_send(file, &address->nl_groups, sizeof address->nl_groups, NULL, 0) ? 0 : -1;
}

static void give_address(struct sockaddr_nl address, void *room, socklen_t *size)
{
    address.nl_family = AF_NETLINK;
    memcpy(room, &address, *size < sizeof address ? *size : sizeof address);
    *size = sizeof address;
}

WRAP(int, getsockname, int file, void *address, socklen_t *size)
{
    if (!is_monitor(file) || !address || !size)
        return NEXT(getsockname)(file, address, size);
    give_address((struct sockaddr_nl){.nl_pid = (uint32_t)getpid()}, address, size);
    return 0;
}

// A monitor believes only a broadcast by root, or by the kernel.
static void disguise(struct msghdr *message, socklen_t room)
{
    const struct iovec *first = message->msg_iovlen > 0 ? message->msg_iov : NULL;
    bool of_udev = first && first->iov_len >= sizeof UDEV_MESSAGE_MARK &&
                   memcmp(first->iov_base, UDEV_MESSAGE_MARK, sizeof UDEV_MESSAGE_MARK) == 0;
    if (message->msg_name) {
        message->msg_namelen = room;
        give_address((struct sockaddr_nl){.nl_pid = of_udev,
                                          .nl_groups = of_udev ? UDEV_GROUP : KERNEL_GROUP},
                     message->msg_name, &message->msg_namelen);
    }
    struct cmsghdr *sender = CMSG_FIRSTHDR(message);
    if (sender && sender->cmsg_type == SCM_CREDENTIALS &&
        sender->cmsg_len >= CMSG_LEN(sizeof(struct ucred)))
        memset(CMSG_DATA(sender), 0, sizeof(struct ucred));
}

#define WRAP_RECVMSG(recvmsg)                                                                      \
    WRAP(ssize_t, recvmsg, int file, struct msghdr *message, int flags)                            \
    {                                                                                              \
        socklen_t room = message ? message->msg_namelen : 0;                                       \
        ssize_t size = NEXT(recvmsg)(file, message, flags);                                        \
        if (size > 0 && message && is_monitor(file))                                               \
            disguise(message, room);                                                               \
        return size;                                                                               \
    }

WRAP_RECVMSG(recvmsg)
#if __TIMESIZE == 32
WRAP_RECVMSG(__recvmsg64)
#endif
