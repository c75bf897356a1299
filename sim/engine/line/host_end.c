// The host's end of a unit's line, and the real board that may stand in for the device.
#include "sim/engine/internal.h"

void unit_cut_short(unit_t *unit)
{
    unit_announce(unit, "cut-short", NULL);
    line_cut_short(unit);
    unit_run(unit);
}

void unit_send(unit_t *unit, const uint8_t *bytes, size_t size)
{
    if (!unit->info.plugged || size == 0)
        return;
    unit_emit_bytes(unit, EVENT_HOST_BYTES, bytes, size);
    line_push(unit, TO_DEVICE, unit_now(unit), bytes, size);
    unit_run(unit);
}

size_t unit_backlog(const unit_t *unit)
{
    return max_size(unit->core.lanes[TO_DEVICE].bytes.size, unit->board_backlog);
}

nanos_t unit_sent_by(const unit_t *unit)
{
    return later(unit_now(unit), lane_end(&unit->core.lanes[TO_DEVICE])) + unit->clock_lag;
}

nanos_t unit_replied_by(const unit_t *unit)
{
    return later(unit_now(unit), lane_end(&unit->core.lanes[TO_HOST])) + unit->clock_lag;
}

buffer_t *unit_unread(unit_t *unit)
{
    return &unit->core.unread;
}

void unit_host_opened(unit_t *unit)
{
    unit->info.hosts++;
    unit_announce(unit, "host-open", NULL);
}

void unit_host_closed(unit_t *unit)
{
    unit->info.hosts--;
    unit_announce(unit, "host-close", NULL);
    if (unit->info.hosts == 0 && unit->info.plugged && unit_model_runs(unit) &&
        unit->desc->host_closed) {
        unit->core.close_due = unit_sent_by(unit) - unit->clock_lag;
        unit_run(unit);
    }
}

void unit_end_run(unit_t *unit)
{
    if (unit->bytes_judged == unit->info.bytes_to_device || !unit_model_runs(unit) ||
        !unit->desc->run_ended)
        return;
    unit->bytes_judged = unit->info.bytes_to_device;
    unit->desc->run_ended(unit->state, unit_io(unit));
    unit_run(unit);
}

void unit_set_role(unit_t *unit, unit_role_t role)
{
    unit->info.role = role;
}

void unit_board_output(unit_t *unit, const uint8_t *bytes, size_t size)
{
    if (unit->info.plugged && size > 0)
        line_hand_to_host(unit, bytes, size);
}

void unit_set_board_backlog(unit_t *unit, size_t size)
{
    unit->board_backlog = size;
}

bool unit_move_plug(unit_t *unit, bool plugged)
{
    if (unit->info.plugged == plugged)
        return false;
    unit->info.plugged = plugged;
    unit_announce(unit, plugged ? "plug" : "unplug", NULL);
    lane_clear(&unit->core.lanes[TO_DEVICE]);
    unit_run(unit);
    return true;
}

// A mirrored board stays on its own cable, so its model must not notice.
void unit_set_plugged(unit_t *unit, bool plugged)
{
    if (!unit_move_plug(unit, plugged) || !unit->desc->set_plugged || !unit->powered ||
        unit->info.role != ROLE_MODEL)
        return;
    lane_clear(&unit->core.lanes[TO_HOST]);
    unit->desc->set_plugged(unit->state, unit_io(unit), plugged);
    unit_run(unit);
}
