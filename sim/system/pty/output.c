// From the device to the host. A host that reads loses nothing; one that does not holds up nothing.
#include <unistd.h>

#include "sim/system/pty/internal.h"

enum {
    // With this much queued behind a full pty, the host's requests wait. A deaf host loses the
    // rest.
    QUEUE_LIMIT = 256 << 10,

    // What can pile up while the clock jumps, or in answer to one slice of input.
    BURST_LIMIT = 16 << 20,
};

// A host that takes nothing from a full pty for this long is not reading.
#define PATIENCE MILLISECONDS(500)

static void give_up_on_host(port_t *port)
{
    if (!port->host_is_deaf)
        unit_diagnose(port->unit, "host-not-reading",
                      "the host has the port open but is not reading it, and the port's buffer is "
                      "full, so the device's bytes get lost; read every reply and report");
    port->host_is_deaf = true;
}

bool port_output_is_backed_up(const port_t *port)
{
    return port->output.size >= QUEUE_LIMIT && !port->host_is_deaf;
}

void port_queue_output(port_t *port, const event_t *event)
{
    if (port->hosts.count == 0 || event->time < port->quiet_until)
        return;
    if (!port_set_has(&port->ports->unflushed, port->index)) {
        port_set_put(&port->ports->unflushed, port->index, true);
        port->output_admitted = port->answering || adapter_admits(port);
    }
    if (port->output.size >= BURST_LIMIT)
        give_up_on_host(port);
    if (port->output_admitted && !(port->host_is_deaf && port->output.size >= QUEUE_LIMIT))
        buffer_append(&port->output, event->bytes, event->size);
}

// True if the host has made room.
static bool write_output(port_t *port)
{
    buffer_t *output = &port->output;
    ssize_t size = output->size == 0       ? 0
                   : port->ports->lockstep ? pty_hand_over(&port->pty, output->data, output->size)
                                           : write(port->pty.master, output->data, output->size);
    if (size < 0)
        return false;
    buffer_consume(output, (size_t)size);
    port->adapter.handed += (uint32_t)size;
    if (output->size == 0 && output->capacity > QUEUE_LIMIT)
        buffer_free(output);
    port->host_is_deaf = false;
    return true;
}

static void await_room(port_t *port)
{
    port->blocked = port->output.size > 0 || port->input.size > 0;
    struct timeval patience = {.tv_usec = PATIENCE / MICROSECONDS(1)};
    if (port->blocked)
        event_add(port->writable, port->host_is_deaf ? NULL : &patience);
    port->deaf_at = rig_now(loop_rig(port->ports->loop)) + PATIENCE;
}

// The host's time is the rig's, so the patience is counted in that.
bool port_output_can_go_on(const port_t *port)
{
    if (!port->blocked)
        return false;
    waiter_t *waiter = &port->ports->waiter;
    if (port->output.size == 0 || poll(&(struct pollfd){port->pty.master, POLLOUT}, 1, 0) > 0)
        return true;
    if (port->host_is_deaf)
        return false;
    waiter->deadline = earlier(waiter->deadline, port->deaf_at);
    return rig_now(loop_rig(port->ports->loop)) >= port->deaf_at;
}

void port_resume_output(port_t *port)
{
    if (!write_output(port))
        give_up_on_host(port);
    await_room(port);
    port_set_put(&port->ports->due, port->index, true);
}

void port_flush_output(port_t *port)
{
    if (port->blocked)
        return;
    write_output(port);
    await_room(port);
}

void port_drop_output(port_t *port)
{
    if (port->blocked && port->output.size > 0)
        give_up_on_host(port);
    port_drop_unread(port);
}

void port_drop_unread(port_t *port)
{
    if (port->input.size > 0) // it waited for the replies to be read
        port_set_put(&port->ports->due, port->index, true);
    event_del(port->writable);
    port->blocked = port->host_is_deaf = false;
    buffer_free(&port->output);
    pty_drop_unread(&port->pty);
}

void port_on_writable(evutil_socket_t master, short what, void *context)
{
    (void)master;
    port_t *port = context;
    ports_t *ports = port->ports;
    if (ports_defer(ports))
        return;
    loop_catch_up(ports->loop);
    ports_read_news(ports);
    if (port->blocked) {
        if (!write_output(port) && (what & EV_TIMEOUT))
            give_up_on_host(port);
        await_room(port);
        port_set_put(&ports->due, port->index, true);
    }
    ports_serve_due(ports);
    loop_settle(ports->loop);
}
