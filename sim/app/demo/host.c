// It learns of presses from the rig's events, so it never polls, and it answers them over the wire,
// one exchange at a time. Once anyone else uses the line, it is silent for good.
#include "sim/app/demo/host.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/engine/exchange/plan.h"
#include "sim/files/disk/files.h"
#include "sim/files/picture/picture.h"

typedef struct {
    int count;
    int shown, wanted;
    bool taken; // someone else has put a picture there
} faces_t;

struct demo_host {
    waiter_t waiter; // first, so that take_turn finds the host
    loop_t *loop;
    unit_t *unit;
    faces_t faces[DEVICE_MAX_SCREENS];
    plan_t plan;
    size_t next;        // the exchange to send
    size_t reply_left;  // bytes of a reply that are still to come
    size_t report_left; // the same for a key report, which is not ours to take
    bool sending, was_reset, retired;
};

static char *face_path(const unit_spec_t *spec, int screen, int face)
{
    int number = spec->screens[screen].number;
    if (spec->screens[screen].slot_count > 0)
        return text_format("%s/node-%d/%03d.png", spec->design, number, face);
    if (face == 0)
        return text_format("%s/%d.png", spec->design, number);
    return text_format("%s/_clicks/%d-%d.png", spec->design, number, face);
}

static int count_faces(const unit_spec_t *spec, int screen)
{
    for (int count = 1;; count++) {
        char *path = face_path(spec, screen, count);
        bool found = path_exists(path);
        free(path);
        if (!found)
            return count;
    }
}

// On failure it has said why, and the picture is zeroed.
static picture_t load_face(const unit_spec_t *spec, int screen, int face)
{
    picture_t picture;
    problem_t problem;
    char *path = face_path(spec, screen, face);
    if (!picture_load_sized(&picture, path, spec->screens[screen].width,
                            spec->screens[screen].height, &problem))
        problem_report(&problem);
    free(path);
    return picture;
}

// A bus node has its faces in flash, and is told which to display.
static void plan_stored_face(demo_host_t *host, int screen, int face)
{
    static const uint8_t ok[] = {0x1B, 0x00, 0xFF, 'O', 'K'};
    int node = unit_spec(host->unit)->screens[screen].number;
    uint8_t packet[16] = {0x1B, (uint8_t)node, (uint8_t)(0xFF - node)};
    int length = snprintf((char *)packet + 3, sizeof packet - 3, "D%03d", face);
    host->plan.sink.add(&host->plan.sink, &(exchange_t){"displaying a stored image", packet,
                                                        3 + (size_t)length, ok, sizeof ok});
}

static void plan_whole_face(const unit_spec_t *spec, int screen, int face, plan_t *plan)
{
    plan_init(plan);
    picture_t picture = load_face(spec, screen, face);
    if (picture.rgb)
        spec->desc->host->put_picture(spec->config, screen, NO_SLOT, picture.rgb, false,
                                      &plan->sink);
    picture_free(&picture);
}

// A picture is its rows, then "show", then "power on". Only the rows that differ are sent. The
// power is on already, and whoever turns it on is expected to turn it off.
static void plan_sent_face(demo_host_t *host, int screen, int from, int to)
{
    plan_t before, after;
    plan_whole_face(unit_spec(host->unit), screen, from, &before);
    plan_whole_face(unit_spec(host->unit), screen, to, &after);
    for (size_t i = 0; i + 1 < after.count && before.count == after.count; i++) {
        const exchange_t *exchange = &after.exchanges[i];
        if (i + 2 == after.count ||
            memcmp(exchange->request, before.exchanges[i].request, exchange->request_size) != 0)
            host->plan.sink.add(&host->plan.sink, exchange);
    }
    plan_free(&before);
    plan_free(&after);
}

static void plan_next_face(demo_host_t *host)
{
    const unit_spec_t *spec = unit_spec(host->unit);
    plan_free(&host->plan);
    host->next = 0;
    for (int screen = 0; screen < spec->screen_count && host->plan.count == 0; screen++) {
        faces_t *faces = &host->faces[screen];
        if (faces->taken || faces->shown == faces->wanted)
            continue;
        if (spec->screens[screen].slot_count > 0)
            plan_stored_face(host, screen, faces->wanted);
        else
            plan_sent_face(host, screen, faces->shown, faces->wanted);
        faces->shown = faces->wanted;
    }
}

// A device that lost power gets its first pictures. Nodes show their first slot by themselves.
static void start_again(demo_host_t *host)
{
    const unit_spec_t *spec = unit_spec(host->unit);
    plan_free(&host->plan);
    host->was_reset = false;
    for (int screen = 0; screen < spec->screen_count; screen++) {
        if (spec->screens[screen].slot_count == 0) {
            picture_t picture = load_face(spec, screen, 0);
            if (picture.rgb)
                unit_place_picture(host->unit, screen, NO_SLOT, picture.rgb);
            picture_free(&picture);
        }
        host->faces[screen] =
            (faces_t){host->faces[screen].count, .wanted = host->faces[screen].wanted};
    }
}

