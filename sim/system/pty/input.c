// From the host to the device: bytes, opens and closes.
#include <errno.h>
#include <unistd.h>

#include "sim/system/pty/internal.h"

enum {
    PTY_CHUNK = 4095, // the most that one read of a pty gives

    // Past this much on the line, bytes stay in the pty, which holds the host back.
    BACKLOG_LIMIT = 4096,

    // A close or a call comes after all that was written, so that is taken at once.
    EAGER_BACKLOG_LIMIT = 128 << 10,

    // A mirror's board is paced by its own port, and must see no gap that the host did not make.
    MIRROR_BACKLOG_LIMIT = 1 << 20,

    // A few bytes can ask for a whole picture, so the replies are weighed after each slice.
    SLICE = 512,

    ACKNOWLEDGEMENT_SIZE = 1, // a device may send this much before a command is complete
};

// Long enough for a device to answer the last bytes of a host that has gone.
#define LAST_REPLY_TIME MILLISECONDS(5)

typedef struct {
    size_t size; // in the scratch buffer
    bool dry;    // the pty was seen to be empty
    bool broken;
} intake_t;

bool port_is_mirrored(const port_t *port)
{
    return unit_info(port->unit)->role == ROLE_MIRROR;
}

// A mirror's backlog may be the board's, whose end is not known.
nanos_t port_least_wait(const port_t *port)
{
    return port_is_mirrored(port) ? MILLISECONDS(1) : 1;
}

static size_t backlog_limit(const port_t *port, bool eager)
{
    if (port_is_mirrored(port))
        return MIRROR_BACKLOG_LIMIT;
    return eager ? EAGER_BACKLOG_LIMIT : BACKLOG_LIMIT;
}

static bool has_room(const port_t *port, bool eager)
{
    return port->input.size == 0 && unit_backlog(port->unit) < backlog_limit(port, eager);
}

static intake_t read_pty(port_t *port, bool eager, bool thorough)
{
    bool paced = !eager && rig_settings(loop_rig(port->ports->loop))->wire_timing;
    size_t most = paced ? BACKLOG_LIMIT : PORT_READ_SIZE;
    intake_t intake = {0};
    while (intake.size < most) {
        ssize_t size =
            read(port->pty.master, port->ports->scratch + intake.size, most - intake.size);
        if (size <= 0) {
            intake.dry = true;
            intake.broken = size < 0 && errno == EIO;
            break;
        }
        intake.size += (size_t)size;
        if (size < PTY_CHUNK && !thorough)
            break;
    }
    return intake;
}

// While replies are backed up, input waits for the host to read them. It stops only after a byte
// that brought a whole reply, because a pause inside a command would look like the host's time-out.
static void deliver(port_t *port)
{
    port->answering = true;
    while (port->input.size > 0) {
        bool backed_up = port_output_is_backed_up(port);
        if (backed_up && port->between_commands)
            break;
        size_t size = backed_up ? 1 : min_size(port->input.size, SLICE), queued = port->output.size;
        port->quiet_until = earlier(port->quiet_until, unit_sent_by(port->unit));
        unit_send(port->unit, port->input.data, size);
        buffer_consume(&port->input, size);
        port->between_commands = size == 1 && port->output.size > queued + ACKNOWLEDGEMENT_SIZE;
    }
    port->answering = false;
}

static void admit(port_t *port, const uint8_t *bytes, size_t size)
{
    port->adapter.taken += (uint32_t)size;
    if (port->adapter.in_break)
        unit_diagnose(port->unit, "baud-mismatch",
                      "the host wrote while it held the line in a break, so bytes were lost; end "
                      "the break first");
    else
        buffer_append(&port->input, bytes, size);
}

void port_take(port_t *port, const uint8_t *bytes, size_t size)
{
    if (size > 0 && adapter_admits(port))
        admit(port, bytes, size);
    deliver(port);
}

