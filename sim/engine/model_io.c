// The callbacks that a model is given.
#include "sim/engine/internal.h"

static nanos_t transmit(device_io_t *io, const char *name, const uint8_t *bytes, size_t size,
                        nanos_t delay)
{
    unit_t *unit = io->context;
    if (unit_wants(unit, EVENT_REPLY) && !unit->core.mute)
        unit_emit(unit, &(event_t){EVENT_REPLY, .name = name, .bytes = bytes, .size = size});
    return line_transmit(unit, bytes, size, delay);
}

static void command(device_io_t *io, const command_t *row, const command_arg_t *args, size_t count)
{
    unit_emit(io->context, &(event_t){EVENT_COMMAND, .name = row->name, .command = row,
                                      .args = args, .arg_count = count});
}

static void diagnostic(device_io_t *io, const char *code, const char *message)
{
    unit_emit(io->context, &(event_t){EVENT_DIAGNOSTIC, .name = code, .text = message});
}

void model_screen_changed(device_io_t *io, int screen)
{
    unit_t *unit = io->context;
    unit->info.changes[screen]++;
    if (unit_wants(unit, EVENT_SCREEN))
        unit_emit(unit, &(event_t){EVENT_SCREEN, .screen = screen});
}

static void beep(device_io_t *io)
{
    unit_emit(io->context, &(event_t){EVENT_BEEP});
}

static record_status_t read_record(device_io_t *io, record_key_t key, size_t size,
                                   const uint8_t **data)
{
    unit_t *unit = io->context;
    problem_t problem;
    size_t found = 0;
    record_status_t status = store_read(unit->store, key, data, &found, &problem);
    if (status == RECORD_FOUND && found != size) {
        problem_set(&problem, "stored record %u/%u has %zu bytes where %zu belong; store it again",
                    key.area, key.index, found, size);
        status = RECORD_FAILED;
    }
    if (status == RECORD_FAILED)
        diagnostic(io, "storage-failed", problem.text);
    return status;
}

static bool write_record(device_io_t *io, record_key_t key, const uint8_t *data, size_t size)
{
    unit_t *unit = io->context;
    problem_t problem;
    unit->info.records_written++;
    if (store_write(unit->store, key, data, size, &problem))
        return true;
    diagnostic(io, "storage-failed", problem.text);
    return false;
}

void model_io_init(unit_t *unit, uint64_t seed)
{
    unit->io = (device_io_t){
        .wire_timing = unit->rig->settings.wire_timing,
        .seed = seed,
        .context = unit,
        .assumptions = unit->desc->assumptions,
        .assumed = unit->info.spec->config,
        .transmit = transmit,
        .command = command,
        .diagnostic = diagnostic,
        .screen_changed = model_screen_changed,
        .beep = beep,
        .read = read_record,
        .write = write_record,
    };
}

bool unit_touched(const unit_t *unit, int assumption)
{
    return unit->io.touched >> assumption & 1;
}
