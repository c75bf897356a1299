// All of a rig's ports. The work of each turn grows with the busy ones alone.
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <unistd.h>

#include "sim/files/disk/files.h"
#include "sim/system/pty/internal.h"

// Hosts that reopen without a pause keep making news, which then waits for the next turn.
enum { EXTRA_SERVINGS = 16 };

static void on_news(void *context, int watch, watch_news_t news)
{
    ports_t *ports = context;
    if (news == WATCH_NEW_NAME || news == WATCH_LOST_TRACK) {
        ports->knocked = true;
        evtimer_add(ports->next_turn, &(struct timeval){0});
    }
    for (port_t *port = ports->all; port < ports->all + ports->count; port++) {
        if (port->plugged && (port->watch == watch || news == WATCH_LOST_TRACK))
            port_note_news(port, news);
    }
}

void ports_read_news(ports_t *ports)
{
    watcher_read(ports->watcher, on_news, ports);
}

void ports_serve_due(ports_t *ports)
{
    for (size_t left = ports->due.count + EXTRA_SERVINGS; left > 0 && ports->due.count > 0; left--)
        port_serve(&ports->all[port_set_take(&ports->due)], true);
    if (ports->due.count > 0)
        evtimer_add(ports->next_turn, &(struct timeval){0});
}

static void take_turn(evutil_socket_t watcher, short what, void *context)
{
    (void)watcher, (void)what;
    ports_t *ports = context;
    if (ports_defer(ports))
        return;
    loop_catch_up(ports->loop);
    ports_read_news(ports);
    ports_serve_due(ports);
    if (ports->knocked)
        guests_answer_knocks(ports);
    loop_settle(ports->loop);
}

static void take_calls(evutil_socket_t sockets, short what, void *context)
{
    (void)sockets, (void)what;
    ports_t *ports = context;
    if (ports_defer(ports))
        return;
    loop_catch_up(ports->loop);
    guests_hear(ports);
    loop_settle(ports->loop);
}

bool ports_stand_still(const ports_t *ports)
{
    return loop_scheduler(ports->loop)->paused && !ports->lockstep;
}

static void look_at_held(waiter_t *waiter)
{
    ports_t *ports = (ports_t *)waiter;
    bool changed = ports->stood_still != ports_stand_still(ports);
    ports->stood_still = ports_stand_still(ports);
    if (!changed && rig_now(loop_rig(ports->loop)) < waiter->deadline)
        return;
    waiter->deadline = NEVER;
    while (ports->held.count > 0)
        port_set_put(&ports->due, port_set_take(&ports->held), true);
    if (ports->lockstep)
        scheduler_stir(loop_scheduler(ports->loop));
    else
        ports_serve_due(ports);
}

static void flush_outputs(void *context)
{
    ports_t *ports = context;
    while (ports->unflushed.count > 0 && !ports->lockstep)
        port_flush_output(&ports->all[port_set_take(&ports->unflushed)]);
}

static void follow_state(port_t *port)
{
    ports_t *ports = port->ports;
    bool plugged = unit_info(port->unit)->plugged;
    if (!plugged && port->plugged) {
        if (ports->lockstep) { // the hang-up wakes hosts, which must not race the launcher
            port->plugged = false;
            guests_tell(port);
            port->plugged = true;
        }
        port_unplug(port);
        port_set_connected(port, false); // an unplugged unit's model does not run for this
        guests_tell(port);
    } else if (plugged && !port->plugged) {
        port_plug_again(port);
    }
    // A restore puts other bytes on the line.
    port->quiet_until = 0;
    if (port_set_has(&ports->held, port->index))
        ports->waiter.deadline = rig_now(loop_rig(ports->loop));
}

static void on_event(void *context, const event_t *event)
{
    port_t *port = &((ports_t *)context)->all[unit_info(event->unit)->index];
    scheduler_stir(loop_scheduler(port->ports->loop));
    if (event->kind == EVENT_DEVICE_BYTES)
        port_queue_output(port, event);
    else if (!strcmp(event->name, "plug") || !strcmp(event->name, "unplug") ||
             !strcmp(event->name, "restore"))
        follow_state(port);
}

static bool start_watching(ports_t *ports, problem_t *problem)
{
    ports->watcher = watcher_open();
    if (ports->watcher < 0)
        return problem_set(problem,
                           "cannot watch the ports: %s; raise fs.inotify.max_user_instances",
                           strerror(errno));
    struct event_base *base = loop_base(ports->loop);
    ports->news = event_new(base, ports->watcher, EV_READ | EV_PERSIST, take_turn, ports);
    ports->next_turn = evtimer_new(base, take_turn, ports);
    event_add(ports->news, NULL);
    watcher_add_folder(ports->watcher, ports_dir(ports));
    return true;
}

