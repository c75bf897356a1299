#include "tests/unit/probe/bench.h"

#include <check.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

static board_bench_t *bench_of(probe_t *probe)
{
    return (board_bench_t *)probe;
}

static nanos_t now(probe_t *probe)
{
    return rig_now(bench_of(probe)->simulator->rig);
}

static void advance(board_bench_t *bench, nanos_t time)
{
    while (bench->edge_count > 0 && bench->edges[0].time <= time) {
        rig_advance(bench->simulator->rig, bench->edges[0].time);
        unit_set_key(bench->unit, bench->edges[0].screen, bench->edges[0].down);
        bench->edges[0] = bench->edges[1];
        bench->edge_count--;
    }
    rig_advance(bench->simulator->rig, time);
}

static void send(probe_t *probe, const void *bytes, size_t size)
{
    unit_send(bench_of(probe)->unit, bytes, size);
}

static int receive(probe_t *probe, nanos_t deadline)
{
    board_bench_t *bench = bench_of(probe);
    buffer_t *unread = unit_unread(bench->unit);
    nanos_t period = bench->adapter_period;
    while (bench->handed_over == 0 && now(probe) < deadline) {
        nanos_t next =
            period ? (now(probe) / period + 1) * period
                   : earlier(rig_next_due(bench->simulator->rig), now(probe) + MILLISECONDS(10));
        if (period || unread->size == 0)
            advance(bench, earlier(next, deadline));
        if (!period || now(probe) == next)
            bench->handed_over = unread->size;
    }
    if (bench->handed_over == 0)
        return -1;
    int byte = unread->data[0];
    buffer_consume(unread, 1);
    bench->handed_over--;
    return byte;
}

// The probe numbers a bus's screens by address, whatever their order in the rig.
static int own_screen(const board_bench_t *bench, int screen)
{
    const unit_spec_t *spec = unit_spec(bench->unit);
    screen_t found[DEVICE_MAX_SCREENS];
    spec->desc->list_screens(bench->probe.config, found);
    for (int own = 0; own < spec->screen_count; own++) {
        if (spec->screens[own].number == found[screen].number)
            return own;
    }
    ck_abort_msg("there is no screen %d", found[screen].number);
}

static uint64_t light(const board_bench_t *bench, int screen)
{
    uint8_t rgb[SCREEN_MAX_PIXELS * 3] = {0};
    uint64_t sum = 0;
    unit_render(bench->unit, screen, VIEW_LIT, rgb);
    for (size_t i = 0; i < sizeof rgb; i++)
        sum += rgb[i];
    return sum;
}

static void plan_edge(board_bench_t *bench, nanos_t delay, int screen, bool down)
{
    bench->edges[bench->edge_count].time = now(&bench->probe) + delay;
    bench->edges[bench->edge_count].screen = screen;
    bench->edges[bench->edge_count++].down = down;
}

static bool have_done(probe_t *probe, deed_t deed, int found_screen)
{
    board_bench_t *bench = bench_of(probe);
    int screen = own_screen(bench, found_screen);
    advance(bench, now(probe) + SECONDS(1));
    if (deed == DEED_WATCH)
        bench->light_watched = light(bench, screen);
    if (deed == DEED_CLICK || deed == DEED_CLICK_SOON) {
        plan_edge(bench, SECONDS(1), screen, true);
        plan_edge(bench, MILLISECONDS(1150), screen, false);
    }
    if (deed == DEED_HOLD)
        unit_set_key(bench->unit, screen, true);
    for (int key = 0; deed == DEED_HOLD_BOTH_SOON && key < 2; key++)
        plan_edge(bench, MILLISECONDS(700 + 200 * key), key, true);
    for (int key = 0; deed == DEED_LET_GO && key < 2; key++)
        unit_set_key(bench->unit, key, false);
    if (deed == DEED_POWER_CYCLE || deed == DEED_POWER_ON_NOW) {
        unit_power_cycle(bench->unit);
        buffer_clear(unit_unread(bench->unit));
        bench->handed_over = 0;
    }
    if (deed == DEED_EJECT || deed == DEED_INSERT)
        unit_set_card(bench->unit, deed == DEED_INSERT);
    if (deed == DEED_CLICK || deed == DEED_HOLD)
        advance(bench, now(probe) + SECONDS(2));
    return true;
}

