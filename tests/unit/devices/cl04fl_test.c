// What scenarios cannot see of the CL04FL: the buzzer, deadlines, failing storage, the host's side.
#include <string.h>

#include "devices/cl04fl/controller.h"
#include "sim/base/buffer.h"
#include "tests/unit/unit.h"

enum { PIXEL_COUNT = CARD_IMAGE_WIDTH * CARD_IMAGE_HEIGHT, MOST_RECORDS = 8 };

typedef struct {
    record_key_t key;
    uint8_t data[CARD_IMAGE_SIZE];
} record_t;

static const device_desc_t *desc;
static controller_t controller;
static device_io_t io;
static struct {
    buffer_t output, commands, codes;
    int beeps;
    record_t records[MOST_RECORDS];
    size_t record_count;
    bool storage_fails;
} world;

static nanos_t on_transmit(device_io_t *from, const char *name, const uint8_t *bytes, size_t size,
                           nanos_t delay)
{
    (void)name;
    buffer_append(&world.output, bytes, size);
    return from->now + delay;
}

static void on_command(device_io_t *from, const command_t *row, const command_arg_t *args,
                       size_t count)
{
    (void)from, (void)args, (void)count;
    buffer_printf(&world.commands, "%s ", row->name);
}

static void on_diagnostic(device_io_t *from, const char *code, const char *message)
{
    (void)from, (void)message;
    buffer_printf(&world.codes, "%s ", code);
}

static void on_screen(device_io_t *from, int screen)
{
    (void)from, (void)screen;
}

static void on_beep(device_io_t *from)
{
    (void)from;
    world.beeps++;
}

static record_t *find_record(record_key_t key)
{
    for (size_t i = 0; i < world.record_count; i++) {
        if (world.records[i].key.area == key.area && world.records[i].key.index == key.index)
            return &world.records[i];
    }
    return NULL;
}

static record_status_t on_read(device_io_t *from, record_key_t key, size_t size,
                               const uint8_t **data)
{
    (void)from, (void)size;
    const record_t *record = find_record(key);
    if (world.storage_fails)
        return RECORD_FAILED;
    *data = record ? record->data : NULL;
    return record ? RECORD_FOUND : RECORD_ABSENT;
}

static bool on_write(device_io_t *from, record_key_t key, const uint8_t *data, size_t size)
{
    (void)from;
    if (world.storage_fails)
        return false;
    record_t *record = find_record(key);
    ck_assert(record || world.record_count < MOST_RECORDS);
    record = record ? record : &world.records[world.record_count++];
    record->key = key;
    memcpy(record->data, data, size);
    return true;
}

static void advance(nanos_t time)
{
    nanos_t end = io.now + time;
    while (desc->deadline(&controller) <= end) {
        io.now = desc->deadline(&controller);
        desc->run(&controller, &io);
    }
    io.now = end;
}

static void start(bool skip_boot, bool wire_timing)
{
    desc = device_type_find("cl04fl");
    io = (device_io_t){.wire_timing = wire_timing,
                       .assumptions = desc->assumptions,
                       .assumed = desc->default_config,
                       .transmit = on_transmit,
                       .command = on_command,
                       .diagnostic = on_diagnostic,
                       .screen_changed = on_screen,
                       .beep = on_beep,
                       .read = on_read,
                       .write = on_write};
    desc->init(&controller, &(cl04fl_config_t){.skip_boot = skip_boot, .firmware = 0x22});
    desc->power_on(&controller, &io);
    buffer_clear(&world.output);
}

static void send_text(const char *text)
{
    desc->receive(&controller, &io, (const uint8_t *)text, strlen(text));
}

static void click(int side)
{
    desc->key(&controller, &io, side, true);
    desc->key(&controller, &io, side, false);
}

static void expect_output(const char *bytes)
{
    ck_assert_uint_eq(world.output.size, strlen(bytes));
    ck_assert_mem_eq(world.output.data, bytes, strlen(bytes));
    buffer_clear(&world.output);
}

static const uint8_t *noise_picture(void)
{
    static uint8_t rgb[PIXEL_COUNT * 3];
    uint64_t seed = 1;
    for (size_t i = 0; i < sizeof rgb; i++)
        rgb[i] = (uint8_t)random_next(&seed);
    pixels_reduce(PIXELS_BGR565, rgb, PIXEL_COUNT);
    return rgb;
}

static bool is_lit_with(int side, const uint8_t *rgb)
{
    uint8_t shown[PIXEL_COUNT * 3];
    desc->render(&controller, side, VIEW_LIT, shown);
    return memcmp(shown, rgb, sizeof shown) == 0;
}

