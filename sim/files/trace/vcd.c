// A byte is heard of when it ends, so its edges wait here until they can be put in order.
#include "sim/files/trace/vcd.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

// Viewers hold a sample for every tick, so the tick is no finer than decoding needs.
enum { TICKS_PER_BIT = 8, FRAME_BITS = 10, EDGES_PER_BATCH = 4096 };

// A unit's signals: its two directions, then a key for each screen.
enum { SIGNALS_PER_UNIT = DIRECTION_COUNT + DEVICE_MAX_SCREENS };

typedef struct {
    bool level;
    nanos_t free; // when it can next change
} signal_t;

typedef struct {
    nanos_t time;
    size_t signal;
    bool level;
} edge_t;

struct vcd {
    const rig_t *rig;
    buffer_t *out;
    nanos_t tick, longest_frame;
    nanos_t written;  // no edge can now come before this
    nanos_t last_end; // of all that has been drawn
    signal_t *signals;
    edge_t *edges;
    size_t edge_count, edge_capacity, next_batch;
};

static nanos_t bits_time(const unit_t *unit, unsigned bits)
{
    return SECONDS(bits) / unit_spec(unit)->desc->baud;
}

static void append_code(buffer_t *out, size_t signal)
{
    do
        buffer_append(out, &(char){(char)('A' + signal % 26)}, 1);
    while ((signal /= 26) > 0);
}

static void append_change(buffer_t *out, size_t signal, bool level)
{
    buffer_append_text(out, level ? "1" : "0");
    append_code(out, signal);
    buffer_append_text(out, "\n");
}

static void declare_unit(vcd_t *vcd, const unit_t *unit, buffer_t *initial)
{
    const unit_spec_t *spec = unit_spec(unit);
    for (int i = 0; i < DIRECTION_COUNT + spec->screen_count; i++) {
        const screen_t *screen = i < DIRECTION_COUNT ? NULL : &spec->screens[i - DIRECTION_COUNT];
        if (screen && !screen->has_key)
            continue;
        size_t signal = unit_info(unit)->index * SIGNALS_PER_UNIT + (size_t)i;
        buffer_append_text(vcd->out, "$var wire 1 ");
        append_code(vcd->out, signal);
        if (screen)
            buffer_printf(vcd->out, " %s_key%d $end\n", spec->id, screen->number);
        else
            buffer_printf(vcd->out, " %s_to_%s $end\n", spec->id, i == TO_HOST ? "host" : "device");
        // A decoder must see the idle line before a start bit at time zero.
        vcd->signals[signal] = (signal_t){!screen, 2 * vcd->tick};
        append_change(initial, signal, !screen);
    }
}

vcd_t *vcd_create(const rig_t *rig, buffer_t *out)
{
    vcd_t *vcd = allocate(1, sizeof *vcd);
    size_t count = rig_unit_count(rig);
    *vcd = (vcd_t){rig, out, MICROSECONDS(1), .next_batch = EDGES_PER_BATCH};
    vcd->signals = allocate(count * SIGNALS_PER_UNIT, sizeof *vcd->signals);
    for (size_t i = 0; i < count; i++) {
        while (vcd->tick > 1 && vcd->tick * TICKS_PER_BIT > bits_time(rig_unit(rig, i), 1))
            vcd->tick /= 10;
        vcd->longest_frame = later(vcd->longest_frame, bits_time(rig_unit(rig, i), FRAME_BITS));
    }
    bool whole = vcd->tick == MICROSECONDS(1);
    buffer_printf(out, "$version oledsim $end\n$timescale %" PRIu64 " %s $end\n",
                  whole ? 1 : vcd->tick, whole ? "us" : "ns");
    buffer_append_text(out, "$scope module oledsim $end\n");
    buffer_t initial = {0};
    for (size_t i = 0; i < count; i++)
        declare_unit(vcd, rig_unit(rig, i), &initial);
    buffer_printf(out, "$upscope $end\n$enddefinitions $end\n#0\n%s", buffer_text(&initial));
    buffer_free(&initial);
    return vcd;
}

static int by_time(const void *left, const void *right)
{
    const edge_t *a = left, *b = right;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    return (a->signal > b->signal) - (a->signal < b->signal);
}

static void move_to(vcd_t *vcd, nanos_t time)
{
    if (time / vcd->tick > vcd->written / vcd->tick)
        buffer_printf(vcd->out, "#%" PRIu64 "\n", time / vcd->tick);
    vcd->written = later(vcd->written, time);
}

