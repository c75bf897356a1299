// The simulator's side of sim/system/pty/guest.h and sim/system/pty/call.h: the sockets alone.
#include <dirent.h>
#include <errno.h>
#include <linux/serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "sim/files/disk/files.h"
#include "sim/system/pty/guest.h"
#include "sim/system/pty/internal.h"
#include "sim/system/pty/local_socket.h"

// Hosts that call without a pause then wait for the next turn.
enum { CALLS_PER_TURN = 256 };

// Only a launcher that has been stopped takes this long. It catches up when it runs again.
static const struct timeval patience = {10, 0};

struct guest {
    int listener, link;
    unsigned replies_owed;
    struct guest *next;
};

static void watch(const ports_t *ports, int socket, uint32_t events)
{
    epoll_ctl(ports->sockets, EPOLL_CTL_ADD, socket,
              &(struct epoll_event){.events = events, .data.fd = socket});
}

// A forked child may share the socket, so closing it would not be enough.
static void hang_up(const ports_t *ports, int socket)
{
    epoll_ctl(ports->sockets, EPOLL_CTL_DEL, socket, NULL);
    shutdown(socket, SHUT_RDWR);
    close(socket);
}

static void tell(guest_t *guest, const port_t *port, bool last)
{
    const unit_spec_t *spec = unit_spec(port->unit);
    adapter_news_t news;
    memset(&news, 0, sizeof news);
    news.index = (uint32_t)port->index;
    news.last = last;
    news.plugged = port->plugged;
    news.low_latency = (unsigned)port->adapter.flags & ASYNC_LOW_LATENCY;
    news.vendor_id = spec->usb.vendor_id;
    news.product_id = spec->usb.product_id;
    snprintf(news.id, sizeof news.id, "%s", spec->id);
    snprintf(news.type, sizeof news.type, "%s", spec->desc->type);
    snprintf(news.manufacturer, sizeof news.manufacturer, "%s",
             spec->usb.manufacturer ? spec->usb.manufacturer : "oledsim");
    snprintf(news.product, sizeof news.product, "%s",
             spec->usb.product ? spec->usb.product : spec->desc->type);
    if (descriptors_send(guest->link, &news, sizeof news, NULL, 0))
        guest->replies_owed += last;
}

void guests_tell(const port_t *port)
{
    for (guest_t *guest = port->ports->guests; guest; guest = guest->next) {
        tell(guest, port, true);
        char reply = 0;
        while (guest->replies_owed > 0 && TEMP_FAILURE_RETRY(recv(guest->link, &reply, 1, 0)) > 0)
            guest->replies_owed--;
    }
}

void ports_watch_guests(ports_t *ports, void (*arrived)(void *context, pid_t launcher),
                        void *context)
{
    ports->guest_arrived = arrived;
    ports->guest_context = context;
}

bool ports_have_guests(const ports_t *ports)
{
    return ports->guests != NULL;
}

// Returns the launcher's process ID as the kernel vouches for it, or 0.
static pid_t hear_greeting(int link)
{
    struct ucred sender = {0};
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof sender)];
    struct msghdr message = {.msg_iov = &(struct iovec){&(char){0}, 1},
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof control};
    setsockopt(link, SOL_SOCKET, SO_PASSCRED, &(int){1}, sizeof(int));
    if (TEMP_FAILURE_RETRY(recvmsg(link, &message, 0)) > 0 && CMSG_FIRSTHDR(&message))
        memcpy(&sender, CMSG_DATA(CMSG_FIRSTHDR(&message)), sizeof sender);
    setsockopt(link, SOL_SOCKET, SO_PASSCRED, &(int){0}, sizeof(int));
    return sender.pid;
}

