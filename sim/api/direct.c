// Bytes, time and pixels, with no JSON in between.
#include <string.h>

#include "sim/api/handle.h"
#include "sim/scenario/order.h"

typedef struct {
    const char *device;
    const void *written;
    void *read;
    size_t size, count;
    nanos_t length;
    bool by_host; // its callback is running, in the midst of some other call
} transfer_t;

unit_t *handle_find_unit(oledsim *sim, const char *id)
{
    const scenario_t *scenario = sim->scenario;
    problem_t problem;
    int index = id ? scenario_find_unit(scenario, id, strlen(id), &problem) : 0;
    if (!id && scenario->unit_count > 1) {
        index = -1;
        problem_set(&problem, "the rig has several devices; name one of:");
        for (size_t i = 0; i < scenario->unit_count; i++)
            problem_append(&problem, "%s %s", i ? "," : "", scenario->units[i].id);
    }
    if (index >= 0)
        return rig_unit(sim->simulator->rig, (size_t)index);
    handle_fail(sim, OLEDSIM_INVALID, problem.text);
    return NULL;
}

static oledsim_status write_bytes(oledsim *sim, void *arguments)
{
    const transfer_t *transfer = arguments;
    unit_t *unit = handle_find_unit(sim, transfer->device);
    if (!unit)
        return OLEDSIM_INVALID;
    const host_port_t *port = handle_port(sim, unit);
    if (port->gone)
        return handle_fail_unplugged(sim, unit);
    if (!transfer->written && transfer->size > 0)
        return handle_fail(sim, OLEDSIM_INVALID, "the bytes to write are NULL");
    if (transfer->size > UNIT_BACKLOG_LIMIT - min_size(unit_backlog(unit), UNIT_BACKLOG_LIMIT))
        return handle_fail(
            sim, OLEDSIM_INVALID,
            "the limit is 64 MiB queued on a line; advance time before writing more");
    if (!transfer->by_host)
        order_begin(sim->simulator, STEP_PROMPTS, "write");
    if (transfer->size > 0 && (!port->open || line_settings_admit(unit, &port->line)))
        unit_send(unit, transfer->written, transfer->size);
    return OLEDSIM_OK;
}

oledsim_status oledsim_write(oledsim *sim, const char *device, const void *bytes, size_t size)
{
    transfer_t transfer = {
        .device = device, .written = bytes, .size = size, .by_host = sim && sim->host.running};
    return handle_call_as_host(sim, write_bytes, &transfer);
}

typedef struct {
    waiter_t waiter;
    oledsim *sim;
    const buffer_t *unread; // or NULL, to wait for the deadline alone
    size_t wanted;
    bool done;
} wait_t;

static void poll_wait(waiter_t *waiter)
{
    wait_t *wait = (wait_t *)waiter;
    simulator_t *simulator = wait->sim->simulator;
    if (rig_now(simulator->rig) < waiter->deadline &&
        (!wait->unread || wait->unread->size < wait->wanted))
        return;
    scheduler_remove_waiter(&simulator->scheduler, waiter);
    handle_done(wait->sim, &wait->done);
}

static oledsim_status wait_for(oledsim *sim, nanos_t length, const buffer_t *unread, size_t wanted)
{
    nanos_t now = rig_now(sim->simulator->rig);
    if (length > RIG_END_OF_TIME - now)
        return handle_fail(sim, OLEDSIM_INVALID,
                           "this would take the clock past its limit of 200 years; wait less");
    wait_t wait = {{.poll = poll_wait,
                    .deadline = now + length,
                    .watching = unread != NULL,
                    .drives_clock = true},
                   sim,
                   unread,
                   wanted};
    scheduler_add_waiter(&sim->simulator->scheduler, &wait.waiter);
    if (handle_run(sim, &wait.done))
        return OLEDSIM_OK;
    scheduler_remove_waiter(&sim->simulator->scheduler, &wait.waiter);
    return handle_busy(sim);
}