START_TEST(the_buzzer_sounds_for_presses_until_flag1_bit_0_is_set)
{
    start(false, false);
    click(LEFT);
    advance(SECONDS(3));
    click(RIGHT);
    ck_assert_int_eq(world.beeps, 2);
    send_text("*V00005501000100100000$");
    advance(SECONDS(3));
    click(LEFT);
    ck_assert_int_eq(world.beeps, 2);
}

START_TEST(an_idle_controller_has_no_deadline)
{
    start(false, true);
    advance(SECONDS(3));
    ck_assert_uint_eq(desc->deadline(&controller), NEVER);
    send_text("\x26\x51\x55\x01\x64\x01\x64\x26\x51\x5A");
    ck_assert_uint_eq(desc->deadline(&controller), NEVER);
    send_text("/G012F"); // scrolling, with nothing set to move
    ck_assert_uint_eq(desc->deadline(&controller), NEVER);
}

START_TEST(failing_storage_is_never_acknowledged)
{
    start(true, false);
    world.storage_fails = true;
    send_text("*V00010000000000000000");
    expect_output("\x61\x6F\x6E");
    send_text("(V0001");
    for (int i = 0; i < PIXEL_COUNT; i++)
        send_text("001F");
    expect_output("\x61\x6F\x6E");
    send_text(")V0001+V0001");
    expect_output("\x61\x6F\x6E\x61\x6F\x6E");
}

START_TEST(the_hosts_chip_commands_are_reported_once_and_the_firmwares_never)
{
    start(true, false);
    send_text("/I02A7E3'N050F'Y0100");
    ck_assert_str_eq(buffer_text(&world.commands),
                     "direct-command-blanked chip-inverse chip-nop brightness rows-left ");
    send_text("/G0100");
    ck_assert_str_eq(buffer_text(&world.codes), "unknown-command ");
}

// Three images are more than the ring holds, and the first waits in it, so the others wrap it.
START_TEST(images_arrive_whole_however_they_are_split)
{
    static const size_t chunks[] = {1, 7, 4096, 30001};
    buffer_t input = {0};
    uint8_t images[3][CARD_IMAGE_SIZE];
    uint64_t seed = 2;
    for (int i = 0; i < 3; i++) {
        buffer_printf(&input, "\x01(V000%d", i + 1);
        for (size_t at = 0; at < CARD_IMAGE_SIZE; at++)
            buffer_printf(&input, "%02X", images[i][at] = (uint8_t)random_next(&seed));
    }
    start(true, true);
    for (size_t at = 0; at < input.size; at += chunks[_i]) {
        size_t size = min_size(chunks[_i], input.size - at);
        desc->receive(&controller, &io, input.data + at, size);
        advance(earlier(MICROSECONDS(87) * size, MILLISECONDS(60)));
        while (controller.busy_until > 0 && controller.received.count + size > RECEIVE_BUFFER_SIZE)
            advance(controller.busy_until - io.now);
    }
    advance(SECONDS(2));
    ck_assert_str_eq(buffer_text(&world.codes), "");
    ck_assert_uint_eq(world.record_count, 3);
    for (int i = 0; i < 3; i++)
        ck_assert_mem_eq(world.records[i].data, images[i], CARD_IMAGE_SIZE);
    buffer_free(&input);
}

START_TEST(a_flood_of_clicks_while_busy_is_bounded_and_ends_released)
{
    start(true, false);
    send_text("\x26");
    for (int i = 0; i < 1000; i++)
        click(LEFT);
    buffer_clear(&world.output);
    send_text("\x15");
    ck_assert_uint_eq(world.output.size, 2 + 16 * 2);
    for (size_t i = 2; i < world.output.size; i++)
        ck_assert_int_eq(world.output.data[i], i % 2 ? 0xB1 : 0x81);
}

START_TEST(a_placed_picture_outlasts_the_brightness_screen_and_the_timer)
{
    static const uint8_t looping[CARD_BLOCK_SIZE] = {0, 0, 0, 0, 0, 1, 1, 50};
    on_write(&io, (record_key_t){CARD_AREA_BLOCKS, 1}, looping, sizeof looping);
    start(false, true);
    ck_assert(desc->place_picture(&controller, &io, LEFT, NO_SLOT, noise_picture()));
    ck_assert(is_lit_with(LEFT, noise_picture()));
    click(RIGHT);
    advance(SECONDS(10));
    ck_assert(is_lit_with(LEFT, noise_picture()));
    send_text(".10001");
    ck_assert(!is_lit_with(LEFT, noise_picture()));
}