// For a vacant port. It comes before any slow work, because the next host may be opening it.
// A host that cannot write, such as stty, opened the port only to set it up for the next.
static void clean_up(port_t *port, bool dry, bool closing)
{
    hosts_seen_t *hosts = &port->hosts;
    if (hosts->soiled && dry && !hosts->left) {
        adapter_reset(port, !hosts->writable);
        hosts->soiled = hosts->writable = false;
    } else if (closing) {
        pty_unlock(&port->pty);
    }
}

// A real close waits for the line, so the next host would not see the replies to what is on it.
static void drop_last_replies(port_t *port)
{
    buffer_clear(&port->output);
    if (unit_backlog(port->unit) > 0)
        port->quiet_until = unit_sent_by(port->unit) + LAST_REPLY_TIME;
}

// A close whose place among the bytes is unknown goes untold, or the device would judge one host
// by the other's commands.
static void finish_close(port_t *port, bool vacant, bool dry)
{
    if (vacant || (dry && !port->hosts.mingled))
        port_set_connected(port, false);
    port->hosts.mingled = false;
    port_set_connected(port, port->hosts.count > 0);
}

// A held port is looked at again with half of its line still busy, so the line never has a gap.
static void plan_next_look(port_t *port)
{
    ports_t *ports = port->ports;
    size_t backlog = unit_backlog(port->unit);
    bool full = backlog >= backlog_limit(port, false), reading = !full && port->input.size == 0;
    if (reading && !port->reading)
        event_add(port->readable, NULL);
    else if (!reading && port->reading)
        event_del(port->readable);
    port->reading = reading;

    bool held = full || (port->hosts.left && backlog > 0);
    nanos_t look = port->adapter.next_look;
    if (held) {
        nanos_t now = rig_now(loop_rig(ports->loop)), busy = unit_sent_by(port->unit) - now;
        look = earlier(look, now + later(full ? busy / 2 : busy, port_least_wait(port)));
    } else if (port->hosts.left && reading && ports->lockstep) {
        port_set_put(&ports->due, port->index, true);
    } else if (port->hosts.left && reading) {
        event_active(port->readable, EV_READ, 0);
    }
    port_set_put(&ports->held, port->index, look != NEVER);
    ports->waiter.deadline = earlier(ports->waiter.deadline, look);
}

// The slave that we hold is lost if a host locks the port during a recount.
static void replace_pty(port_t *port)
{
    port_unplug(port);
    port_set_connected(port, false);
    guests_tell(port);
    port_plug_again(port);
}

void port_serve(port_t *port, bool thorough)
{
    hosts_seen_t *hosts = &port->hosts;
    if (hosts->left)
        port_revive(port);
    bool closing = hosts->left, eager = closing || port->adapter.calls;
    hosts->left = false;

    intake_t intake = {0};
    if (has_room(port, eager))
        intake = read_pty(port, eager, thorough || eager);
    if (intake.broken) {
        replace_pty(port);
        return;
    }
    if (intake.size > 0 || closing)
        ports_read_news(port->ports);
    if (intake.size > 0 && hosts->count == 0 && !closing && !hosts->left)
        port_note_news(port, WATCH_LOST_TRACK); // somebody wrote them
    if (hosts->came)
        port_set_connected(port, true);
    hosts->came = false;
    bool admitted = intake.size > 0 && adapter_admits(port), vacant = hosts->count == 0;
    if (vacant)
        clean_up(port, intake.dry, closing);

    if (admitted)
        admit(port, port->ports->scratch, intake.size);
    deliver(port);
    if (vacant && closing)
        drop_last_replies(port);

    hosts->mingled |= intake.size > 0 && (closing || hosts->left) && !vacant;
    if (closing && !hosts->left && (intake.dry || !vacant))
        finish_close(port, vacant, intake.dry);
    else
        hosts->left |= closing;
    adapter_follow(port);
    plan_next_look(port);
}

void port_on_readable(evutil_socket_t master, short what, void *context)
{
    (void)master, (void)what;
    port_t *port = context;
    ports_t *ports = port->ports;
    if (ports_defer(ports))
        return;
    loop_catch_up(ports->loop);
    if (port->plugged) // a step may have unplugged it just now
        port_serve(port, false);
    ports_serve_due(ports);
    loop_settle(ports->loop);
}
