#include "devices/probe.h"

const char probe_no_fit[] = "what the board did fits none of the readings";
const char probe_skipped[] = "the question was skipped, or no answer fitted";
const char probe_no_person[] = "it needs a person at the board; run the probe in a terminal";
const char probe_no_storage[] = "it needs a write to the board's storage; add --overwrite-storage";
const char probe_no_timing[] = "this port is faster than its baud, so nothing can be timed";
const char probe_no_difference[] = "it makes no difference on this board";

static uint64_t distance(uint64_t a, uint64_t b)
{
    return a > b ? a - b : b - a;
}

static void choose(probe_t *probe, int row, int reading)
{
    ((assumed_t *)probe->config)->readings[row] = (uint8_t)reading;
    probe->why_open[row] = NULL;
}

void probe_settle(probe_t *probe, int row, uint64_t value)
{
    const assumed_reading_t *readings = probe->assumptions[row].readings;
    int nearest = 0;
    for (int i = 1; readings[i].name; i++) {
        if (distance(readings[i].value, value) < distance(readings[nearest].value, value))
            nearest = i;
    }
    choose(probe, row, nearest);
}

void probe_leave_open(probe_t *probe, int row, const char *why)
{
    choose(probe, row, 0);
    probe->why_open[row] = why;
}

void probe_add_caveat(probe_t *probe, const char *caveat)
{
    for (size_t i = 0; i < sizeof probe->caveats / sizeof *probe->caveats; i++) {
        if (!probe->caveats[i] || probe->caveats[i] == caveat) {
            probe->caveats[i] = caveat;
            return;
        }
    }
}

bool probe_read(probe_t *probe, uint8_t *bytes, size_t size, nanos_t patience)
{
    for (size_t i = 0; i < size; i++) {
        int byte = probe->receive(probe, probe->now(probe) + patience);
        if (byte < 0)
            return false;
        bytes[i] = (uint8_t)byte;
    }
    return true;
}

void probe_pause(probe_t *probe, nanos_t length)
{
    nanos_t end = probe->now(probe) + length;
    while (probe->receive(probe, end) >= 0)
        continue;
}

bool probe_have_done(probe_t *probe, int row, deed_t deed, int screen)
{
    bool done = probe->have_done && probe->have_done(probe, deed, screen);
    if (!done)
        probe_leave_open(probe, row, probe->have_done ? probe_skipped : probe_no_person);
    return done;
}

void probe_look(probe_t *probe, int row, look_t look, int screen, const unsigned *answers)
{
    int answer = probe->ask(probe, look, screen, answers);
    if (answer < 0)
        probe_leave_open(probe, row, probe_skipped);
    else
        choose(probe, row, answer);
}
