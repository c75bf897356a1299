#include <arpa/inet.h>
#include <errno.h>
#include <linux/netlink.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/system/exec/protocol.h"
#include "sim/system/exec/supervisor/monitors.h"

enum { LONGEST_MESSAGE = 8192 };

// What udev puts before the properties. A monitor's socket filter reads the hashes.
typedef struct {
    char mark[8];
    uint32_t magic, header_size, properties_at, properties_size;
    uint32_t subsystem_hash, type_hash, tags[2];
} udev_header_t;

monitors_t monitors_create(void)
{
    return (monitors_t){.activity = epoll_create1(EPOLL_CLOEXEC)};
}

static void watch(const monitors_t *monitors, int socket)
{
    epoll_ctl(monitors->activity, EPOLL_CTL_ADD, socket, &(struct epoll_event){.events = EPOLLIN});
}

void monitors_add(monitors_t *monitors, int socket)
{
    monitors->all = reallocate(monitors->all, monitors->count + 1, sizeof(monitor_t));
    monitors->all[monitors->count++] = (monitor_t){.socket = socket, .real = -1};
    watch(monitors, socket);
}

// As with netlink, a monitor that does not read loses events.
static void deliver(const monitor_t *monitor, const void *message, size_t size)
{
    send(monitor->socket, message, size, MSG_DONTWAIT | MSG_NOSIGNAL);
}

static void join_groups(const monitors_t *monitors, monitor_t *monitor)
{
    struct sockaddr_nl address = {.nl_family = AF_NETLINK, .nl_groups = monitor->groups};
    monitor->real =
        socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK, NETLINK_KOBJECT_UEVENT);
    if (monitor->real >= 0 && bind(monitor->real, (struct sockaddr *)&address, sizeof address) == 0)
        watch(monitors, monitor->real);
}

// Only root can have sent a broadcast.
static void relay(const monitor_t *monitor)
{
    char message[LONGEST_MESSAGE];
    struct sockaddr_nl sender = {0};
    struct iovec content = {message, sizeof message};
    struct msghdr envelope = {
        .msg_name = &sender, .msg_namelen = sizeof sender, .msg_iov = &content, .msg_iovlen = 1};
    for (ssize_t size; (size = recvmsg(monitor->real, &envelope, 0)) > 0;) {
        if (sender.nl_groups != 0)
            deliver(monitor, message, (size_t)size);
    }
}

static void end(const monitor_t *monitor)
{
    close(monitor->socket);
    if (monitor->real >= 0)
        close(monitor->real);
}

void monitors_serve(monitors_t *monitors)
{
    for (size_t i = monitors->count; i-- > 0;) {
        monitor_t *monitor = &monitors->all[i];
        ssize_t size = recv(monitor->socket, &monitor->groups, sizeof(uint32_t), MSG_DONTWAIT);
        if (size > 0 && monitor->real < 0)
            join_groups(monitors, monitor);
        if (monitor->real >= 0)
            relay(monitor);
        if (size == 0 || (size < 0 && errno != EAGAIN)) {
            end(monitor);
            *monitor = monitors->all[--monitors->count];
        }
    }
}

// MurmurHash2 with no seed, in network order.
static uint32_t hash(const char *text)
{
    const uint32_t factor = 0x5BD1E995;
    size_t left = strlen(text);
    uint32_t sum = (uint32_t)left;
    for (uint32_t word = 0; left >= sizeof word; left -= sizeof word, text += sizeof word) {
        memcpy(&word, text, sizeof word);
        word *= factor;
        sum = sum * factor ^ (word ^ word >> 24) * factor;
    }
    for (size_t i = 0; i < left; i++)
        sum ^= (uint32_t)(uint8_t)text[i] << 8 * i;
    sum *= left > 0 ? factor : 1;
    sum = (sum ^ sum >> 13) * factor;
    return htonl(sum ^ sum >> 15);
}

static void append_udev_header(buffer_t *message, node_t node, size_t size)
{
    const char *type = adapter_node_type(node);
    udev_header_t header = {.mark = UDEV_MESSAGE_MARK,
                            .magic = htonl(0xFEEDCAFE),
                            .header_size = sizeof header,
                            .properties_at = sizeof header,
                            .properties_size = (uint32_t)size,
                            .subsystem_hash = hash(adapter_subsystem(node)),
                            .type_hash = type ? hash(type) : 0};
    buffer_append(message, &header, sizeof header);
}

static void broadcast(const monitors_t *monitors, uint32_t group, const shown_adapter_t *adapter,
                      node_t node)
{
    const char *action = adapter->news.plugged ? "add" : "remove";
    buffer_t properties = {0}, message = {0};
    adapter_describe(adapter, node, group == UDEV_GROUP, &properties);
    buffer_printf(&properties, "ACTION=%s\nSEQNUM=%llu\n", action,
                  (unsigned long long)monitors->sequence);
    for (size_t i = 0; i < properties.size; i++)
        properties.data[i] = properties.data[i] == '\n' ? 0 : properties.data[i];
    if (group == UDEV_GROUP)
        append_udev_header(&message, node, properties.size);
    else // the first property is DEVPATH
        buffer_printf(&message, "%s@%s%c", action, strchr(buffer_text(&properties), '/'), 0);
    buffer_append(&message, properties.data, properties.size);
    for (size_t i = 0; i < monitors->count; i++) {
        if (monitors->all[i].groups & group)
            deliver(&monitors->all[i], message.data, message.size);
    }
    buffer_free(&message);
    buffer_free(&properties);
}

void monitors_tell(monitors_t *monitors, const shown_adapter_t *adapter)
{
    monitors_serve(monitors);
    for (node_t i = 0; i < NODE_COUNT; i++) {
        node_t node = adapter->news.plugged ? i : NODE_TTY - i;
        monitors->sequence++;
        broadcast(monitors, KERNEL_GROUP, adapter, node);
        broadcast(monitors, UDEV_GROUP, adapter, node);
    }
}

void monitors_free(monitors_t *monitors)
{
    for (size_t i = 0; i < monitors->count; i++)
        end(&monitors->all[i]);
    free(monitors->all);
}
