// One port's life: plugged and unplugged, opened and closed.
#include <errno.h>
#include <string.h>

#include "sim/system/pty/internal.h"

static const char *fix_for_pty(int cause)
{
    if (cause == EMFILE)
        return "each device needs two descriptors, so raise \"ulimit -n\" or use fewer devices";
    return cause == ENOSPC ? "raise kernel.pty.max, or use fewer devices"
                           : "check that /dev/pts is mounted";
}

bool port_plug(port_t *port, problem_t *problem)
{
    ports_t *ports = port->ports;
    const unit_spec_t *spec = unit_spec(port->unit);
    if (!pty_open(&port->pty, spec->desc->baud))
        return problem_set(problem, "cannot make a pseudo-terminal for %s: %s; %s", spec->id,
                           strerror(errno), fix_for_pty(errno));
    adapter_start(port);
    port->watch = watcher_add(ports->watcher, port->pty.name);
    if (port->watch < 0)
        problem_set(problem, "cannot watch the port of %s: %s; raise fs.inotify.max_user_watches",
                    spec->id, strerror(errno));
    if (port->watch < 0 || !port_link_make(port->path, port->pty.name, problem)) {
        pty_close(&port->pty);
        return false;
    }
    struct event_base *base = loop_base(ports->loop);
    port->readable =
        event_new(base, port->pty.master, EV_READ | EV_PERSIST, port_on_readable, port);
    port->writable = event_new(base, port->pty.master, EV_WRITE, port_on_writable, port);
    event_add(port->readable, NULL);
    port->plugged = port->reading = true;
    return true;
}

void port_plug_again(port_t *port)
{
    problem_t problem;
    if (!port_plug(port, &problem))
        unit_diagnose(port->unit, "port-failed", "%s", problem.text);
    guests_tell(port);
}

// Closing the master hangs the slave up, as the kernel does to an adapter that is pulled out.
void port_unplug(port_t *port)
{
    ports_t *ports = port->ports;
    if (!port->plugged)
        return;
    port_link_remove(port->path);
    event_free(port->readable);
    event_free(port->writable);
    watcher_remove(ports->watcher, port->watch);
    pty_close(&port->pty);
    for (call_t *call; (call = port->adapter.calls);)
        call_answer(ports, call, call->written > 0 ? call->written : -EIO, 0);
    buffer_free(&port->input);
    buffer_free(&port->output);
    port_set_put(&ports->due, port->index, false);
    port_set_put(&ports->held, port->index, false);
    port_set_put(&ports->unflushed, port->index, false);
    *port = (port_t){ports, port->unit, port->index, port->path};
}

static void note_last_close(port_t *port)
{
    port->hosts.count = 0;
    port->hosts.left = port->hosts.soiled = true;
    port_drop_output(port);
}

static void recount_hosts(port_t *port)
{
    int watcher = port->ports->watcher;
    watcher_remove(watcher, port->watch);
    bool has_host = pty_has_host(&port->pty);
    port->watch = watcher_add(watcher, port->pty.name);
    port->hosts.writable = true;
    port->adapter.announced = 0;
    port->hosts.uncounted = has_host;
    port->hosts.came |= has_host;
    if (has_host)
        port->hosts.count = 1;
    else
        note_last_close(port);
}

// The kernel also gives a pty that is hung up its first settings back, where an adapter keeps its.
void port_revive(port_t *port)
{
    if (!pty_is_hung_up(&port->pty))
        return;
    recount_hosts(port);
    pty_set_mode(&port->pty, &port->adapter.mode);
    port_set_put(&port->ports->due, port->index, true);
}

void port_note_news(port_t *port, watch_news_t news)
{
    hosts_seen_t *hosts = &port->hosts;
    switch (news) {
    case WATCH_OPENED:
        hosts->came |= hosts->count++ == 0;
        adapter_note_open(port);
        break;
    case WATCH_WRITER_CLOSED:
    case WATCH_READER_CLOSED:
        hosts->writable |= news == WATCH_WRITER_CLOSED;
        if (hosts->uncounted)
            recount_hosts(port);
        else if (--hosts->count <= 0)
            note_last_close(port);
        break;
    case WATCH_NEW_NAME:
        break;
    case WATCH_LOST_TRACK:
        recount_hosts(port);
        break;
    }
    port_set_put(&port->ports->due, port->index, true);
}

void port_set_connected(port_t *port, bool connected)
{
    if (port_set_has(&port->ports->connected, port->index) == connected)
        return;
    port_set_put(&port->ports->connected, port->index, connected);
    if (connected)
        unit_host_opened(port->unit);
    else
        unit_host_closed(port->unit);
}
