// The client's side of the control socket.
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "sim/system/control/connection.h"
#include "sim/system/control/control.h"

int control_reach(int socket, const char *dir, bool binding)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    size_t room = sizeof address.sun_path;
    int folder = -1;
    if ((size_t)snprintf(address.sun_path, room, "%s/" CONTROL_SOCKET_NAME, dir) >= room) {
        // An address holds 107 characters, so a deep folder is named by its descriptor.
        folder = open(dir, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
        if (folder < 0)
            return -1;
        snprintf(address.sun_path, room, "/proc/self/fd/%d/" CONTROL_SOCKET_NAME, folder);
    }
    int result = binding ? bind(socket, (struct sockaddr *)&address, sizeof address)
                         : connect(socket, (struct sockaddr *)&address, sizeof address);
    int cause = errno;
    if (folder >= 0)
        close(folder);
    errno = cause;
    return result;
}

int control_connect(const char *dir, problem_t *problem)
{
    int client = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (client >= 0 && control_reach(client, dir, false) == 0)
        return client;
    problem_set(problem,
                "no simulator is running in %s (%s); start one with \"oledsim run\", or name its "
                "folder with --dir",
                dir, strerror(errno));
    if (client >= 0)
        close(client);
    return -1;
}

// Looks before it takes, so that the next line stays in the socket.
static bool receive_line(int socket, buffer_t *line)
{
    for (;;) {
        char chunk[4096];
        ssize_t size = recv(socket, chunk, sizeof chunk, MSG_PEEK);
        if (size < 0 && errno == EINTR)
            continue;
        if (size <= 0)
            return false;
        const char *end = memchr(chunk, '\n', (size_t)size);
        size = recv(socket, chunk, (size_t)(end ? end - chunk + 1 : size), 0);
        if (size <= 0)
            return false;
        buffer_append(line, chunk, (size_t)size);
        if (end)
            return true;
    }
}

cJSON *control_receive(int socket, problem_t *problem)
{
    buffer_t line = {0};
    cJSON *message = receive_line(socket, &line) ? cJSON_Parse(buffer_text(&line)) : NULL;
    if (!message)
        problem_set(problem, "the simulator stopped before it replied");
    buffer_free(&line);
    return message;
}

cJSON *control_request(int socket, const cJSON *request, problem_t *problem)
{
    char *text = cJSON_PrintUnformatted(request);
    buffer_t line = {0};
    buffer_printf(&line, "%s\n", text);
    free(text);
    while (line.size > 0) {
        ssize_t sent = send(socket, line.data, line.size, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            break;
        buffer_consume(&line, sent < 0 ? 0 : (size_t)sent);
    }
    buffer_free(&line);
    return control_receive(socket, problem);
}
