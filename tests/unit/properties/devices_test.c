// What must hold for every type of device, on seeded traffic. A test's index gives its type,
// timing and seed, so a failure names the case to run again.
#include <stdlib.h>
#include <string.h>

#include "devices/cl04fl/card.h"
#include "sim/base/memory.h"
#include "tests/unit/devices/fixture.h"
#include "tests/unit/properties/traffic.h"
#include "tests/unit/unit.h"

enum { SEEDS = 4, ACTIONS = 48, SETTLE_EVERY = 8, SHORT_SCRIPTS = 12 };

typedef struct {
    const device_desc_t *desc;
    bool wire_timing;
    uint64_t seed;
    int actions;
    assumed_t assumed;
} case_t;

// Ways to play the same script.
typedef enum { PLAIN, IN_CHUNKS, IN_SHORT_WAITS } manner_t;

static int type_count(void)
{
    int count = 0;
    while (device_types[count])
        count++;
    return count;
}

static case_t case_of(int index)
{
    return (case_t){device_types[index / 2 / SEEDS], index % 2, (uint64_t)(index / 2 % SEEDS),
                    ACTIONS};
}

static size_t reading_count(const assumption_t *row)
{
    size_t count = 0;
    while (row->readings[count].name)
        count++;
    return count;
}

// Odd seeds have a mix of readings, and even ones the defaults.
static case_t with_readings(case_t tried)
{
    uint64_t random = tried.seed * 2 + tried.wire_timing;
    for (int row = 0; tried.seed % 2 && tried.desc->assumptions[row].name; row++)
        tried.assumed.readings[row] =
            (uint8_t)traffic_pick(&random, reading_count(&tried.desc->assumptions[row]));
    return tried;
}

static fixture_t *open_case(case_t tried)
{
    assumed_t *config = duplicate(tried.desc->default_config, tried.desc->config_size);
    *config = tried.assumed;
    fixture_t *fixture = fixture_open(tried.desc, config, NULL, tried.wire_timing, tried.seed);
    free(config);
    return fixture;
}

// Mostly small pieces, so that every boundary between fields gets cut.
static uint64_t next_piece(uint64_t *random, uint64_t left, uint64_t unit)
{
    uint64_t longest = unit << traffic_pick(random, 10);
    return min_size(left, 1 + traffic_pick(random, longest));
}

static void send_burst(fixture_t *fixture, uint64_t *script, uint64_t *cuts, manner_t manner)
{
    buffer_t bytes = {0};
    for (size_t count = 1 + traffic_pick(script, 3); count > 0; count--)
        traffic_append(&fixture->spec, script, &bytes);
    for (size_t at = 0, size; at < bytes.size; at += size) {
        size = manner == IN_CHUNKS ? next_piece(cuts, bytes.size - at, 1) : bytes.size;
        unit_send(fixture->unit, bytes.data + at, size);
    }
    buffer_free(&bytes);
}

static void pass_time(fixture_t *fixture, uint64_t *script, uint64_t *cuts, manner_t manner)
{
    nanos_t left = traffic_pick(script, MILLISECONDS(1) << traffic_pick(script, 13));
    if (traffic_pick(script, 2))
        left += unit_sent_by(fixture->unit) - rig_now(fixture->rig);
    for (nanos_t length; left > 0; left -= length) {
        length = manner == IN_SHORT_WAITS ? next_piece(cuts, left, MICROSECONDS(100)) : left;
        fixture_wait(fixture, length);
    }
}

static void touch_hardware(fixture_t *fixture, uint64_t *script)
{
    const unit_info_t *info = unit_info(fixture->unit);
    int screen = (int)traffic_pick(script, (size_t)fixture->spec.screen_count);
    size_t kind = traffic_pick(script, 12);
    if (kind == 0)
        unit_power_cycle(fixture->unit);
    else if (kind == 1 && fixture->spec.desc->set_card)
        unit_set_card(fixture->unit, !info->card_inserted);
    else if (kind == 2)
        unit_set_fault(fixture->unit, TO_HOST, FAULT_CORRUPT, &(fault_t){.rate = 0.01});
    else if (kind == 3)
        unit_set_bounce(fixture->unit, screen, 2, MILLISECONDS(5));
    else if (fixture->spec.screens[screen].has_key)
        unit_set_key(fixture->unit, screen, !info->pressed[screen]);
}

