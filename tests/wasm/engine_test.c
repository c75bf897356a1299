// The engine on its own, as WebAssembly. Each export is a test, which returns the line that failed.
#include <string.h>

#include "sim/base/memory.h"
#include "sim/engine/scheduler.h"

#define TEST(name) __attribute__((export_name(#name))) int name(void)
#define REQUIRE(condition)                                                                         \
    if (!(condition))                                                                              \
    return __LINE__

static unit_spec_t spec;
static rig_t *rig;
static unit_t *unit;

static void start(const char *type)
{
    const device_desc_t *desc = device_type_find(type);
    spec = (unit_spec_t){"device", desc, duplicate(desc->default_config, desc->config_size)};
    spec.screen_count = desc->list_screens(spec.config, spec.screens);
    rig = rig_create(&(rig_settings_t){.wire_timing = true, .unread_limit = 4096});
    unit = rig_add(rig, &spec, store_in_memory());
    unit_power_cycle(unit);
}

static void send(const char *text)
{
    unit_send(unit, (const uint8_t *)text, strlen(text));
}

static void pass(nanos_t length)
{
    rig_advance(rig, rig_now(rig) + length);
}

static bool shows(uint8_t red, uint8_t green, uint8_t blue)
{
    static uint8_t rgb[SCREEN_MAX_PIXELS * 3];
    unit_render(unit, 0, VIEW_PIXELS, rgb);
    return rgb[0] == red && rgb[1] == green && rgb[2] == blue;
}

// A node shows slot 000 when it powers up.
static void store_and_restart(int channel)
{
    static uint8_t rgb[SCREEN_MAX_PIXELS * 3];
    for (size_t i = 0; i < sizeof rgb; i++)
        rgb[i] = i % 3 == (size_t)channel ? 255 : 0;
    unit_place_picture(unit, 0, 0, rgb);
    unit_power_cycle(unit);
}

static void stop_at_reply(waiter_t *waiter)
{
    waiter->drives_clock = unit_unread(unit)->size < 4;
}

// Four bytes each way at 115200 baud take 694 us, and the node turns the bus round in 1 ms.
TEST(a_held_key_is_reported_on_time)
{
    start("cy7151");
    unit_set_key(unit, 0, true);
    send("\x1B\x01\xFET");
    scheduler_t scheduler = {.rig = rig, .speed = 1};
    waiter_t waiter = {.poll = stop_at_reply, .deadline = SECONDS(1), .watching = true};
    scheduler_add_waiter(&scheduler, &waiter);
    scheduler_run(&scheduler);
    REQUIRE(memcmp(unit_unread(unit)->data, "\x1B\x00\xFF\x31", 4) == 0);
    REQUIRE(rig_now(rig) / MICROSECONDS(1) == 1694);
    return 0;
}

TEST(a_snapshot_brings_the_screen_and_the_storage_back)
{
    problem_t problem;
    start("cy7151");
    store_and_restart(0);
    REQUIRE(shows(255, 0, 0));
    rig_snapshot_t *snapshot = rig_snapshot(rig, &problem);
    store_and_restart(2);
    REQUIRE(shows(0, 0, 255));
    REQUIRE(rig_restore(rig, snapshot, &problem) && shows(255, 0, 0));
    unit_power_cycle(unit);
    REQUIRE(shows(255, 0, 0));
    return 0;
}

// A day is far more nanoseconds than this machine's size_t holds.
TEST(a_controller_answers_after_a_day)
{
    start("cl04fl");
    pass(SECONDS(24 * 3600));
    buffer_clear(unit_unread(unit));
    send("\x01");
    pass(SECONDS(1));
    REQUIRE(unit_unread(unit)->size == 1 && unit_unread(unit)->data[0] == 0x61);
    return 0;
}

static void keep_message(void *message, const event_t *event)
{
    event_describe(event, message);
}

TEST(a_mistake_is_put_into_words)
{
    buffer_t message = {0};
    start("optimus");
    rig_listen(rig, EVENT_MASK(EVENT_DIAGNOSTIC), keep_message, &message);
    unit_send(unit, (const uint8_t[197]){3, [196] = 0x4F}, 197);
    pass(SECONDS(1));
    REQUIRE(strstr(buffer_text(&message), "bad-checksum") && strstr(buffer_text(&message), "4F"));
    return 0;
}
