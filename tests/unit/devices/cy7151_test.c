// What a scenario cannot say about the bus. The rest is in scenarios/conformance/cy7151.
#include <string.h>

#include "devices/cy7151/cy7151.h"
#include "tests/unit/devices/fixture.h"
#include "tests/unit/unit.h"

static fixture_t *open_bus(const cy7151_node_config_t *nodes, int count, store_t *store)
{
    cy7151_config_t config = cy7151_default_config;
    memcpy(config.nodes, nodes, (size_t)count * sizeof *nodes);
    config.node_count = count;
    return fixture_open(device_type_find("cy7151"), &config, store, false, 0);
}

// The same flash under another list of nodes.
static fixture_t *reopen(fixture_t *old, const cy7151_node_config_t *nodes, int count)
{
    problem_t problem;
    store_t *store = store_clone(unit_store(old->unit), &problem);
    fixture_close(old);
    return open_bus(nodes, count, store);
}

static fixture_picture_t picture_of(uint64_t seed)
{
    return fixture_random_picture(&seed);
}

START_TEST(every_panel_and_layout_shows_what_its_host_sends)
{
    cy7151_config_t config = cy7151_default_config;
    config.nodes[0].panel = _i / 8;
    uint8_t *readings = config.assumed.readings;
    readings[CY7151_BLUE_FIRST] = readings[CY7151_LOW_BIT_FIRST] = _i & 1;
    readings[CY7151_LOW_BYTE_FIRST] = readings[CY7151_ZERO_IS_LIT] = _i >> 1 & 1;
    readings[CY7151_BOTTOM_ROW_FIRST] = _i >> 2 & 1;
    readings[CY7151_REPLY_FRAMING] = _i % 3 == 0;
    fixture_t *bus = fixture_open(device_type_find("cy7151"), &config, NULL, false, 0);
    fixture_put_picture(bus, 0, 0, picture_of(1).rgb);
    fixture_send(bus, "1B FF 00 'd0'");
    fixture_put_picture(bus, 0, NO_SLOT, picture_of(2).rgb);
    fixture_expect_picture(bus, 0, picture_of(2).rgb);
    unit_power_cycle(bus->unit);
    fixture_expect_picture(bus, 0, picture_of(1).rgb);
    ck_assert_uint_eq(bus->diagnostic_count, 0);
    fixture_close(bus);
}

START_TEST(slots_follow_address_panel_and_the_order_of_twins)
{
    const cy7151_node_config_t small = {5, CY7151_96X64}, large = {5, CY7151_96X96},
                               other = {2, CY7151_96X64};
    fixture_t *bus = open_bus((cy7151_node_config_t[]){small, large, small, other}, 4, NULL);
    for (int node = 0; node < 4; node++)
        ck_assert(unit_place_picture(bus->unit, node, 0, picture_of((uint64_t)node).rgb));
    bus = reopen(bus, (cy7151_node_config_t[]){other, large, small, small}, 4);
    const uint64_t owners[] = {3, 1, 0, 2};
    for (int node = 0; node < 4; node++)
        fixture_expect_picture(bus, node, picture_of(owners[node]).rgb);
    fixture_close(bus);
}

START_TEST(another_panel_starts_blank_and_loses_nothing)
{
    const cy7151_node_config_t small = {1, CY7151_96X64}, large = {1, CY7151_128X128};
    fixture_picture_t white;
    memset(white.rgb, 0xFF, sizeof white.rgb);
    fixture_t *bus = open_bus(&small, 1, NULL);
    fixture_put_picture(bus, 0, 0, picture_of(1).rgb);
    bus = reopen(bus, &large, 1);
    fixture_expect_picture(bus, 0, white.rgb);
    fixture_put_picture(bus, 0, 0, picture_of(2).rgb);
    ck_assert_uint_eq(bus->diagnostic_count, 0);
    bus = reopen(bus, &small, 1);
    fixture_expect_picture(bus, 0, picture_of(1).rgb);
    fixture_close(bus);
}

