// Decides who is a unit's one network client.
#include "sim/system/tcp/listen.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/system/tcp/address.h"
#include "sim/system/tcp/client.h"

// A client that reconnects may be heard before its own hanging up is, so a newcomer waits a moment.
static const struct timeval grace = {.tv_usec = 200000};

struct listener {
    loop_t *loop;
    unit_t *unit;
    bound_address_t address;
    struct event *arrival, *grace_over;
    client_t *client;
    bool told_of_refusal;
};

static void end_client(void *context)
{
    listener_t *listener = context;
    client_close(listener->client);
    listener->client = NULL;
    listener->told_of_refusal = false;
    unit_host_closed(listener->unit);
    evtimer_del(listener->grace_over);
    event_add(listener->arrival, NULL);
}

static void wait_a_moment(listener_t *listener)
{
    event_del(listener->arrival);
    evtimer_add(listener->grace_over, &grace);
}

static int take_socket(const listener_t *listener)
{
    return accept4(listener->address.socket, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
}

static void admit(listener_t *listener)
{
    int socket = take_socket(listener);
    if (socket < 0 && errno != EAGAIN) {
        wait_a_moment(listener); // out of descriptors, most likely
    } else if (socket >= 0 && !unit_info(listener->unit)->plugged) {
        close(socket);
    } else if (socket >= 0) {
        listener->client = client_open(listener->loop, listener->unit, socket,
                                       listener->address.raw, end_client, listener);
        unit_host_opened(listener->unit);
    }
}

static void on_arrival(evutil_socket_t socket, short what, void *context)
{
    (void)socket, (void)what;
    listener_t *listener = context;
    loop_catch_up(listener->loop);
    client_presence_t last = listener->client ? client_presence(listener->client) : CLIENT_PRESENT;
    if (last == CLIENT_ABORTED)
        notice("%s: the last client reset its connection, so what it sent and the line had not yet "
               "taken was dropped for the next",
               unit_spec(listener->unit)->id);
    if (last == CLIENT_ABORTED || last == CLIENT_GONE)
        end_client(listener);
    if (listener->client)
        wait_a_moment(listener);
    else
        admit(listener);
    loop_settle(listener->loop);
}

static void on_grace_over(evutil_socket_t none, short what, void *context)
{
    (void)none, (void)what;
    listener_t *listener = context;
    event_add(listener->arrival, NULL);
    if (!listener->client || client_presence(listener->client) != CLIENT_PRESENT)
        return;
    for (int socket; (socket = take_socket(listener)) >= 0;)
        close(socket);
    if (!listener->told_of_refusal)
        notice("%s: refused a second client of %s; close the first", unit_spec(listener->unit)->id,
               listener->address.url);
    listener->told_of_refusal = true;
}

listener_t *listener_open(loop_t *loop, unit_t *unit, const char *address, problem_t *problem)
{
    bound_address_t bound;
    if (!address_bind(address, &bound, problem))
        return NULL;
    listener_t *listener = allocate(1, sizeof *listener);
    *listener = (listener_t){loop, unit, bound};
    struct event_base *base = loop_base(loop);
    listener->arrival = event_new(base, bound.socket, EV_READ | EV_PERSIST, on_arrival, listener);
    listener->grace_over = evtimer_new(base, on_grace_over, listener);
    event_add(listener->arrival, NULL);
    return listener;
}

void listener_close(listener_t *listener)
{
    if (listener->client)
        client_close(listener->client);
    event_free(listener->arrival);
    event_free(listener->grace_over);
    close(listener->address.socket);
    free(listener->address.url);
    free(listener);
}

const char *listener_url(const listener_t *listener)
{
    return listener->address.url;
}
