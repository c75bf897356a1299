// The host's port: its line settings, and its opening, closing and unplugging.
#include <stdlib.h>
#include <string.h>

#include "sim/api/handle.h"
#include "sim/base/memory.h"

host_port_t *handle_port(const oledsim *sim, const unit_t *unit)
{
    return &sim->ports[unit_info(unit)->index];
}

static void on_event(void *context, const event_t *event)
{
    host_port_t *port = handle_port(context, event->unit);
    if (!port->open)
        return;
    if (event->kind == EVENT_STATE) {
        port->gone |= strcmp(event->name, "unplug") == 0;
    } else if (!line_settings_admit(event->unit, &port->line)) {
        buffer_t *unread = unit_unread(event->unit);
        unread->size -= min_size(event->size, unread->size);
        if (unread->data)
            unread->data[unread->size] = 0;
    }
}

void handle_connect_ports(oledsim *sim)
{
    free(sim->ports);
    sim->ports = allocate(rig_unit_count(sim->simulator->rig), sizeof *sim->ports);
}

static void close_port(unit_t *unit, host_port_t *port)
{
    bool was_open = port->open;
    port->open = false;
    if (was_open)
        unit_host_closed(unit);
}

// A listener must not drive the rig, so this waits for the end of the step.
void handle_close_unplugged_ports(oledsim *sim)
{
    rig_t *rig = sim->simulator->rig;
    for (size_t i = 0; sim->has_ports && i < rig_unit_count(rig); i++) {
        host_port_t *port = &sim->ports[i];
        port->gone |= port->open && !unit_info(rig_unit(rig, i))->plugged;
        if (port->gone)
            close_port(rig_unit(rig, i), port);
    }
}

oledsim_status handle_fail_unplugged(oledsim *sim, const unit_t *unit)
{
    problem_t problem;
    problem_set(&problem, "%s was unplugged; plug it in, and connect again", unit_spec(unit)->id);
    return handle_fail(sim, OLEDSIM_FAILED, problem.text);
}

typedef struct {
    const char *device;
    const oledsim_line *line;
} connection_t;

static oledsim_status connect_port(oledsim *sim, void *arguments)
{
    const connection_t *wanted = arguments;
    const oledsim_line *line = wanted->line;
    unit_t *unit = handle_find_unit(sim, wanted->device);
    if (!unit)
        return OLEDSIM_INVALID;
    if (line && (line->data_bits < 5 || line->data_bits > 9 || line->stop_bits < 1 ||
                 line->stop_bits > 2 || !line->parity || !strchr("NEOMS", line->parity)))
        return handle_fail(sim, OLEDSIM_INVALID,
                           "a line has 5 to 9 data bits, a parity of 'N', 'E', 'O', 'M' or 'S', "
                           "and 1 or 2 stop bits");
    if (line && !unit_info(unit)->plugged)
        return handle_fail_unplugged(sim, unit);
    host_port_t *port = handle_port(sim, unit);
    if (!line || port->gone)
        close_port(unit, port);
    port->gone = false;
    if (!line)
        return OLEDSIM_OK;
    if (!sim->has_ports)
        rig_listen(sim->simulator->rig, EVENT_MASK(EVENT_STATE) | EVENT_MASK(EVENT_DEVICE_BYTES),
                   on_event, sim);
    sim->has_ports = true;
    port->line = (line_settings_t){line->baud, line->data_bits, line->parity, line->stop_bits};
    if (!port->open)
        unit_host_opened(unit);
    port->open = true;
    return OLEDSIM_OK;
}

oledsim_status oledsim_connect(oledsim *sim, const char *device, const oledsim_line *line)
{
    return handle_call_as_host(sim, connect_port, &(connection_t){device, line});
}