static void recover(fixture_t *fixture)
{
    const host_protocol_t *host = fixture->spec.desc->host;
    const buffer_t *unread = unit_unread(fixture->unit);
    size_t before = unread->size;
    for (size_t sent = 0; sent < host->recovery_count && unread->size == before; sent++) {
        unit_send(fixture->unit, &host->recovery_byte, 1);
        fixture_wait(fixture, MILLISECONDS(20));
    }
    ck_assert(host->recovery_count == 0 || unread->size > before);
    fixture_wait(fixture, host->recovery_silence + MILLISECONDS(1));
}

// Without this, most of a script would meet a device that is out of step or still starting.
static void settle(fixture_t *fixture)
{
    for (int screen = 0; screen < fixture->spec.screen_count; screen++)
        unit_set_key(fixture->unit, screen, false);
    rig_advance(fixture->rig, unit_sent_by(fixture->unit) + SECONDS(3));
    recover(fixture);
}

static fixture_t *play(case_t tried, manner_t manner)
{
    fixture_t *fixture = open_case(tried);
    uint64_t script = tried.seed, cuts = ~tried.seed;
    for (int action = 0; action < tried.actions; action++) {
        size_t kind = traffic_pick(&script, 5);
        if (action % SETTLE_EVERY == 0)
            settle(fixture);
        else if (kind < 2)
            send_burst(fixture, &script, &cuts, manner);
        else if (kind < 4)
            pass_time(fixture, &script, &cuts, manner);
        else
            touch_hardware(fixture, &script);
    }
    rig_advance(fixture->rig, unit_sent_by(fixture->unit) + SECONDS(3));
    return fixture;
}

static void assert_same_log(const char *type, const char *one, const char *other)
{
    size_t line = 0;
    for (size_t at = 0; one[at] || other[at]; at++) {
        if (one[at] != other[at])
            ck_abort_msg("%s: the events differ:\n%.200s\n-- and --\n%.200s", type, one + line,
                         other + line);
        if (one[at] == '\n')
            line = at + 1;
    }
}

static void assert_same_records(store_t *one, store_t *other)
{
    problem_t problem;
    for (record_key_t key = {0}; store_seek(one, &key, &problem) == RECORD_FOUND; key.index++) {
        const uint8_t *data = NULL, *other_data = NULL;
        size_t size = 0, other_size = 0;
        ck_assert_int_eq(store_read(one, key, &data, &size, &problem), RECORD_FOUND);
        ck_assert_int_eq(store_read(other, key, &other_data, &other_size, &problem), RECORD_FOUND);
        ck_assert(size == other_size && memcmp(data, other_data, size) == 0);
    }
}

// Closes both.
static void assert_same_runs(fixture_t *one, fixture_t *other)
{
    assert_same_log(one->spec.desc->type, buffer_text(&one->log), buffer_text(&other->log));
    const buffer_t *said = unit_unread(one->unit), *other_said = unit_unread(other->unit);
    ck_assert_uint_eq(said->size, other_said->size);
    ck_assert(said->size == 0 || memcmp(said->data, other_said->data, said->size) == 0);
    for (int screen = 0; screen < one->spec.screen_count; screen++) {
        for (view_t view = VIEW_PIXELS; view <= VIEW_LIT; view++) {
            fixture_picture_t picture = fixture_render(one, screen, view);
            ck_assert(memcmp(picture.rgb, fixture_render(other, screen, view).rgb,
                             sizeof picture.rgb) == 0);
        }
    }
    assert_same_records(unit_store(one->unit), unit_store(other->unit));
    assert_same_records(unit_store(other->unit), unit_store(one->unit));
    fixture_close(one);
    fixture_close(other);
}

static void assert_same_result(case_t tried, manner_t manner)
{
    fixture_t *one = play(with_readings(tried), PLAIN);
    ck_assert_msg(strstr(buffer_text(&one->log), " command "), "the traffic held no command");
    assert_same_runs(one, play(with_readings(tried), manner));
}

