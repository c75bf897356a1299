// Where a host's descriptors lead.
#include <dirent.h>
#include <fcntl.h>
#include <linux/netlink.h>
#include <linux/rtnetlink.h>
#include <linux/sock_diag.h>
#include <linux/unix_diag.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/xattr.h>
#include <termios.h>
#include <unistd.h>

#include "sim/base/text.h"
#include "sim/files/disk/files.h"
#include "sim/system/clock/awaited.h"

enum { MOST_LISTED = 8 };

typedef struct {
    int number;
    char path[64];
    const char *leaf; // of the path. It is much quicker to look up in `folder`
    int folder;
    struct stat status;
} descriptor_t;

static bool find(thread_t *thread, int file, descriptor_t *found)
{
    found->number = file;
    snprintf(found->path, sizeof found->path, "/proc/%d/fd/%d", thread->id, file);
    found->leaf = path_name(found->path);
    found->folder = thread_descriptors(thread);
    return file >= 0 && fstatat(found->folder, found->leaf, &found->status, 0) == 0;
}

// `access` is S_IRUSR or S_IWUSR, which a descriptor's link has if it was opened so.
// Returns the descriptor's number, or -1.
static int find_in_process(pid_t process, const struct stat *wanted, mode_t access, int except)
{
    char path[32];
    snprintf(path, sizeof path, "/proc/%d/fd", process);
    DIR *folder = opendir(path);
    if (!folder)
        return -1;
    int found = -1;
    for (const struct dirent *entry; found < 0 && (entry = readdir(folder));) {
        struct stat file, link;
        int number = (int)strtol(entry->d_name, NULL, 10);
        if (fstatat(dirfd(folder), entry->d_name, &file, 0) == 0 && file.st_ino == wanted->st_ino &&
            file.st_dev == wanted->st_dev && number != except &&
            fstatat(dirfd(folder), entry->d_name, &link, AT_SYMLINK_NOFOLLOW) == 0 &&
            link.st_mode & access)
            found = number;
    }
    closedir(folder);
    return found;
}

static bool host_holds(const census_t *census, const struct stat *wanted, mode_t access, int except)
{
    for (size_t i = census->count; i-- > 0;) {
        const thread_t *thread = &census->threads[i];
        if (thread->id == thread->process &&
            find_in_process(thread->id, wanted, access, except) >= 0)
            return true;
    }
    return false;
}

static bool pipe_is_inside(const world_t *world, const descriptor_t *pipe)
{
    struct stat link;
    if (lstat(pipe->path, &link) != 0)
        return false;
    bool reads = link.st_mode & S_IRUSR, writes = link.st_mode & S_IWUSR;
    return host_holds(world->census, &pipe->status, reads ? S_IWUSR : S_IRUSR,
                      reads && writes ? pipe->number : -1);
}

// Of a connected Unix socket; else 0.
static ino_t find_peer(ino_t socket_inode)
{
    struct {
        struct nlmsghdr header;
        struct unix_diag_req body;
    } request = {
        {.nlmsg_len = sizeof request,
         .nlmsg_type = SOCK_DIAG_BY_FAMILY,
         .nlmsg_flags = NLM_F_REQUEST},
        {.sdiag_family = AF_UNIX,
         .udiag_ino = (uint32_t)socket_inode,
         .udiag_show = UDIAG_SHOW_PEER,
         .udiag_cookie = {UINT32_MAX, UINT32_MAX}},
    };
    struct {
        struct nlmsghdr header;
        struct unix_diag_msg body;
        struct rtattr attribute;
        uint32_t peer;
    } reply = {0};
    int kernel = socket(AF_NETLINK, SOCK_DGRAM | SOCK_CLOEXEC, NETLINK_SOCK_DIAG);
    if (kernel < 0)
        return 0;
    bool answered = send(kernel, &request, sizeof request, 0) > 0 &&
                    recv(kernel, &reply, sizeof reply, MSG_DONTWAIT) == sizeof reply;
    close(kernel);
    return answered && reply.header.nlmsg_type == SOCK_DIAG_BY_FAMILY &&
                   reply.attribute.rta_type == UNIX_DIAG_PEER
               ? reply.peer
               : 0;
}

// This process may be a user's test, with servers of its own.
static bool is_served_here(const world_t *world, const struct stat *socket)
{
    struct sockaddr_un address = {0};
    getsockname(find_in_process(getpid(), socket, S_IWUSR, -1), (struct sockaddr *)&address,
                &(socklen_t){sizeof address - 1});
    const char *const *name = world->settings->socket_names;
    while (*name && strcmp(*name, path_name(address.sun_path)) != 0)
        name++;
    return *name != NULL;
}