START_TEST(colliding_replies_are_wrong_in_every_byte_and_repeatable)
{
    const cy7151_node_config_t twins[] = {{1, CY7151_96X64}, {1, CY7151_96X64}};
    const uint8_t ok[] = {0x1B, 0x00, 0xFF, 'O', 'K'};
    uint8_t replies[2][sizeof ok];
    for (int run = 0; run < 2; run++) {
        fixture_t *bus = open_bus(twins, 2, NULL);
        fixture_send(bus, "1B 01 FE 'B03'");
        ck_assert_uint_eq(unit_unread(bus->unit)->size, sizeof ok);
        memcpy(replies[run], unit_unread(bus->unit)->data, sizeof ok);
        ck_assert_int_eq(unit_status(bus->unit, 1).brightness, 3);
        fixture_close(bus);
    }
    for (size_t i = 0; i < sizeof ok; i++)
        ck_assert(replies[0][i] != ok[i] && replies[0][i] == replies[1][i]);
}

START_TEST(a_slot_that_cannot_be_read_is_not_acknowledged)
{
    problem_t problem;
    fixture_t *bus = fixture_open(device_type_find("cy7151"), NULL, NULL, false, 0);
    fixture_put_picture(bus, 0, NO_SLOT, picture_of(1).rgb);
    ck_assert(store_write(unit_store(bus->unit), (record_key_t){1, 0x10007}, (uint8_t[]){1}, 1,
                          &problem));
    fixture_send(bus, "1B 01 FE 'D007'");
    ck_assert_uint_eq(unit_unread(bus->unit)->size, 0);
    ck_assert(strstr(buffer_text(&bus->log), "storage-failed"));
    fixture_expect_picture(bus, 0, picture_of(1).rgb);
    fixture_close(bus);
}

START_TEST(only_a_whole_answer_to_T_gives_a_key)
{
    cy7151_config_t config = cy7151_default_config;
    config.nodes[config.node_count++] = (cy7151_node_config_t){9};
    const command_t poll = {"get-switch", "T"}, info = {"get-info", "I"};
    const command_arg_t node = {"node", ARG_DECIMAL, 9}, absent = {"node", ARG_DECIMAL, 3};
    const uint8_t closed[] = {0x1B, 0x00, 0xFF, '1'}, open[] = {0x1B, 0x00, 0xFF, '0'};
    report_t report;
    ck_assert(cy7151_host.read_polled_key(&config, &poll, &node, closed, 4, &report));
    ck_assert(report.key == 1 && report.pressed);
    ck_assert(cy7151_host.read_polled_key(&config, &poll, &node, open, 4, &report));
    ck_assert(report.key == 1 && !report.pressed);
    ck_assert(!cy7151_host.read_polled_key(&config, &poll, &node, closed, 3, &report));
    ck_assert(!cy7151_host.read_polled_key(&config, &info, &node, closed, 4, &report));
    ck_assert(!cy7151_host.read_polled_key(&config, &poll, &absent, closed, 4, &report));
    config.assumed.readings[CY7151_REPLY_FRAMING] = 1;
    ck_assert(cy7151_host.read_polled_key(&config, &poll, &node, closed + 3, 1, &report));
    ck_assert(report.pressed);
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_panel_and_layout_shows_what_its_host_sends, 0,
                        CY7151_PANEL_COUNT * 8);
    tcase_add_test(tests, slots_follow_address_panel_and_the_order_of_twins);
    tcase_add_test(tests, another_panel_starts_blank_and_loses_nothing);
    tcase_add_test(tests, colliding_replies_are_wrong_in_every_byte_and_repeatable);
    tcase_add_test(tests, a_slot_that_cannot_be_read_is_not_acknowledged);
    tcase_add_test(tests, only_a_whole_answer_to_T_gives_a_key);
}