bool ports_admit_guest(ports_t *ports, const char *folder, problem_t *problem)
{
    int listener = local_listen(folder, CALLS_SOCKET);
    int link = listener < 0 ? -1 : local_visit(folder, LAUNCHER_SOCKET, VISITOR_SIMULATOR);
    if (link < 0) {
        problem_set(problem, "%s: cannot use the sockets there: %s; check TMPDIR", folder,
                    strerror(errno));
        if (listener >= 0)
            close(listener);
        return false;
    }
    ports_read_news(ports); // who came earlier is not this guest's
    setsockopt(link, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    setsockopt(link, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    guest_t *guest = allocate(1, sizeof *guest);
    *guest = (guest_t){.listener = listener, .link = link, .next = ports->guests};
    ports->guests = guest;
    watch(ports, listener, EPOLLIN);
    watch(ports, link, EPOLLRDHUP);
    pid_t launcher = hear_greeting(link);
    if (ports->guest_arrived && launcher > 0)
        ports->guest_arrived(ports->guest_context, launcher);
    for (size_t i = 0; i < ports->count; i++)
        tell(guest, &ports->all[i], i + 1 == ports->count);
    return true;
}

// A guest that is not let in says so itself.
void guests_answer_knocks(ports_t *ports)
{
    ports->knocked = false;
    DIR *listing = opendir(ports_dir(ports));
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        if (strncmp(entry->d_name, KNOCK_PREFIX, strlen(KNOCK_PREFIX)) != 0)
            continue;
        char *knock = path_join(ports_dir(ports), entry->d_name);
        char *folder = realpath(knock, NULL);
        problem_t unheard;
        if (folder && strcmp(folder, knock) != 0 && unlink(knock) == 0)
            ports_admit_guest(ports, folder, &unheard);
        free(folder);
        free(knock);
    }
    if (listing)
        closedir(listing);
}

static void remove_guest(ports_t *ports, guest_t **place)
{
    guest_t *guest = *place;
    *place = guest->next;
    hang_up(ports, guest->listener);
    hang_up(ports, guest->link);
    free(guest);
}

// What its programs did last is still judged as a guest's.
static void see_off(ports_t *ports, guest_t **place)
{
    ports_read_news(ports);
    ports_serve_due(ports);
    remove_guest(ports, place);
    for (size_t i = 0; i < ports->count && !ports->guests; i++) {
        ports->all[i].adapter.announced = 0;
        ports->all[i].adapter.unchecked = false;
    }
}

static call_t **place_of(call_t **list, int socket)
{
    while (*list && (*list)->socket != socket)
        list = &(*list)->next;
    return list;
}

void call_answer(ports_t *ports, call_t *call, int32_t result, size_t output_size)
{
    struct {
        answer_header_t header;
        uint8_t output[LARGEST_ARGUMENT];
    } answer = {{result, call->allowance}};
    memcpy(answer.output, call->output.bytes, output_size);
    descriptors_send(call->socket, &answer, sizeof answer.header + output_size, NULL, 0);
    *place_of(call->port ? &call->port->adapter.calls : &ports->unread_calls, call->socket) =
        call->next;
    hang_up(ports, call->socket);
    buffer_free(&call->input);
    free(call);
}

bool call_is_from_root(const call_t *call)
{
    struct ucred caller;
    socklen_t size = sizeof caller;
    return getsockopt(call->socket, SOL_SOCKET, SO_PEERCRED, &caller, &size) == 0 &&
           caller.uid == 0;
}

static void serve(port_t *port)
{
    ports_read_news(port->ports);
    port_set_put(&port->ports->due, port->index, true);
    ports_serve_due(port->ports);
}

static void read_call(ports_t *ports, call_t *call)
{
    ssize_t size = recv(call->socket, ports->scratch, PORT_READ_SIZE, 0);
    if (size < 0 && errno == EAGAIN)
        return;
    bool whole = size >= (ssize_t)sizeof call->header;
    if (whole)
        memcpy(&call->header, ports->scratch, sizeof call->header);
    if (!whole || call->header.port >= ports->count || !ports->all[call->header.port].plugged) {
        call_answer(ports, call, -EIO, 0);
        return;
    }
    buffer_append(&call->input, ports->scratch + sizeof call->header,
                  (size_t)size - sizeof call->header);
    *place_of(&ports->unread_calls, call->socket) = call->next;
    call->next = NULL;
    call->port = &ports->all[call->header.port];
    *place_of(&call->port->adapter.calls, -1) = call;
    serve(call->port);
}

static void accept_call(ports_t *ports, int listener)
{
    int socket = accept4(listener, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (socket < 0)
        return;
    call_t *call = allocate(1, sizeof *call);
    *call = (call_t){.socket = socket, .next = ports->unread_calls};
    ports->unread_calls = call;
    watch(ports, socket, EPOLLIN);
    read_call(ports, call);
}

static void hear(ports_t *ports, int socket)
{
    for (guest_t **place = &ports->guests; *place; place = &(*place)->next) {
        if ((*place)->listener == socket) {
            accept_call(ports, socket);
            return;
        }
        if ((*place)->link == socket) {
            see_off(ports, place);
            return;
        }
    }
    call_t *call = *place_of(&ports->unread_calls, socket);
    if (call) {
        read_call(ports, call);
        return;
    }
    for (size_t i = 0; i < ports->count && !call; i++)
        call = *place_of(&ports->all[i].adapter.calls, socket);
    if (call) {
        call->interrupted = true;
        serve(call->port);
    }
}

bool guests_hear_one(ports_t *ports)
{
    struct epoll_event event;
    if (epoll_wait(ports->sockets, &event, 1, 0) <= 0)
        return false;
    hear(ports, event.data.fd);
    return true;
}

void guests_hear(ports_t *ports)
{
    for (int i = 0; i < CALLS_PER_TURN && guests_hear_one(ports); i++)
        continue;
}

void guests_dismiss(ports_t *ports)
{
    for (call_t *call; (call = ports->unread_calls);) {
        ports->unread_calls = call->next;
        hang_up(ports, call->socket);
        free(call);
    }
    while (ports->guests)
        remove_guest(ports, &ports->guests);
}