// Short scripts, since a long one touches nearly everything.
START_TEST(an_assumption_that_a_run_did_not_touch_cannot_change_it)
{
    case_t tried =
        with_readings((case_t){device_types[_i / 2 / SHORT_SCRIPTS], _i % 2,
                               (uint64_t)(_i / 2 % SHORT_SCRIPTS), 6 + _i % SHORT_SCRIPTS});
    fixture_t *first = play(tried, PLAIN);
    for (int row = 0; tried.desc->assumptions[row].name; row++) {
        const assumption_t *assumption = &tried.desc->assumptions[row];
        size_t count = reading_count(assumption), step = 1 + tried.seed / 2 % (count - 1);
        if (!unit_touched(first->unit, row))
            tried.assumed.readings[row] = (uint8_t)((tried.assumed.readings[row] + step) % count);
        else
            ck_assert(tried.wire_timing || !assumption->wire_timing_only);
    }
    assert_same_runs(first, play(tried, PLAIN));
}

START_TEST(how_input_is_cut_into_chunks_never_matters)
{
    assert_same_result(case_of(_i), IN_CHUNKS);
}

START_TEST(one_long_wait_equals_many_short_ones)
{
    assert_same_result(case_of(_i), IN_SHORT_WAITS);
}

START_TEST(the_same_seed_gives_the_same_events)
{
    assert_same_result(case_of(_i), PLAIN);
}

// Waits for a gap, so that no message is left in half.
static void discard_output(fixture_t *fixture)
{
    while (unit_replied_by(fixture->unit) > rig_now(fixture->rig))
        rig_advance(fixture->rig, unit_replied_by(fixture->unit));
    buffer_clear(unit_unread(fixture->unit));
}

// As a host that reads until the device has nothing more to say but its reports.
static void drain(fixture_t *fixture)
{
    const unit_spec_t *spec = &fixture->spec;
    buffer_t *unread = unit_unread(fixture->unit);
    rig_advance(fixture->rig, unit_sent_by(fixture->unit));
    do {
        discard_output(fixture);
        fixture_wait(fixture, SECONDS(3));
        plan_skip_reports(spec->desc, spec->config, unread);
    } while (unread->size > 0 && rig_now(fixture->rig) < SECONDS(3600));
}

START_TEST(after_any_noise_the_documented_recovery_works)
{
    case_t tried = case_of(_i);
    fixture_t *fixture = open_case(tried);
    const unit_spec_t *spec = &fixture->spec;
    uint64_t random = tried.seed;
    for (int round = 0; round < 3; round++) {
        for (int burst = 0; burst < 4; burst++)
            send_burst(fixture, &random, NULL, PLAIN);
        drain(fixture);
        // Left in the middle of something, with no time to get over it.
        buffer_t cut = {0};
        traffic_append(spec, &random, &cut);
        unit_send(fixture->unit, cut.data, min_size(cut.size, 1 + traffic_pick(&random, 5)));
        fixture_wait(fixture, MILLISECONDS(2));
        buffer_free(&cut);
        recover(fixture);
        discard_output(fixture);

        fixture_picture_t picture = fixture_random_picture(&random);
        if (spec->desc->host->restart) {
            plan_t plan;
            plan_init(&plan);
            spec->desc->host->restart(spec->config, &plan.sink);
            fixture_play(fixture, &plan);
        }
        fixture_put_picture(fixture, 0, NO_SLOT, picture.rgb);
        fixture_expect_picture(fixture, 0, picture.rgb);
    }
    fixture_close(fixture);
}

START_TEST(a_careful_host_lights_each_screen_and_raises_nothing)
{
    case_t tried = with_readings(case_of(_i * 2 + 1));
    fixture_t *fixture = open_case(tried);
    if (tried.seed > 0)
        fixture_wait(fixture, SECONDS(3)); // under some readings, it is deaf while it starts
    for (int last = 0; last < fixture->spec.screen_count; last++) {
        uint64_t random = (uint64_t)last;
        fixture_put_picture(fixture, last, NO_SLOT, fixture_random_picture(&random).rgb);
        for (int screen = 0; screen <= last; screen++) {
            random = (uint64_t)screen;
            fixture_expect_picture(fixture, screen, fixture_random_picture(&random).rgb);
        }
    }
    ck_assert_uint_eq(fixture->diagnostic_count, 0);
    fixture_close(fixture);
}

