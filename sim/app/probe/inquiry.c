#include "sim/app/probe/inquiry.h"

#include <poll.h>
#include <stdlib.h>

#include "sim/app/probe/wording.h"
#include "sim/base/process/wall_clock.h"

// How long a port may take no bytes, or take to come back after it was plugged in.
#define PORT_PATIENCE SECONDS(5)

static inquiry_t *inquiry_of(probe_t *probe)
{
    return (inquiry_t *)probe;
}

static nanos_t now(probe_t *probe)
{
    (void)probe;
    return wall_now();
}

// Waits once for the port, then moves what it can each way.
static void pump(inquiry_t *inquiry, buffer_t *pending, nanos_t deadline)
{
    inquiry->port_failed =
        !serial_pump(inquiry->serial, pending, &inquiry->received, deadline, &inquiry->problem);
}

static void send(probe_t *probe, const void *bytes, size_t size)
{
    inquiry_t *inquiry = inquiry_of(probe);
    buffer_t pending = {0};
    buffer_append(&pending, bytes, size);
    nanos_t deadline = wall_now() + PORT_PATIENCE + device_line_time(inquiry->desc, size);
    while (pending.size > 0 && !inquiry->port_failed && wall_now() < deadline)
        pump(inquiry, &pending, deadline);
    if (pending.size > 0 && !inquiry->port_failed)
        inquiry->port_failed =
            !problem_set(&inquiry->problem, "%s: the port takes no more bytes", inquiry->path);
    buffer_free(&pending);
}

static int receive(probe_t *probe, nanos_t deadline)
{
    inquiry_t *inquiry = inquiry_of(probe);
    while (inquiry->received.size == 0 && !inquiry->port_failed && wall_now() < deadline)
        pump(inquiry, &(buffer_t){0}, deadline);
    if (inquiry->received.size == 0 || inquiry->port_failed)
        return -1;
    int byte = inquiry->received.data[0];
    buffer_consume(&inquiry->received, 1);
    return byte;
}

static int screen_number(const inquiry_t *inquiry, int screen)
{
    screen_t screens[DEVICE_MAX_SCREENS];
    inquiry->desc->list_screens(inquiry->probe.config, screens);
    return screens[screen].number;
}

// Takes `text`.
static int prompt(inquiry_t *inquiry, buffer_t *text)
{
    bool is_over = inquiry->port_failed || inquiry->should_stop(inquiry->context);
    int typed = is_over ? -1 : inquiry->prompt(inquiry->context, buffer_text(text));
    buffer_free(text);
    return typed == 's' || typed == 'S' ? -1 : typed;
}

// A board that its cable powers takes its port with it.
static void find_port_again(inquiry_t *inquiry)
{
    pump(inquiry, &(buffer_t){0}, 0);
    buffer_clear(&inquiry->received);
    for (nanos_t end = wall_now() + PORT_PATIENCE; inquiry->port_failed && wall_now() < end;) {
        serial_close(inquiry->serial);
        inquiry->serial = serial_open(inquiry->path, inquiry->desc->baud, &inquiry->problem);
        inquiry->port_failed = !inquiry->serial;
        poll(NULL, 0, inquiry->serial ? 0 : 100);
    }
}

static bool have_done(probe_t *probe, deed_t deed, int screen)
{
    inquiry_t *inquiry = inquiry_of(probe);
    buffer_t text = {0};
    wording_deed(deed, screen_number(inquiry, screen), &text);
    bool done = prompt(inquiry, &text) >= 0;
    if ((deed == DEED_POWER_CYCLE || deed == DEED_POWER_ON_NOW) && !inquiry->port_failed)
        find_port_again(inquiry);
    return done;
}

static int ask(probe_t *probe, look_t look, int screen, const unsigned *answers)
{
    inquiry_t *inquiry = inquiry_of(probe);
    for (;;) {
        buffer_t text = {0};
        wording_question(look, screen_number(inquiry, screen), answers, &text);
        int typed = prompt(inquiry, &text);
        if (typed < 0)
            return -1;
        for (int i = 0; answers[i]; i++) {
            if (typed == '1' + i)
                return i;
        }
    }
}

static bool goes_on(void *context, size_t done, size_t total, const char *next, bool *was_spoilt)
{
    inquiry_t *inquiry = context;
    inquiry->progress(inquiry->context, done, total, next);
    *was_spoilt = inquiry->port_failed;
    return !inquiry->port_failed && !inquiry->should_stop(inquiry->context);
}

bool inquiry_run(inquiry_t *inquiry)
{
    probe_t *probe = &inquiry->probe;
    probe->now = now;
    probe->send = send;
    probe->receive = receive;
    probe->have_done = inquiry->prompt ? have_done : NULL;
    probe->ask = inquiry->prompt ? ask : NULL;
    problem_t silence;
    if (findings_gather(probe, inquiry->desc, &(probe_watcher_t){goes_on, inquiry}, &silence))
        return true;
    return !inquiry->port_failed &&
           problem_set(&inquiry->problem, "%s: %s; check that the port leads to a powered %s",
                       inquiry->path, silence.text, inquiry->desc->title);
}

void inquiry_free(inquiry_t *inquiry)
{
    serial_close(inquiry->serial);
    buffer_free(&inquiry->received);
    free(inquiry->probe.config);
}
