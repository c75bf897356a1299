#include "sim/system/tcp/client.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/system/pty/line_settings.h"
#include "sim/system/tcp/rfc2217.h"

enum {
    PIECE_SIZE = 16 << 10,
    LINE_BACKLOG = 16 << 10, // with more waiting for the line, TCP holds the client back
    MIRROR_BACKLOG = 1 << 20,
    OUTPUT_LIMIT = 4 << 20, // past this, a client that does not read loses the device's bytes
};

struct client {
    loop_t *loop;
    unit_t *unit;
    int socket;
    bool raw;
    loop_callback_t *ended;
    void *context;
    rfc2217_t telnet;
    struct event *readable, *writable, *ending;
    buffer_t data;   // from the client, for the unit
    buffer_t held;   // from the unit, not yet escaped
    buffer_t output; // for the socket
    bool gone, reset, reading, blocked, losing, unplugged;
};

static bool settings_admit(client_t *client)
{
    const rfc2217_t *telnet = &client->telnet;
    static const char parities[] = "?NOEMS"; // by RFC 2217's numbers
    line_settings_t settings = {telnet->baud, telnet->data_bits, parities[telnet->parity],
                                telnet->stop_bits == RFC2217_ONE_STOP_BIT ? 1 : 2};
    return client->raw || line_settings_admit(client->unit, &settings);
}

static void take_input(client_t *client, const uint8_t *bytes, size_t size)
{
    if (client->raw) {
        unit_send(client->unit, bytes, size);
        return;
    }
    for (size_t at = 0; at < size;) {
        buffer_clear(&client->data);
        at +=
            rfc2217_receive(&client->telnet, bytes + at, size - at, &client->data, &client->output);
        if (client->data.size > 0 && settings_admit(client))
            unit_send(client->unit, client->data.data, client->data.size);
    }
}

static void on_readable(evutil_socket_t socket, short what, void *context)
{
    (void)what;
    client_t *client = context;
    uint8_t bytes[PIECE_SIZE];
    loop_catch_up(client->loop);
    ssize_t size = recv(socket, bytes, sizeof bytes, 0);
    if (size > 0 && !client->unplugged)
        take_input(client, bytes, (size_t)size);
    else if (size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR))
        client->gone = true;
    loop_settle(client->loop);
}

// What a closed socket refuses is dropped; the client's own last bytes are still read.
static void flush(client_t *client)
{
    if (client->blocked)
        return;
    if (client->raw)
        buffer_append(&client->output, client->held.data, client->held.size);
    else if (!client->telnet.suspended)
        rfc2217_send(client->held.data, client->held.size, &client->output);
    if (!client->telnet.suspended)
        buffer_clear(&client->held);
    if (client->output.size == 0)
        return;
    ssize_t sent = send(client->socket, client->output.data, client->output.size, MSG_NOSIGNAL);
    client->reset |= sent < 0 && errno == ECONNRESET;
    if (sent >= 0)
        buffer_consume(&client->output, (size_t)sent);
    else if (errno != EAGAIN && errno != EINTR)
        buffer_clear(&client->output);
    client->blocked = client->output.size > 0;
    if (client->blocked)
        event_add(client->writable, NULL);
}

static void on_writable(evutil_socket_t socket, short what, void *context)
{
    (void)socket, (void)what;
    client_t *client = context;
    client->blocked = false;
    loop_catch_up(client->loop);
    loop_settle(client->loop);
}

static void queue_output(client_t *client, const uint8_t *bytes, size_t size)
{
    if (client->held.size + size > OUTPUT_LIMIT)
        flush(client);
    bool losing = client->held.size + size > OUTPUT_LIMIT;
    if (losing && !client->losing)
        unit_diagnose(client->unit, "host-not-reading",
                      "the network client has left more than %d MiB unread, so the device's bytes "
                      "are being lost; read the replies",
                      OUTPUT_LIMIT >> 20);
    client->losing = losing;
    if (!losing)
        buffer_append(&client->held, bytes, size);
}