// Checks the reply to a CL04FL command, which is `data` between 61 and 79.
static void exchange(fixture_t *fixture, buffer_t *request, const uint8_t *data, size_t size)
{
    buffer_t reply = {0};
    buffer_append_text(&reply, "\x61");
    buffer_append(&reply, data, size);
    buffer_append_text(&reply, "\x79");
    plan_t plan;
    plan_init(&plan);
    plan.sink.add(&plan.sink, &(exchange_t){"using the card", request->data, request->size,
                                            reply.data, reply.size, SECONDS(5)});
    fixture_play(fixture, &plan);
    buffer_free(&reply);
    buffer_free(request);
}

static void download(fixture_t *fixture, char command, unsigned address, const uint8_t *data,
                     size_t size)
{
    buffer_t request = {0};
    buffer_printf(&request, "%cV%04X", command, address);
    for (size_t i = 0; i < size; i++)
        buffer_printf(&request, "%02X", data[i]);
    exchange(fixture, &request, data, 0);
}

static void upload(fixture_t *fixture, char command, unsigned address, const uint8_t *expected,
                   size_t size)
{
    buffer_t request = {0};
    buffer_printf(&request, "%cV%04X", command, address);
    exchange(fixture, &request, expected, size);
}

START_TEST(a_cl04fl_uploads_what_was_last_downloaded)
{
    enum { PLACES = 4 };
    uint64_t random = (uint64_t)_i;
    unsigned addresses[PLACES] = {0x0001, 0xFFFF, 2 + (unsigned)traffic_pick(&random, 0x7000),
                                  0x8000 + (unsigned)traffic_pick(&random, 0x7000)};
    uint8_t images[PLACES][CARD_IMAGE_SIZE] = {0}, blocks[PLACES][2 + CARD_BLOCK_SIZE] = {0};
    fixture_t *fixture = fixture_open(device_type_find("cl04fl"), NULL, NULL, _i % 2, 0);
    for (size_t round = 0; round < PLACES + 2; round++) {
        size_t place = round < PLACES ? round : traffic_pick(&random, PLACES);
        unsigned address = addresses[place];
        fixture_random_bytes(&random, images[place], CARD_IMAGE_SIZE);
        download(fixture, '\x28', address, images[place], CARD_IMAGE_SIZE);
        blocks[place][0] = (uint8_t)(address >> 8);
        blocks[place][1] = (uint8_t)address;
        fixture_random_bytes(&random, blocks[place] + 2, CARD_BLOCK_SIZE);
        download(fixture, '\x2A', address, blocks[place] + 2, CARD_BLOCK_SIZE);
    }
    for (size_t place = 0; place < PLACES; place++) {
        upload(fixture, '\x29', addresses[place], images[place], CARD_IMAGE_SIZE);
        upload(fixture, '\x2B', addresses[place], blocks[place], sizeof blocks[place]);
    }
    fixture_close(fixture);
}

void add_tests(TCase *tests)
{
    int cases = type_count() * SEEDS * 2;
    tcase_add_loop_test(tests, how_input_is_cut_into_chunks_never_matters, 0, cases);
    tcase_add_loop_test(tests, one_long_wait_equals_many_short_ones, 0, cases);
    tcase_add_loop_test(tests, the_same_seed_gives_the_same_events, 0, cases);
    tcase_add_loop_test(tests, after_any_noise_the_documented_recovery_works, 0, cases);
    tcase_add_loop_test(tests, a_careful_host_lights_each_screen_and_raises_nothing, 0,
                        type_count() * SEEDS);
    tcase_add_loop_test(tests, an_assumption_that_a_run_did_not_touch_cannot_change_it, 0,
                        type_count() * SHORT_SCRIPTS * 2);
    tcase_add_loop_test(tests, a_cl04fl_uploads_what_was_last_downloaded, 0, SEEDS);
}
