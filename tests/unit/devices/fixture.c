#include "tests/unit/devices/fixture.h"

#include <check.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/files/json/bytes.h"

enum { LOG_SHOWN = 1000 };

static void assert_as_declared(const event_t *event)
{
    ck_assert_uint_eq(event->arg_count, command_parameter_count(event->command));
    for (size_t i = 0; i < event->arg_count; i++) {
        const parameter_t *declared = &event->command->parameters[i];
        const command_arg_t *arg = &event->args[i];
        if (strcmp(arg->name, declared->name) != 0 || arg->kind != declared->kind ||
            !parameter_allows(declared, arg->number))
            ck_abort_msg("%s reports %s=%u, against its row", event->name, arg->name, arg->number);
    }
}

static void log_event(void *context, const event_t *event)
{
    fixture_t *fixture = context;
    if (event->kind == EVENT_COMMAND)
        assert_as_declared(event);
    buffer_printf(&fixture->log, "%llu %s ", (unsigned long long)event->time,
                  event_kind_name(event->kind));
    event_describe(event, &fixture->log);
    buffer_append_text(&fixture->log, "\n");
    fixture->diagnostic_count += event->kind == EVENT_DIAGNOSTIC;
}

fixture_t *fixture_open(const device_desc_t *desc, const void *config, store_t *store,
                        bool wire_timing, uint64_t seed)
{
    fixture_t *fixture = allocate(1, sizeof *fixture);
    unit_spec_t *spec = &fixture->spec;
    *spec = (unit_spec_t){"device", desc};
    spec->config = duplicate(config ? config : desc->default_config, desc->config_size);
    spec->screen_count = desc->list_screens(spec->config, spec->screens);
    fixture->rig = rig_create(&(rig_settings_t){wire_timing, seed, .unread_limit = 64 << 20});
    if (!store)
        store = store_in_memory();
    fixture->unit = rig_add(fixture->rig, spec, store);
    rig_listen(fixture->rig, EVENTS_DECODED | EVENT_MASK(EVENT_SCREEN), log_event, fixture);
    unit_power_cycle(fixture->unit);
    return fixture;
}

void fixture_close(fixture_t *fixture)
{
    rig_destroy(fixture->rig);
    buffer_free(&fixture->log);
    free(fixture->spec.config);
    free(fixture);
}

void fixture_wait(fixture_t *fixture, nanos_t length)
{
    rig_advance(fixture->rig, rig_now(fixture->rig) + length);
}

static buffer_t parse(const char *notation)
{
    buffer_t bytes = {0};
    problem_t problem;
    ck_assert_msg(bytes_parse(notation, &bytes, NULL, &problem), "%s", problem.text);
    return bytes;
}

void fixture_send(fixture_t *fixture, const char *notation)
{
    buffer_t bytes = parse(notation);
    unit_send(fixture->unit, bytes.data, bytes.size);
    buffer_free(&bytes);
}

void fixture_expect(fixture_t *fixture, const char *notation)
{
    buffer_t bytes = parse(notation), *unread = unit_unread(fixture->unit);
    ck_assert_uint_eq(unread->size, bytes.size);
    ck_assert_mem_eq(unread->data, bytes.data, bytes.size);
    buffer_clear(unread);
    buffer_free(&bytes);
}

static void play_exchange(fixture_t *fixture, const exchange_t *exchange)
{
    const unit_spec_t *spec = &fixture->spec;
    nanos_t deadline = unit_sent_by(fixture->unit) + plan_time_allowed(spec->desc, exchange);
    unit_send(fixture->unit, exchange->request, exchange->request_size);
    reply_verdict_t verdict;
    while ((verdict = plan_take_reply(spec->desc, spec->config, exchange,
                                      unit_unread(fixture->unit))) == REPLY_INCOMPLETE &&
           rig_now(fixture->rig) < deadline)
        rig_advance(fixture->rig, earlier(rig_next_wake(fixture->rig), deadline));
    size_t recent = fixture->log.size - min_size(fixture->log.size, LOG_SHOWN);
    ck_assert_msg(verdict == REPLY_GOOD, "%s: wrong or missing reply while %s, after:\n%s",
                  spec->desc->type, exchange->purpose, buffer_text(&fixture->log) + recent);
    rig_advance(fixture->rig, unit_sent_by(fixture->unit));
}

void fixture_play(fixture_t *fixture, plan_t *plan)
{
    for (size_t i = 0; i < plan->count; i++)
        play_exchange(fixture, &plan->exchanges[i]);
    plan_free(plan);
}

void fixture_put_picture(fixture_t *fixture, int screen, int slot, const uint8_t *rgb)
{
    const unit_spec_t *spec = &fixture->spec;
    const host_protocol_t *host = spec->desc->host;
    plan_t plan;
    plan_init(&plan);
    for (int other = 0; other < spec->screen_count; other++) {
        if (other != screen && unit_status(fixture->unit, other).undrawn)
            host->clear_screen(spec->config, other, &plan.sink);
    }
    host->put_picture(spec->config, screen, slot, rgb, true, &plan.sink);
    fixture_play(fixture, &plan);
}

void fixture_expect_picture(const fixture_t *fixture, int screen, const uint8_t *rgb)
{
    const screen_t *panel = &fixture->spec.screens[screen];
    size_t count = (size_t)panel->width * (size_t)panel->height;
    fixture_picture_t expected, actual = fixture_render(fixture, screen, VIEW_PIXELS);
    memcpy(expected.rgb, rgb, count * 3);
    pixels_reduce(panel->format, expected.rgb, count);
    ck_assert_msg(memcmp(actual.rgb, expected.rgb, count * 3) == 0,
                  "%s: screen %d shows another picture", fixture->spec.desc->type, screen);
    ck_assert(unit_status(fixture->unit, screen).on);
}

void fixture_random_bytes(uint64_t *random, uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)random_next(random);
}

fixture_picture_t fixture_random_picture(uint64_t *random)
{
    fixture_picture_t picture;
    fixture_random_bytes(random, picture.rgb, sizeof picture.rgb);
    return picture;
}

fixture_picture_t fixture_render(const fixture_t *fixture, int screen, view_t view)
{
    fixture_picture_t picture = {0};
    unit_render(fixture->unit, screen, view, picture.rgb);
    return picture;
}