START_TEST(a_placed_picture_is_upright_and_lit_whatever_the_host_did)
{
    start(true, false);
    send_text("/G05A072AEFD16&Qt");
    ck_assert(desc->place_picture(&controller, &io, RIGHT, NO_SLOT, noise_picture()));
    ck_assert(is_lit_with(RIGHT, noise_picture()));
}

START_TEST(the_status_names_the_active_block_and_its_timer)
{
    start(true, false);
    send_text("*V0001000300020010"
              "10FF$");
    advance(SECONDS(1));
    send_text("&QZ");
    screen_status_t status = {0};
    desc->status(&controller, io.now + SECONDS(1), LEFT, &status);
    ck_assert_str_eq(status.detail, "block 0001: left 0003, right 0002, end 0010; timer 4080 ms, "
                                    "3080 ms left; execution disabled");
}

static void play_exchange(exchange_sink_t *sink, const exchange_t *exchange)
{
    (void)sink;
    desc->receive(&controller, &io, exchange->request, exchange->request_size);
    advance(exchange->patience);
    report_t report;
    while (world.output.size > 0 &&
           desc->host->read_report(NULL, world.output.data, world.output.size, &report))
        buffer_consume(&world.output, report.size);
    ck_assert_uint_ge(world.output.size, exchange->reply_size);
    ck_assert_mem_eq(world.output.data, exchange->reply, exchange->reply_size);
    buffer_consume(&world.output, exchange->reply_size);
}

START_TEST(the_hosts_side_programs_a_controller_that_is_still_starting)
{
    static const uint8_t setup[CARD_BLOCK_SIZE] = {0x55, 0, 0x12, 0xAB, 0x12, 0xAB};
    exchange_sink_t sink = {play_exchange};
    start(false, true);
    desc->host->put_picture(NULL, RIGHT, NO_SLOT, noise_picture(), true, &sink);
    ck_assert(is_lit_with(RIGHT, noise_picture()) && !is_lit_with(LEFT, noise_picture()));
    ck_assert_ptr_nonnull(find_record((record_key_t){CARD_AREA_IMAGES, 0xFFFF}));

    desc->host->put_picture(NULL, LEFT, 0x12AB, noise_picture(), true, &sink);
    desc->host->put_record(NULL, (record_key_t){CARD_AREA_BLOCKS, 0}, setup, true, &sink);
    ck_assert(!is_lit_with(LEFT, noise_picture()));
    desc->host->finish_upload(NULL, &sink);
    ck_assert(is_lit_with(LEFT, noise_picture()));
    ck_assert_str_eq(buffer_text(&world.codes), "");
}

START_TEST(reports_are_told_from_replies)
{
    static const report_t expected[256] = {
        [0x11] = {1, -1}, [0x6F] = {1, -1}, [0x81] = {1, 0, true}, [0x82] = {1, 1, true},
        [0x83] = {1, -1}, [0x84] = {1, -1}, [0xB1] = {1, 0},       [0xB2] = {1, 1},
        [0xFD] = {3, -1}, [0xFE] = {3, -1},
    };
    for (int byte = 0; byte < 256; byte++) {
        report_t report;
        bool is_report = cl04fl_host.read_report(NULL, &(uint8_t){(uint8_t)byte}, 1, &report);
        ck_assert_int_eq(is_report, expected[byte].size > 0);
        ck_assert(!is_report ||
                  (report.size == expected[byte].size && report.key == expected[byte].key &&
                   report.pressed == expected[byte].pressed));
    }
}

static void clear_world(void)
{
    buffer_free(&world.output);
    buffer_free(&world.commands);
    buffer_free(&world.codes);
    memset(&world, 0, sizeof world);
    memset(&controller, 0, sizeof controller);
}

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, clear_world);
    tcase_add_test(tests, the_buzzer_sounds_for_presses_until_flag1_bit_0_is_set);
    tcase_add_test(tests, an_idle_controller_has_no_deadline);
    tcase_add_test(tests, failing_storage_is_never_acknowledged);
    tcase_add_test(tests, the_hosts_chip_commands_are_reported_once_and_the_firmwares_never);
    tcase_add_loop_test(tests, images_arrive_whole_however_they_are_split, 0, 4);
    tcase_add_test(tests, a_flood_of_clicks_while_busy_is_bounded_and_ends_released);
    tcase_add_test(tests, a_placed_picture_outlasts_the_brightness_screen_and_the_timer);
    tcase_add_test(tests, a_placed_picture_is_upright_and_lit_whatever_the_host_did);
    tcase_add_test(tests, the_status_names_the_active_block_and_its_timer);
    tcase_add_test(tests, the_hosts_side_programs_a_controller_that_is_still_starting);
    tcase_add_test(tests, reports_are_told_from_replies);
}
