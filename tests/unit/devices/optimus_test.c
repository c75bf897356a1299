// What a scenario cannot say about the Optimus. The rest is in scenarios/conformance/optimus.
#include <string.h>

#include "devices/optimus/optimus.h"
#include "tests/unit/devices/fixture.h"
#include "tests/unit/unit.h"

static fixture_t *open_mini(uint64_t seed)
{
    return fixture_open(device_type_find("optimus"), NULL, NULL, false, seed);
}

static fixture_picture_t noise_of(uint64_t seed, int screen)
{
    fixture_t *mini = open_mini(seed);
    fixture_send(mini, "02 00 0000 00*192 02");
    fixture_picture_t picture = fixture_render(mini, screen, VIEW_LIT);
    fixture_close(mini);
    return picture;
}

static size_t equal_bytes(const uint8_t *one, const uint8_t *other)
{
    size_t count = 0;
    for (size_t i = 0; i < OPTIMUS_PIXELS * 3; i++)
        count += one[i] == other[i];
    return count;
}

START_TEST(power_on_reveals_noise_that_depends_on_the_seed_alone)
{
    fixture_picture_t noise = noise_of(1, 0);
    ck_assert_uint_eq(equal_bytes(noise.rgb, noise_of(1, 0).rgb), OPTIMUS_PIXELS * 3);
    // By chance about one channel in 32 agrees.
    ck_assert_uint_lt(equal_bytes(noise.rgb, noise_of(2, 0).rgb), OPTIMUS_PIXELS / 4);
    ck_assert_uint_lt(equal_bytes(noise.rgb, noise_of(1, 1).rgb), OPTIMUS_PIXELS / 4);
}

START_TEST(a_placed_picture_reveals_no_noise_and_blames_no_host)
{
    static const fixture_picture_t black;
    uint64_t random = 0;
    fixture_picture_t first = fixture_random_picture(&random);
    fixture_t *mini = open_mini(0);
    unit_place_picture(mini->unit, 1, NO_SLOT, first.rgb);
    fixture_expect_picture(mini, 0, black.rgb);
    unit_place_picture(mini->unit, 2, NO_SLOT, fixture_random_picture(&random).rgb);
    fixture_send(mini, "04 02 0000 00*192 06");
    fixture_expect_picture(mini, 1, first.rgb);

    unit_host_opened(mini->unit);
    unit_host_closed(mini->unit);
    fixture_send(mini, "02 00 0000 00*192 02");
    ck_assert_uint_eq(mini->diagnostic_count, 0);
    unit_host_opened(mini->unit);
    unit_host_closed(mini->unit);
    ck_assert(strstr(buffer_text(&mini->log), "closed-while-powered"));
    fixture_close(mini);
}

START_TEST(closing_after_power_off_and_a_few_spare_zeros_is_no_mistake)
{
    static const fixture_picture_t black;
    fixture_t *mini = open_mini(0);
    unit_host_opened(mini->unit);
    fixture_put_picture(mini, 0, NO_SLOT, black.rgb);
    fixture_send(mini, "03 00 0000 00*192 03 00*8");
    unit_host_closed(mini->unit);
    ck_assert_uint_eq(mini->diagnostic_count, 0);
    fixture_close(mini);
}

START_TEST(an_id_that_cannot_be_read_is_not_made_up)
{
    problem_t problem;
    fixture_t *mini = open_mini(0);
    ck_assert(
        store_write(unit_store(mini->unit), (record_key_t){1, 0}, (uint8_t[]){1}, 1, &problem));
    fixture_send(mini, "08 00 0000 00*192 08");
    ck_assert_uint_eq(unit_unread(mini->unit)->size, 0);
    fixture_send(mini, "07 00 1234 00*192 4D 08 00 0000 00*192 08");
    fixture_expect(mini, "00 4D 02 1234");
    fixture_close(mini);
}

START_TEST(a_key_report_is_two_bytes_and_ends_in_silence)
{
    report_t report;
    ck_assert(!optimus_host.read_report(NULL, (uint8_t[]){0x00, 0x01}, 2, &report));
    ck_assert(!optimus_host.read_report(NULL, (uint8_t[]){0x02}, 1, &report));
    ck_assert(optimus_host.read_report(NULL, (uint8_t[]){0x01}, 1, &report));
    ck_assert(report.size == 2 && report.key == -1);
    ck_assert(optimus_host.read_report(NULL, (uint8_t[]){0x01, 0x04}, 2, &report));
    ck_assert_int_eq(report.key, -1);
    ck_assert(optimus_host.read_report(NULL, (uint8_t[]){0x01, 0x03}, 2, &report));
    ck_assert(report.key == 2 && report.pressed && report.release_after == MILLISECONDS(50));
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, power_on_reveals_noise_that_depends_on_the_seed_alone);
    tcase_add_test(tests, a_placed_picture_reveals_no_noise_and_blames_no_host);
    tcase_add_test(tests, closing_after_power_off_and_a_few_spare_zeros_is_no_mistake);
    tcase_add_test(tests, an_id_that_cannot_be_read_is_not_made_up);
    tcase_add_test(tests, a_key_report_is_two_bytes_and_ends_in_silence);
}