static unsigned colour_at(const uint8_t *pixel)
{
    int most = pixel[0] > pixel[1] ? pixel[0] : pixel[1];
    most = most > pixel[2] ? most : pixel[2];
    bool red = 2 * pixel[0] > most, green = 2 * pixel[1] > most, blue = 2 * pixel[2] > most;
    if (most == 0)
        return SEEN_BLACK;
    if (red + green + blue > 1)
        return red && green && blue ? SEEN_LIT : 0;
    return red ? SEEN_RED : green ? SEEN_GREEN : SEEN_BLUE;
}

static unsigned see(const board_bench_t *bench, look_t look, int index)
{
    const screen_t *screen = &unit_spec(bench->unit)->screens[index];
    uint8_t rgb[SCREEN_MAX_PIXELS * 3];
    unit_render(bench->unit, index, VIEW_LIT, rgb);
    const uint8_t *row = rgb + (look == LOOK_TOP ? 2 : screen->height / 2) * screen->width * 3;
    if (look == LOOK_CHANGE) {
        uint64_t after = light(bench, index), before = bench->light_watched;
        return after == before ? SEEN_NO_CHANGE : after > before ? SEEN_BRIGHTER : SEEN_DIMMER;
    }
    if (look == LOOK_LINES) {
        int lines = 0;
        for (int x = 0; x < screen->width; x++)
            lines += row[3 * x] > 0 && (x == 0 || row[3 * x - 3] == 0);
        return lines == 1 ? SEEN_ONE_LINE : lines == 2 ? SEEN_TWO_LINES : 0;
    }
    const uint8_t *patch = row + (look == LOOK_LEFT ? 0 : screen->width / 2 - 4) * 3;
    return memcmp(patch, patch + 3, 7 * 3) == 0 ? colour_at(patch) : SEEN_NOISE;
}

static int ask(probe_t *probe, look_t look, int screen, const unsigned *answers)
{
    board_bench_t *bench = bench_of(probe);
    advance(bench, now(probe) + SECONDS(1));
    unsigned seen = see(bench, look, own_screen(bench, screen));
    for (int i = 0; answers[i]; i++) {
        if (answers[i] & seen)
            return i;
    }
    return -1;
}

void bench_open(board_bench_t *bench, const char *device, const char *timing, bool has_person)
{
    problem_t problem = {""};
    char *text = text_format("{\"timing\": \"%s\", \"devices\": [%s]}", timing, device);
    *bench = (board_bench_t){
        .probe = {now, send, receive, has_person ? have_done : NULL, has_person ? ask : NULL},
        .scenario = scenario_parse("rig", ".", text, strlen(text), NULL, &problem)};
    free(text);
    ck_assert_msg(bench->scenario, "%s", problem.text);
    bench->simulator = simulator_create(bench->scenario, &(simulator_settings_t){0}, &problem);
    ck_assert_msg(bench->simulator && simulator_start(bench->simulator, &problem), "%s",
                  problem.text);
    bench->unit = rig_unit(bench->simulator->rig, 0);
}

static bool always(void *context, size_t done, size_t total, const char *next, bool *was_spoilt)
{
    (void)context, (void)done, (void)total, (void)next;
    *was_spoilt = false;
    return true;
}

bool bench_probe(board_bench_t *bench)
{
    problem_t problem;
    return findings_gather(&bench->probe, unit_spec(bench->unit)->desc, &(probe_watcher_t){always},
                           &problem);
}

void bench_close(board_bench_t *bench)
{
    free(bench->probe.config);
    simulator_destroy(bench->simulator);
    scenario_free(bench->scenario);
}