static void on_event(void *context, const event_t *event)
{
    client_t *client = context;
    if (event->unit != client->unit)
        return;
    if (event->kind == EVENT_STATE)
        client->unplugged |= strcmp(event->name, "unplug") == 0;
    if (event->kind == EVENT_STATE || client->unplugged || !settings_admit(client))
        return;
    for (size_t at = 0; at < event->size; at += PIECE_SIZE)
        queue_output(client, event->bytes + at, min_size(event->size - at, PIECE_SIZE));
}

// A client that has only stopped sending, as `nc` does, still gets what the device has queued.
static bool has_ended(const client_t *client)
{
    return client->unplugged ||
           (client->gone && !client->blocked && unit_backlog(client->unit) == 0 &&
            unit_replied_by(client->unit) <= rig_now(loop_rig(client->loop)));
}

// A mirror's board is paced by its own port, and must see no gap that the client did not make.
static bool line_has_room(const unit_t *unit)
{
    return unit_backlog(unit) <
           (unit_info(unit)->role == ROLE_MIRROR ? MIRROR_BACKLOG : LINE_BACKLOG);
}

static void on_settle(void *context)
{
    client_t *client = context;
    flush(client);
    // Telnet's answers cannot be dropped, so a client that leaves them unread is not read either.
    bool reading =
        !client->gone && line_has_room(client->unit) && client->output.size < 3 * OUTPUT_LIMIT;
    if (reading && !client->reading)
        event_add(client->readable, NULL);
    else if (!reading && client->reading)
        event_del(client->readable);
    client->reading = reading;
    if (has_ended(client))
        event_active(client->ending, EV_TIMEOUT, 0);
}

static void on_ending(evutil_socket_t none, short what, void *context)
{
    (void)none, (void)what;
    client_t *client = context;
    loop_t *loop = client->loop;
    loop_catch_up(loop);
    client->ended(client->context);
    loop_settle(loop);
}

client_t *client_open(loop_t *loop, unit_t *unit, int socket, bool raw, loop_callback_t *ended,
                      void *context)
{
    client_t *client = allocate(1, sizeof *client);
    *client = (client_t){loop, unit, socket, raw, ended, context};
    setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    setsockopt(socket, SOL_SOCKET, SO_KEEPALIVE, &(int){1}, sizeof(int));
    if (!raw)
        rfc2217_init(&client->telnet, unit_spec(unit)->desc->baud, &client->output);

    struct event_base *base = loop_base(loop);
    client->readable = event_new(base, socket, EV_READ | EV_PERSIST, on_readable, client);
    client->writable = event_new(base, socket, EV_WRITE, on_writable, client);
    client->ending = evtimer_new(base, on_ending, client);
    loop_add_hook(loop, on_settle, client);
    rig_listen(loop_rig(loop), EVENT_MASK(EVENT_DEVICE_BYTES) | EVENT_MASK(EVENT_STATE), on_event,
               client);
    return client;
}

void client_close(client_t *client)
{
    rig_unlisten(loop_rig(client->loop), on_event, client);
    loop_remove_hook(client->loop, on_settle, client);
    event_free(client->readable);
    event_free(client->writable);
    event_free(client->ending);
    close(client->socket);
    buffer_free(&client->data);
    buffer_free(&client->held);
    buffer_free(&client->output);
    free(client);
}

// Asked of the socket each time: libevent spins on EV_CLOSED for one that was reset. A reset that
// follows an orderly close is EPIPE, and gives nothing up.
client_presence_t client_presence(client_t *client)
{
    struct pollfd hung_up = {.fd = client->socket, .events = POLLRDHUP};
    if (client->gone)
        return CLIENT_GONE;
    if (poll(&hung_up, 1, 0) != 1)
        return CLIENT_PRESENT;
    int error = 0;
    getsockopt(client->socket, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){sizeof error});
    client->reset |= error == ECONNRESET;
    return client->reset && !line_has_room(client->unit) ? CLIENT_ABORTED : CLIENT_LEAVING;
}