static oledsim_status read_bytes(oledsim *sim, void *arguments)
{
    transfer_t *transfer = arguments;
    unit_t *unit = handle_find_unit(sim, transfer->device);
    if (!unit)
        return OLEDSIM_INVALID;
    if (transfer->read && handle_port(sim, unit)->gone)
        return handle_fail_unplugged(sim, unit);
    if (transfer->by_host && transfer->length > 0)
        return handle_fail(sim, OLEDSIM_INVALID,
                           "a host's callback cannot wait; read with a timeout of 0");
    buffer_t *unread = unit_unread(unit);
    oledsim_status status = unread->size < transfer->size && !transfer->by_host
                                ? wait_for(sim, transfer->length, unread, transfer->size)
                                : OLEDSIM_OK;
    transfer->count = status == OLEDSIM_OK ? min_size(transfer->size, unread->size) : 0;
    if (transfer->read && transfer->count > 0) {
        memcpy(transfer->read, unread->data, transfer->count);
        buffer_consume(unread, transfer->count);
    }
    return status;
}

oledsim_status oledsim_read(oledsim *sim, const char *device, void *bytes, size_t size,
                            oledsim_time timeout, size_t *count)
{
    transfer_t transfer = {.device = device, .read = bytes, .size = size, .length = timeout};
    transfer.by_host = sim && sim->host.running;
    oledsim_status status = handle_call_as_host(sim, read_bytes, &transfer);
    if (count)
        *count = transfer.count;
    return status;
}

static oledsim_status count_queued(oledsim *sim, void *arguments)
{
    transfer_t *transfer = arguments;
    unit_t *unit = handle_find_unit(sim, transfer->device);
    if (!unit)
        return OLEDSIM_INVALID;
    if (handle_port(sim, unit)->gone)
        return handle_fail_unplugged(sim, unit);
    transfer->count = unit_unread(unit)->size;
    transfer->size = unit_backlog(unit);
    return OLEDSIM_OK;
}

oledsim_status oledsim_queued(oledsim *sim, const char *device, size_t *unread, size_t *unsent)
{
    transfer_t transfer = {.device = device};
    oledsim_status status = handle_call_as_host(sim, count_queued, &transfer);
    if (unread)
        *unread = transfer.count;
    if (unsent)
        *unsent = transfer.size;
    return status;
}

static oledsim_status advance(oledsim *sim, void *length)
{
    order_begin(sim->simulator, STEP_PLAIN, "advance");
    return wait_for(sim, *(const nanos_t *)length, NULL, 0);
}

oledsim_status oledsim_advance(oledsim *sim, oledsim_time length)
{
    return handle_call(sim, false, advance, &length);
}

oledsim_time oledsim_now(const oledsim *sim)
{
    if (!sim || !sim->simulator)
        return 0;
    background_hold(sim);
    nanos_t now = rig_now(sim->simulator->rig);
    background_release(sim, false);
    return now;
}

oledsim_time oledsim_next_due(const oledsim *sim)
{
    if (!sim || !sim->simulator || sim->out_of_memory)
        return OLEDSIM_NEVER;
    background_hold(sim);
    nanos_t due = earlier(rig_next_due(sim->simulator->rig),
                          scheduler_demand(&sim->simulator->scheduler).deadline);
    background_release(sim, false);
    return due;
}

typedef struct {
    const char *screen;
    oledsim_view view;
    oledsim_picture *picture;
} look_t;

static oledsim_status look(oledsim *sim, void *arguments)
{
    const look_t *wanted = arguments;
    int unit = 0, screen = 0;
    problem_t problem;
    if (!wanted->screen || !wanted->picture ||
        (wanted->view != OLEDSIM_PIXELS && wanted->view != OLEDSIM_LIT))
        return handle_fail(sim, OLEDSIM_INVALID,
                           "give a screen, OLEDSIM_PIXELS or OLEDSIM_LIT, and a picture to fill");
    if (!scenario_find_screen(sim->scenario, wanted->screen, "screen", &unit, &screen, &problem))
        return handle_fail(sim, OLEDSIM_INVALID, problem.text);
    const screen_t *shape = &sim->scenario->units[unit].screens[screen];
    uint8_t rgb[SCREEN_MAX_PIXELS * 3];
    unit_render(rig_unit(sim->simulator->rig, (size_t)unit), screen,
                wanted->view == OLEDSIM_LIT ? VIEW_LIT : VIEW_PIXELS, rgb);
    buffer_clear(&sim->rgb);
    buffer_append(&sim->rgb, rgb, screen_rgb_size(shape));
    *wanted->picture = (oledsim_picture){shape->width, shape->height, sim->rgb.data};
    return OLEDSIM_OK;
}

oledsim_status oledsim_screen(oledsim *sim, const char *screen, oledsim_view view,
                              oledsim_picture *picture)
{
    if (picture)
        *picture = (oledsim_picture){0};
    return handle_call(sim, false, look, &(look_t){screen, view, picture});
}