static void send_next(demo_host_t *host)
{
    const exchange_t *exchange = &host->plan.exchanges[host->next++];
    host->reply_left = exchange->reply_size;
    host->sending = true;
    unit_send(host->unit, exchange->request, exchange->request_size);
    host->sending = false;
    unit_set_yielding(host->unit, host->reply_left > 0);
}

static void take_turn(waiter_t *waiter)
{
    demo_host_t *host = (demo_host_t *)waiter;
    waiter->deadline = NEVER;
    if (host->was_reset && !host->retired)
        start_again(host);
    while (!host->retired && host->reply_left == 0 && unit_info(host->unit)->plugged) {
        if (host->next >= host->plan.count)
            plan_next_face(host);
        if (host->plan.count == 0)
            break;
        send_next(host);
    }
    nanos_t busy_until = later(unit_sent_by(host->unit), unit_replied_by(host->unit));
    if (host->reply_left > 0 && busy_until > rig_now(loop_rig(host->loop)))
        waiter->deadline = busy_until;
}

// Takes this host's own replies back out of what steps can read, where they were just put.
static void on_device_bytes(demo_host_t *host, const uint8_t *bytes, size_t size)
{
    const unit_spec_t *spec = unit_spec(host->unit);
    const host_protocol_t *protocol = spec->desc->host;
    buffer_t *unread = unit_unread(host->unit);
    for (size_t i = 0; i < size; i++) {
        report_t report;
        bool mid_reply = host->reply_left > 0 &&
                         host->reply_left < host->plan.exchanges[host->next - 1].reply_size;
        if (host->report_left == 0 && !mid_reply && protocol->read_report &&
            protocol->read_report(spec->config, bytes + i, 1, &report))
            host->report_left = report.size;
        if (host->report_left > 0) {
            host->report_left--;
        } else if (host->reply_left > 0) {
            uint8_t *ours = unread->data + unread->size-- - (size - i);
            memmove(ours, ours + 1, size - i);
            if (--host->reply_left == 0)
                unit_set_yielding(host->unit, false);
        }
    }
}

static void on_state(demo_host_t *host, const event_t *event)
{
    static const char *const takeovers[] = {"host-open", "design", "restore", "fault"};
    for (size_t i = 0; i < COUNT_OF(takeovers); i++)
        host->retired |= strcmp(event->name, takeovers[i]) == 0;
    if (strcmp(event->name, "picture") == 0)
        host->faces[event->screen].taken = true;
    // The core has ended any exchange in flight.
    bool reset = strcmp(event->name, "power-cycle") == 0;
    if (reset || strcmp(event->name, "unplug") == 0)
        host->reply_left = host->report_left = 0;
    for (int screen = 0; reset && screen < DEVICE_MAX_SCREENS; screen++)
        host->faces[screen].wanted = 0;
    host->was_reset |=
        reset || (strcmp(event->name, "plug") == 0 && unit_spec(host->unit)->desc->set_plugged);
}

static void on_event(void *context, const event_t *event)
{
    demo_host_t *host = context;
    if (event->unit != host->unit)
        return;
    if (event->kind == EVENT_DEVICE_BYTES) {
        on_device_bytes(host, event->bytes, event->size);
        return;
    }
    if (event->kind == EVENT_STATE)
        on_state(host, event);
    if (event->kind == EVENT_HOST_BYTES)
        host->retired |= !host->sending;
    if (event->kind == EVENT_KEY && event->down && unit_info(host->unit)->plugged) {
        faces_t *faces = &host->faces[event->screen];
        faces->wanted = (faces->wanted + 1) % faces->count;
    }
    if (host->retired)
        host->reply_left = 0;
    else if (!host->sending)
        host->waiter.deadline = event->time;
}

demo_host_t *demo_host_create(loop_t *loop, unit_t *unit)
{
    const unit_spec_t *spec = unit_spec(unit);
    if (spec->desc->design_layout == DESIGN_CARD || unit_info(unit)->role != ROLE_MODEL ||
        unit_info(unit)->hosts > 0)
        return NULL;
    demo_host_t *host = allocate(1, sizeof *host);
    *host = (demo_host_t){{take_turn, NEVER}, loop, unit};
    plan_init(&host->plan);
    for (int screen = 0; screen < spec->screen_count; screen++)
        host->faces[screen].count = count_faces(spec, screen);
    rig_listen(loop_rig(loop),
               EVENT_MASK(EVENT_KEY) | EVENT_MASK(EVENT_STATE) | EVENT_MASK(EVENT_HOST_BYTES) |
                   EVENT_MASK(EVENT_DEVICE_BYTES),
               on_event, host);
    scheduler_add_waiter(loop_scheduler(loop), &host->waiter);
    return host;
}

void demo_host_destroy(demo_host_t *host)
{
    rig_unlisten(loop_rig(host->loop), on_event, host);
    scheduler_remove_waiter(loop_scheduler(host->loop), &host->waiter);
    plan_free(&host->plan);
    free(host);
}
