#include "sim/system/tcp/address.h"

#include <errno.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/socket.h>
#include <unistd.h>

#include "sim/base/memory.h"

#define LOOPBACK "127.0.0.1"

enum { WAITING_CLIENTS = 8, LAST_PORT = 65535 };

static bool skip_prefix(const char **text, const char *prefix)
{
    bool found = strncasecmp(*text, prefix, strlen(prefix)) == 0;
    if (found)
        *text += strlen(prefix);
    return found;
}

// The URLs that a listener prints are taken too. Returns the host, which the caller frees.
static char *split(const char *text, bool *raw, const char **port)
{
    *raw = skip_prefix(&text, "raw:") || skip_prefix(&text, "socket://");
    skip_prefix(&text, "rfc2217://");
    const char *colon = strrchr(text, ':');
    *port = colon ? colon + 1 : text;
    int length = colon ? (int)(colon - text) : 0;
    if (length > 2 && text[0] == '[' && text[length - 1] == ']')
        return text_format("%.*s", length - 2, text + 1);
    return length > 0 ? text_format("%.*s", length, text) : text_copy(LOOPBACK);
}

static bool is_port(const char *text)
{
    size_t digits = strspn(text, "0123456789");
    return digits > 0 && text[digits] == 0 && strtoul(text, NULL, 10) <= LAST_PORT;
}

static int listen_at(const struct addrinfo *address)
{
    int descriptor = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0)
        return -1;
    setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    if (bind(descriptor, address->ai_addr, address->ai_addrlen) == 0 &&
        listen(descriptor, WAITING_CLIENTS) == 0)
        return descriptor;
    int error = errno;
    close(descriptor);
    errno = error;
    return -1;
}

static bool bind_host(const char *host, const char *port, int *descriptor, problem_t *problem)
{
    struct addrinfo *found = NULL, hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    int error = getaddrinfo(host, port, &hints, &found);
    if (error != 0)
        return problem_set(problem, "%s: %s; give one of this machine's addresses", host,
                           gai_strerror(error));
    *descriptor = -1;
    for (const struct addrinfo *at = found; at && *descriptor < 0 && error != EADDRINUSE;
         at = at->ai_next) {
        *descriptor = listen_at(at);
        error = errno;
    }
    freeaddrinfo(found);
    bool port_at_fault = error == EADDRINUSE || error == EACCES;
    return *descriptor >= 0 ||
           problem_set(problem, "%s; %s", strerror(error),
                       port_at_fault ? "choose another port, or 0 for any free one"
                                     : "give one of this machine's addresses");
}

static char *url_of(int descriptor, bool raw)
{
    struct sockaddr_storage address = {0};
    socklen_t size = sizeof address;
    char host[NI_MAXHOST] = "", port[NI_MAXSERV] = "";
    getsockname(descriptor, (struct sockaddr *)&address, &size);
    getnameinfo((struct sockaddr *)&address, size, host, sizeof host, port, sizeof port,
                NI_NUMERICHOST | NI_NUMERICSERV);
    return text_format(address.ss_family == AF_INET6 ? "%s://[%s]:%s" : "%s://%s:%s",
                       raw ? "socket" : "rfc2217", host, port);
}

bool address_bind(const char *text, bound_address_t *bound, problem_t *problem)
{
    const char *port = NULL;
    char *host = split(text, &bound->raw, &port);
    bool good = is_port(port) ? bind_host(host, port, &bound->socket, problem)
                              : problem_set(problem,
                                            "end it with a port from 0 to %d, as in 7000, "
                                            "0.0.0.0:7000, [::1]:7000 or raw:7000",
                                            LAST_PORT);
    free(host);
    if (good)
        bound->url = url_of(bound->socket, bound->raw);
    return good || problem_prefix(problem, "cannot listen on \"%s\": ", text);
}