// Even between two threads, a network's packets and timers take real time. Netlink is answered
// before the call returns.
static bool socket_is_inside(const world_t *world, const descriptor_t *socket)
{
    char protocol[32] = "";
    getxattr(socket->path, "system.sockprotoname", protocol, sizeof protocol - 1);
    if (strncmp(protocol, "UNIX", 4) != 0)
        return strcmp(protocol, "NETLINK") == 0;
    struct stat peer = socket->status;
    peer.st_ino = find_peer(socket->status.st_ino);
    return peer.st_ino != 0 &&
           (is_served_here(world, &peer) || host_holds(world->census, &peer, S_IWUSR, -1));
}

static bool channel_is_inside(world_t *world, const descriptor_t *channel)
{
    ino_t *kept = &world->insiders[channel->status.st_ino % INSIDERS_KEPT];
    if (*kept == channel->status.st_ino)
        return true;
    bool inside = S_ISFIFO(channel->status.st_mode) ? pipe_is_inside(world, channel)
                                                    : socket_is_inside(world, channel);
    if (inside)
        *kept = channel->status.st_ino;
    return inside;
}

static void list(inquiry_t *inquiry, const char *name, bool inside)
{
    buffer_t *out = inquiry->description;
    if (++inquiry->listed > MOST_LISTED) {
        buffer_append_text(out, inquiry->listed == MOST_LISTED + 1 ? ", ..." : "");
        return;
    }
    buffer_append_text(out, inquiry->listed == 1 ? " on " : ", ");
    name += strncmp(name, "anon_inode:", 11) == 0 ? 11 + (name[11] == '[') : 0;
    text_append_harmless(out, name, name[0] == '/' ? strlen(name) : strcspn(name, ":]"));
    buffer_append_text(out, inside ? "" : " (outside)");
}

// Appends the numbers of an epoll set's descriptors.
static void list_members(inquiry_t *inquiry, int set, buffer_t *members)
{
    char name[32];
    snprintf(name, sizeof name, "fdinfo/%d", set);
    buffer_t info = {0};
    inquiry->outside |= !thread_read_file(inquiry->thread, name, &info);
    for (const char *at = buffer_text(&info); (at = strstr(at, "\ntfd:")); at++) {
        int file = (int)strtol(at + strlen("\ntfd:"), NULL, 10);
        buffer_append(members, &file, sizeof file);
    }
    buffer_free(&info);
}

static bool is_inside(world_t *world, const descriptor_t *file, const char *name)
{
    mode_t mode = file->status.st_mode;
    if (S_ISFIFO(mode) || S_ISSOCK(mode))
        return channel_is_inside(world, file);
    if (S_ISCHR(mode))
        return world->settings->find_terminal(world->settings->context, &file->status) >= 0;
    return strstr(name, "[eventfd]") || strstr(name, "[timerfd]") || strstr(name, "[signalfd]") ||
           strstr(name, "pidfd") || strstr(name, "seccomp");
}

static void inquire_one(inquiry_t *inquiry, int number, buffer_t *members)
{
    descriptor_t file;
    if (!find(inquiry->thread, number, &file))
        return;
    mode_t mode = file.status.st_mode;
    char name[128] = "";
    bool needs_name = inquiry->description || !(S_ISFIFO(mode) || S_ISSOCK(mode) || S_ISCHR(mode));
    if (needs_name && readlinkat(file.folder, file.leaf, name, sizeof name - 1) < 0)
        return;
    if (strcmp(name, "anon_inode:[eventpoll]") == 0) {
        list_members(inquiry, number, members);
        return;
    }
    bool inside = is_inside(inquiry->world, &file, name);
    inquiry->outside |= !inside;
    if (inquiry->description)
        list(inquiry, name, inside);
}

void inquire(inquiry_t *inquiry, int file)
{
    enum { MOST_MEMBERS = 4096 }; // a reused number could make a set its own member
    buffer_t members = {0};
    inquire_one(inquiry, file, &members);
    for (int i = 0; members.size > 0 && i < MOST_MEMBERS; i++) {
        memcpy(&file, members.data, sizeof file);
        buffer_consume(&members, sizeof file);
        inquire_one(inquiry, file, &members);
    }
    inquiry->outside |= members.size > 0;
    buffer_free(&members);
}

void inquire_marked(inquiry_t *inquiry, const mark_t *mark)
{
    descriptor_t file;
    if (find(inquiry->thread, mark->file, &file) && file.status.st_ino == mark->inode)
        inquire(inquiry, mark->file);
    thread_rest(inquiry->thread);
}

bool has_read_timer(const inquiry_t *inquiry, int file)
{
    const world_t *world = inquiry->world;
    descriptor_t terminal;
    struct termios mode;
    return find(inquiry->thread, file, &terminal) && S_ISCHR(terminal.status.st_mode) &&
           tcgetattr(world->settings->find_terminal(world->settings->context, &terminal.status),
                     &mode) == 0 &&
           !(mode.c_lflag & ICANON) && mode.c_cc[VTIME] > 0;
}