static void write_until(vcd_t *vcd, nanos_t horizon)
{
    if (vcd->edge_count == 0)
        return;
    qsort(vcd->edges, vcd->edge_count, sizeof *vcd->edges, by_time);
    size_t done = 0;
    for (; done < vcd->edge_count && vcd->edges[done].time <= horizon; done++) {
        move_to(vcd, vcd->edges[done].time);
        append_change(vcd->out, vcd->edges[done].signal, vcd->edges[done].level);
    }
    vcd->edge_count -= done;
    memmove(vcd->edges, vcd->edges + done, vcd->edge_count * sizeof *vcd->edges);
    vcd->next_batch = vcd->edge_count * 2 + EDGES_PER_BATCH;
    if (vcd->edge_count == 0)
        move_to(vcd, earlier(horizon, vcd->last_end)); // shows the last stop bit whole
}

static bool takes_time(const vcd_t *vcd)
{
    return rig_settings(vcd->rig)->wire_timing;
}

static void set_level(vcd_t *vcd, size_t signal, nanos_t time, bool level)
{
    if (vcd->signals[signal].level == level)
        return;
    vcd->signals[signal].level = level;
    if (vcd->edge_count == vcd->edge_capacity) {
        vcd->edge_capacity = vcd->edge_capacity * 2 + EDGES_PER_BATCH;
        vcd->edges = reallocate(vcd->edges, vcd->edge_capacity, sizeof *vcd->edges);
    }
    vcd->edges[vcd->edge_count++] = (edge_t){time, signal, level};
}

// Reserves a stretch of a signal, and returns its start. In instant timing things happen in no
// time at all, so they are drawn one after another, each as soon as the one before it has ended.
static nanos_t reserve(vcd_t *vcd, size_t signal, nanos_t wanted, nanos_t length)
{
    nanos_t start = later(later(wanted, vcd->written), vcd->signals[signal].free);
    if (!takes_time(vcd))
        start = later(start, vcd->last_end);
    vcd->signals[signal].free = start + length;
    vcd->last_end = later(vcd->last_end, start + length);
    return start;
}

static void add_byte(vcd_t *vcd, size_t signal, const event_t *event, uint8_t byte)
{
    nanos_t length = bits_time(event->unit, FRAME_BITS);
    nanos_t wanted = takes_time(vcd) ? event->time - earlier(event->time, length) : event->time;
    nanos_t start = reserve(vcd, signal, wanted, length);
    unsigned frame = 1U << (FRAME_BITS - 1) | (unsigned)byte << 1; // start bit, low bit first, stop
    for (unsigned bit = 0; bit < FRAME_BITS; bit++)
        set_level(vcd, signal, start + bits_time(event->unit, bit), frame >> bit & 1);
}

// A restored snapshot moves keys with no event of their own.
static void follow_keys(vcd_t *vcd, size_t first_signal, const event_t *event)
{
    const unit_info_t *info = unit_info(event->unit);
    for (int screen = 0; screen < info->spec->screen_count; screen++) {
        size_t signal = first_signal + (size_t)screen;
        if (vcd->signals[signal].level != info->pressed[screen])
            set_level(vcd, signal, reserve(vcd, signal, event->time, bits_time(event->unit, 1)),
                      info->pressed[screen]);
    }
}

static nanos_t horizon(const vcd_t *vcd, bool bytes_in_flight)
{
    nanos_t now = rig_now(vcd->rig);
    if (!takes_time(vcd))
        return vcd->last_end;
    return bytes_in_flight ? now - earlier(now, vcd->longest_frame) : now;
}

void vcd_add(vcd_t *vcd, const event_t *event)
{
    size_t first = unit_info(event->unit)->index * SIGNALS_PER_UNIT;
    bool is_traffic = event->kind == EVENT_WIRE_IN || event->kind == EVENT_DEVICE_BYTES;
    if (!is_traffic)
        follow_keys(vcd, first + DIRECTION_COUNT, event);
    for (size_t i = 0; is_traffic && i < event->size; i++)
        add_byte(vcd, first + (event->kind == EVENT_WIRE_IN ? TO_DEVICE : TO_HOST), event,
                 event->bytes[i]);
    if (vcd->edge_count >= vcd->next_batch)
        write_until(vcd, horizon(vcd, true));
}

void vcd_flush(vcd_t *vcd)
{
    bool bytes_in_flight = false;
    for (size_t i = 0; vcd->edge_count > 0 && i < rig_unit_count(vcd->rig); i++) {
        const unit_t *unit = rig_unit(vcd->rig, i);
        bytes_in_flight |= later(unit_sent_by(unit), unit_replied_by(unit)) > rig_now(vcd->rig);
    }
    write_until(vcd, horizon(vcd, bytes_in_flight));
}

void vcd_finish(vcd_t *vcd)
{
    write_until(vcd, NEVER);
    move_to(vcd, later(rig_now(vcd->rig), vcd->last_end + vcd->longest_frame));
    free(vcd->signals);
    free(vcd->edges);
    free(vcd);
}