static bool start_listening(ports_t *ports, problem_t *problem)
{
    ports->sockets = epoll_create1(EPOLL_CLOEXEC);
    if (ports->sockets < 0)
        return problem_set(problem, "cannot listen for hosts: %s; raise \"ulimit -n\"",
                           strerror(errno));
    ports->calling =
        event_new(loop_base(ports->loop), ports->sockets, EV_READ | EV_PERSIST, take_calls, ports);
    event_add(ports->calling, NULL);
    return true;
}

static bool plug_all(ports_t *ports, problem_t *problem)
{
    for (size_t i = 0; i < ports->count; i++) {
        unit_t *unit = rig_unit(loop_rig(ports->loop), i);
        ports->all[i] = (port_t){ports, unit, i, path_join(ports_dir(ports), unit_spec(unit)->id)};
        if (unit_info(unit)->plugged && !port_plug(&ports->all[i], problem))
            return false;
    }
    return true;
}

ports_t *ports_open(loop_t *loop, const char *dir, problem_t *problem)
{
    size_t count = rig_unit_count(loop_rig(loop));
    ports_t *ports = allocate(1, sizeof *ports);
    *ports = (ports_t){
        .waiter = {look_at_held, NEVER},
        .loop = loop,
        .watcher = -1,
        .sockets = -1,
        .all = allocate(count, sizeof(port_t)),
        .count = count,
        .connected = port_set_create(count),
        .due = port_set_create(count),
        .held = port_set_create(count),
        .unflushed = port_set_create(count),
        .probes = allocate(count + 2, sizeof(struct pollfd)),
        .scratch = allocate(PORT_READ_SIZE, 1),
    };
    if (!port_folder_take(&ports->folder, dir, problem) || !start_watching(ports, problem) ||
        !start_listening(ports, problem) || !plug_all(ports, problem)) {
        ports_close(ports);
        return NULL;
    }
    rig_listen(loop_rig(loop), EVENT_MASK(EVENT_DEVICE_BYTES) | EVENT_MASK(EVENT_STATE), on_event,
               ports);
    scheduler_add_waiter(loop_scheduler(loop), &ports->waiter);
    loop_add_hook(loop, flush_outputs, ports);
    return ports;
}

void ports_close(ports_t *ports)
{
    if (!ports)
        return;
    loop_remove_hook(ports->loop, flush_outputs, ports);
    scheduler_remove_waiter(loop_scheduler(ports->loop), &ports->waiter);
    rig_unlisten(loop_rig(ports->loop), on_event, ports);
    for (size_t i = 0; i < ports->count; i++) {
        port_unplug(&ports->all[i]);
        free(ports->all[i].path);
    }
    guests_dismiss(ports);
    if (ports->sockets >= 0) {
        event_free(ports->calling);
        close(ports->sockets);
    }
    if (ports->watcher >= 0) {
        event_free(ports->news);
        event_free(ports->next_turn);
        watcher_close(ports->watcher);
    }
    port_folder_release(&ports->folder);
    port_set_free(&ports->connected);
    port_set_free(&ports->due);
    port_set_free(&ports->held);
    port_set_free(&ports->unflushed);
    free(ports->scratch);
    free(ports->probes);
    free(ports->all);
    free(ports);
}

const char *ports_dir(const ports_t *ports)
{
    return ports->folder.path;
}

bool ports_dir_is_temporary(const ports_t *ports)
{
    return ports->folder.temporary;
}

const char *ports_path(const ports_t *ports, const unit_t *unit)
{
    return ports->all[unit_info(unit)->index].path;
}

// poll, unlike the loop's epoll, also waits for bytes that the kernel is still moving to a master.
size_t ports_list_probes(ports_t *ports)
{
    for (size_t i = 0; i < ports->connected.count; i++) {
        const port_t *port = &ports->all[ports->connected.members[i]];
        bool wanted = port->reading || !ports->lockstep;
        ports->probes[i] = (struct pollfd){wanted ? port->pty.master : -1, POLLIN};
    }
    return ports->connected.count;
}

void ports_find_input(ports_t *ports)
{
    size_t count = ports_list_probes(ports);
    if (count == 0 || poll(ports->probes, count, 0) == 0)
        return;
    for (size_t i = 0; i < count; i++) {
        if (ports->probes[i].revents)
            port_set_put(&ports->due, ports->connected.members[i], true);
    }
}

void ports_drain(ports_t *ports)
{
    if (ports->lockstep) {
        scheduler_stir(loop_scheduler(ports->loop));
        return;
    }
    ports_read_news(ports);
    ports_find_input(ports);
    ports_serve_due(ports);
    if (ports->guests)
        guests_hear(ports);
}
