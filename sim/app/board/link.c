#include "sim/app/board/link.h"

#include <poll.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/base/process/wall_clock.h"
#include "sim/files/disk/files.h"

// A host is held back only past this. In instant timing nothing else paces it, and the model would
// take each pause for a time-out that the board, with its line still busy, never sees.
enum { PENDING_ALLOWANCE = 1 << 20 };

#define CLOSING_PATIENCE SECONDS(5)
enum { CLOSING_LOOK_MS = 20 };

struct link {
    loop_t *loop;
    unit_t *unit;
    char *port;
    link_handlers_t handlers;
    serial_t *serial;
    struct event *readable, *writable;
    buffer_t pending, received;
};

static void disconnect(link_t *link)
{
    if (!link->serial)
        return;
    event_free(link->readable);
    event_free(link->writable);
    serial_close(link->serial);
    link->serial = NULL;
    buffer_clear(&link->pending);
    unit_set_board_backlog(link->unit, 0);
}

// A port that has vanished is also readable, and is dealt with there.
static void write_pending(link_t *link)
{
    problem_t problem;
    if (serial_write(link->serial, &link->pending, &problem) && link->pending.size > 0)
        event_add(link->writable, NULL);
    size_t size = link->pending.size;
    unit_set_board_backlog(link->unit, size - min_size(size, PENDING_ALLOWANCE));
}

static void on_writable(evutil_socket_t descriptor, short what, void *context)
{
    (void)descriptor, (void)what;
    link_t *link = context;
    write_pending(link);
    loop_catch_up(link->loop);
    loop_settle(link->loop);
}

static void on_readable(evutil_socket_t descriptor, short what, void *context)
{
    (void)descriptor, (void)what;
    link_t *link = context;
    problem_t problem;
    loop_catch_up(link->loop);
    buffer_clear(&link->received);
    if (!serial_read(link->serial, &link->received, &problem)) {
        disconnect(link);
        link->handlers.lost(link->handlers.context, problem.text);
    } else if (link->received.size > 0) {
        link->handlers.received(link->handlers.context, link->received.data, link->received.size);
    }
    loop_settle(link->loop);
}

static void on_host_bytes(void *context, const event_t *event)
{
    link_t *link = context;
    const link_handlers_t *handlers = &link->handlers;
    if (event->unit != link->unit || !link->serial ||
        (handlers->admits && !handlers->admits(handlers->context, event->bytes, event->size)))
        return;
    buffer_append(&link->pending, event->bytes, event->size);
    write_pending(link);
}

bool link_reopen(link_t *link, problem_t *problem)
{
    link->serial = serial_open(link->port, unit_spec(link->unit)->desc->baud, problem);
    if (!link->serial)
        return false;
    struct event_base *base = loop_base(link->loop);
    int descriptor = serial_descriptor(link->serial);
    link->readable = event_new(base, descriptor, EV_READ | EV_PERSIST, on_readable, link);
    link->writable = event_new(base, descriptor, EV_WRITE, on_writable, link);
    event_add(link->readable, NULL);
    return true;
}

static bool is_own_port(const simulator_t *simulator, const char *port)
{
    for (size_t i = 0; simulator->ports && i < rig_unit_count(simulator->rig); i++) {
        if (same_file(port, ports_path(simulator->ports, rig_unit(simulator->rig, i))))
            return true;
    }
    return false;
}

static bool may_join(const simulator_t *simulator, const unit_t *unit, const char *port,
                     problem_t *problem)
{
    if (unit_info(unit)->role != ROLE_MODEL)
        return problem_set(problem, "%s is given two ports; give each device one",
                           unit_spec(unit)->id);
    return !is_own_port(simulator, port) ||
           problem_set(problem, "%s is this simulator's own port; give the board's", port);
}

link_t *link_open(simulator_t *simulator, unit_t *unit, unit_role_t role, const char *port,
                  const link_handlers_t *handlers, problem_t *problem)
{
    link_t *link = allocate(1, sizeof *link);
    *link = (link_t){simulator->loop, unit, text_copy(port), *handlers};
    if (!may_join(simulator, unit, port, problem) || !link_reopen(link, problem)) {
        link_close(link);
        return NULL;
    }
    unit_set_role(unit, role);
    rig_listen(simulator->rig, EVENT_MASK(EVENT_HOST_BYTES), on_host_bytes, link);
    return link;
}

// A host may write and leave at once. What the board says meanwhile has nobody to go to.
static void finish_sending(link_t *link)
{
    problem_t problem;
    nanos_t limit = wall_now() + CLOSING_PATIENCE;
    while (link->pending.size > 0 && wall_now() < limit &&
           serial_write(link->serial, &link->pending, &problem) &&
           serial_read(link->serial, &link->received, &problem)) {
        buffer_clear(&link->received);
        poll(&(struct pollfd){serial_descriptor(link->serial), POLLOUT}, 1, CLOSING_LOOK_MS);
    }
}

void link_close(link_t *link)
{
    finish_sending(link);
    rig_unlisten(loop_rig(link->loop), on_host_bytes, link);
    disconnect(link);
    buffer_free(&link->pending);
    buffer_free(&link->received);
    free(link->port);
    free(link);
}

serial_t *link_serial(const link_t *link)
{
    return link->serial;
}

nanos_t link_sent_by(const link_t *link)
{
    if (!link->serial)
        return 0;
    nanos_t written = serial_sent_by(link->serial);
    if (link->pending.size == 0)
        return written;
    return later(written, wall_now()) + serial_line_time(link->serial, link->pending.size);
}

void timer_set_wall(struct event *timer, nanos_t time)
{
    if (time == NEVER) {
        evtimer_del(timer);
        return;
    }
    nanos_t microseconds = (time - earlier(time, wall_now())) / 1000 + 1;
    evtimer_add(timer, (&(struct timeval){(time_t)(microseconds / 1000000),
                                          (long)(microseconds % 1000000)}));
}
