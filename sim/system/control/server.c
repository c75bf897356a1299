// Listens on the control socket, and hands each client to a connection.
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/files/disk/files.h"
#include "sim/system/control/connection.h"
#include "sim/system/control/control.h"

enum { CLIENTS_PER_TURN = 32 };

typedef struct {
    simulator_t *simulator;
    char *path;
    int socket;
    struct event *incoming, *retry;
    connection_t *connections[CONTROL_MAX_CLIENTS];
    char *short_path; // where `path` is too long for an address; else NULL
    int folder;       // what that leads through
} server_t;

static connection_t **free_slot(server_t *server)
{
    for (size_t i = 0; i < CONTROL_MAX_CLIENTS; i++) {
        if (!server->connections[i])
            return &server->connections[i];
    }
    for (size_t i = 0; i < CONTROL_MAX_CLIENTS; i++) {
        if (connection_is_abandoned(server->connections[i])) {
            connection_close(server->connections[i]);
            return &server->connections[i];
        }
    }
    return NULL;
}

static void on_retry(evutil_socket_t none, short what, void *context)
{
    (void)none, (void)what;
    event_add(((server_t *)context)->incoming, NULL);
}

static bool accept_client(server_t *server)
{
    static const char full[] =
        "{\"ok\":false,\"error\":\"past the limit of 256 control clients\"}\n";
    int client = accept4(server->socket, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (client < 0) {
        // With no descriptor free the client stays queued, and would wake the loop for ever.
        if (errno == EMFILE || errno == ENFILE) {
            event_del(server->incoming);
            event_add(server->retry, &(struct timeval){0, 100000});
        }
        return false;
    }
    connection_t **slot = free_slot(server);
    if (slot) {
        connection_open(slot, server->simulator, client);
    } else {
        send(client, full, sizeof full - 1, MSG_NOSIGNAL);
        close(client);
    }
    return true;
}

static void on_incoming(evutil_socket_t socket, short what, void *context)
{
    (void)socket, (void)what;
    for (int i = 0; i < CLIENTS_PER_TURN && accept_client(context); i++)
        ;
}

static void end_server(void *object)
{
    server_t *server = object;
    for (size_t i = 0; i < CONTROL_MAX_CLIENTS; i++)
        connection_close(server->connections[i]);
    event_free(server->incoming);
    event_free(server->retry);
    close(server->socket);
    unlink(server->path);
    if (server->short_path)
        close(server->folder);
    free(server->short_path);
    free(server->path);
    free(server);
}

static const simulator_part_t server_part = {.end = end_server};

static bool shorten_path(server_t *server, const char *dir, problem_t *problem)
{
    size_t longest = sizeof((struct sockaddr_un *)NULL)->sun_path - 1;
    if (strlen(server->path) <= longest)
        return true;
    server->folder = open(dir, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (server->folder < 0)
        return problem_set(problem, "%s: %s; choose another --dir", dir, strerror(errno));
    server->short_path =
        text_format("/proc/%ld/fd/%d/" CONTROL_SOCKET_NAME, (long)getpid(), server->folder);
    notice(
        "warning: %s is too long for a socket's address (%zu bytes at most), so your own clients "
        "must connect to %s; or choose a shorter --dir",
        server->path, longest, server->short_path);
    return true;
}

// The socket can run programs, so it is the owner's alone even in a shared folder.
static int listen_in(const char *dir, const char *path)
{
    int listener = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (listener < 0)
        return -1;
    if (control_reach(listener, dir, true) == 0 && chmod(path, 0600) == 0 &&
        listen(listener, SOMAXCONN) == 0)
        return listener;
    int cause = errno;
    close(listener);
    errno = cause;
    return -1;
}

bool control_attach(simulator_t *simulator, problem_t *problem)
{
    char *path = path_join(ports_dir(simulator->ports), CONTROL_SOCKET_NAME);
    int listener = listen_in(ports_dir(simulator->ports), path);
    if (listener < 0) {
        problem_set(problem, "%s: cannot listen there: %s; choose another --dir", path,
                    strerror(errno));
        free(path);
        return false;
    }
    struct event_base *base = loop_base(simulator->loop);
    server_t *server = allocate(1, sizeof *server);
    *server = (server_t){simulator, path, listener,
                         event_new(base, listener, EV_READ | EV_PERSIST, on_incoming, server),
                         evtimer_new(base, on_retry, server)};
    event_add(server->incoming, NULL);
    simulator_attach(simulator, &server_part, server);
    return shorten_path(server, ports_dir(simulator->ports), problem);
}

const char *control_address(const simulator_t *simulator)
{
    const server_t *server = simulator_part(simulator, &server_part);
    return server->short_path ? server->short_path : server->path;
}
