// Serves the ports one thing at a time, for hosts on the virtual clock.
#include "sim/system/pty/internal.h"

void ports_set_lockstep(ports_t *ports, bool lockstep)
{
    ports->lockstep = lockstep;
    evtimer_add(ports->next_turn, &(struct timeval){0});
    for (port_t *port = ports->all; port < ports->all + ports->count; port++) {
        if (port->blocked)
            event_active(port->writable, EV_WRITE, 0);
    }
}

bool ports_defer(ports_t *ports)
{
    if (!ports->lockstep)
        return false;
    loop_catch_up(ports->loop);
    loop_settle(ports->loop);
    return true;
}

static port_t *find_unblocked(const ports_t *ports)
{
    for (size_t i = 0; i < ports->connected.count; i++) {
        port_t *port = &ports->all[ports->connected.members[i]];
        if (port_output_can_go_on(port))
            return port;
    }
    return NULL;
}

bool ports_have_work(ports_t *ports)
{
    if (ports->unflushed.count > 0 || ports->due.count > 0 || ports->knocked)
        return true;
    size_t count = ports_list_probes(ports);
    ports->probes[count++] = (struct pollfd){ports->watcher, POLLIN};
    ports->probes[count++] = (struct pollfd){ports->sockets, POLLIN};
    return poll(ports->probes, count, 0) != 0 || find_unblocked(ports);
}

void ports_step(ports_t *ports)
{
    if (ports->unflushed.count > 0) {
        port_flush_output(&ports->all[port_set_take(&ports->unflushed)]);
        return;
    }
    ports_read_news(ports);
    ports_find_input(ports);
    port_t *unblocked = find_unblocked(ports);
    if (ports->due.count > 0)
        port_serve(&ports->all[port_set_take(&ports->due)], true);
    else if (ports->knocked)
        guests_answer_knocks(ports);
    else if (unblocked)
        port_resume_output(unblocked);
    else
        guests_hear_one(ports);
}

int ports_find_terminal(const ports_t *ports, const struct stat *terminal)
{
    for (size_t i = 0; i < ports->connected.count; i++) {
        const port_t *port = &ports->all[ports->connected.members[i]];
        struct stat own;
        if (port->plugged && fstat(port->pty.slave, &own) == 0 && own.st_dev == terminal->st_dev &&
            own.st_rdev == terminal->st_rdev)
            return port->pty.slave;
    }
    return -1;
}
