// From the host to the device: bytes, opens and closes, and the preloaded library's requests.
#include <errno.h>
#include <unistd.h>

#include "sim/port/internal.h"
#include "sim/port/pty_notes.h"

enum {
    PTY_CHUNK = 4095, // the most that one read of a pty gives

    // Past this much on the line, bytes stay in the pty, which holds the host back.
    BACKLOG_LIMIT = 4096,

    // A host that has closed the port cannot be held back, but the next one can.
    CLOSING_BACKLOG_LIMIT = 128 << 10,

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
    line_settings_t settings;
} intake_t;

static bool is_mirrored(const port_t *port)
{
    return unit_info(port->unit)->role == ROLE_MIRROR;
}

static size_t backlog_limit(const port_t *port, bool closing)
{
    if (is_mirrored(port))
        return MIRROR_BACKLOG_LIMIT;
    return closing ? CLOSING_BACKLOG_LIMIT : BACKLOG_LIMIT;
}

static bool has_room(const port_t *port, bool closing)
{
    return port->input.size == 0 && unit_backlog(port->unit) < backlog_limit(port, closing);
}

static intake_t read_pty(port_t *port, bool closing, bool thorough)
{
    bool paced = !closing && rig_settings(loop_rig(port->ports->loop))->wire_timing;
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
    if (intake.size > 0)
        intake.settings = pty_host_settings(&port->pty);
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
        size_t size = backed_up ? 1 : earlier(port->input.size, SLICE), queued = port->output.size;
        port->quiet_until = earlier(port->quiet_until, unit_sent_by(port->unit));
        unit_send(port->unit, port->input.data, size);
        buffer_consume(&port->input, size);
        port->between_commands = size == 1 && port->output.size > queued + ACKNOWLEDGEMENT_SIZE;
    }
    port->answering = false;
}

// A host that cannot write, such as stty, opened the port only to set it up for the next.
static void reset(port_t *port)
{
    pty_reset(&port->pty, !port->hosts.writable);
    port->hosts.soiled = port->hosts.writable = false;
    port->requests = 0;
}

// Whether every byte so far came from hosts that have gone. The preloaded library keeps a newcomer
// inside its open call until it is answered.
static bool is_vacant(const port_t *port)
{
    const hosts_seen_t *hosts = &port->hosts;
    return hosts->count == 0 ||
           (hosts->count == 1 && hosts->soiled && port->requests & REQUEST_FRESH);
}

// For a vacant port. It comes before any slow work, because the next host may be opening it.
static void clean_up(port_t *port, bool dry, bool closing)
{
    const hosts_seen_t *hosts = &port->hosts;
    if (hosts->count > 0)
        port_drop_output(port);
    if (hosts->soiled && dry && !hosts->left)
        reset(port);
    else if (closing)
        pty_unlock(&port->pty);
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

static void answer_requests(port_t *port, bool dry)
{
    bool drained = dry && port->input.size == 0 && unit_backlog(port->unit) == 0;
    unsigned answered = port->requests & (drained ? REQUEST_BITS : REQUEST_FRESH | REQUEST_READ);
    if (answered)
        pty_answer(&port->pty, answered);
    port->requests &= ~answered;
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

    bool unfinished = port->requests || port->hosts.left;
    bool held = full || (unfinished && backlog > 0);
    port_set_put(&ports->held, port->index, held);
    if (held) {
        nanos_t now = rig_now(loop_rig(ports->loop)), busy = unit_sent_by(port->unit) - now;
        nanos_t wait = full ? busy / 2 : busy;
        nanos_t least = is_mirrored(port) ? MILLISECONDS(1) : 1; // its backlog may be the board's
        ports->waiter.deadline = earlier(ports->waiter.deadline, now + later(wait, least));
    } else if (unfinished && reading) {
        event_active(port->readable, EV_READ, 0);
    }
}

// The slave that we hold is lost if a host locks the port during a recount.
static void replace_pty(port_t *port)
{
    port_unplug(port);
    port_set_connected(port, false);
    port_plug_again(port);
}

void port_serve(port_t *port, bool thorough)
{
    hosts_seen_t *hosts = &port->hosts;
    if (hosts->calling)
        port->requests = pty_requests(&port->pty);
    bool closing = hosts->left;
    hosts->left = hosts->calling = false;

    intake_t intake = {0};
    if (has_room(port, closing))
        intake = read_pty(port, closing, thorough || closing || port->requests);
    if (intake.broken) {
        replace_pty(port);
        return;
    }
    if (intake.size > 0 || closing || port->requests & REQUEST_FRESH)
        ports_read_news(port->ports);
    if (intake.size > 0 && hosts->count == 0 && !closing && !hosts->left)
        port_note_news(port, WATCH_LOST_TRACK); // somebody wrote them
    bool vacant = is_vacant(port);
    if (vacant)
        clean_up(port, intake.dry, closing);

    if (hosts->came)
        port_set_connected(port, true);
    hosts->came = false;
    if (intake.size > 0 && line_settings_admit(port->unit, &intake.settings))
        buffer_append(&port->input, port->ports->scratch, intake.size);
    deliver(port);
    if (vacant && (closing || hosts->count > 0))
        drop_last_replies(port);

    hosts->mingled |= intake.size > 0 && (closing || hosts->left) && !vacant;
    if (closing && !hosts->left && (intake.dry || !vacant))
        finish_close(port, vacant, intake.dry);
    else
        hosts->left |= closing;
    answer_requests(port, intake.dry);
    plan_next_look(port);
}

void port_on_readable(evutil_socket_t master, short what, void *context)
{
    (void)master, (void)what;
    port_t *port = context;
    ports_t *ports = port->ports;
    loop_catch_up(ports->loop);
    if (port->plugged) // a step may have unplugged it just now
        port_serve(port, false);
    ports_serve_due(ports);
    loop_settle(ports->loop);
}
