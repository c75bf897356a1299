#include <string.h>

#include "sim/base/memory.h"
#include "tests/unit/devices/fixture.h"
#include "tests/unit/unit.h"

static int row_of(const device_desc_t *desc, const char *name)
{
    int row = 0;
    while (desc->assumptions[row].name && strcmp(desc->assumptions[row].name, name) != 0)
        row++;
    ck_assert_ptr_nonnull(desc->assumptions[row].name);
    return row;
}

START_TEST(a_reading_has_a_sentence_with_its_fix)
{
    const device_desc_t *desc = device_type_find("cl04fl");
    const assumption_t *row = &desc->assumptions[row_of(desc, "download_time")];
    sentence_t sentence = reading_sentence(row, assumption_harshest(row));
    ck_assert_str_eq(sentence.text, "fails if a download takes 3.5 s, which section 5 allows; wait "
                                    "at least that long");
}

// That an untouched row cannot matter is a property test. These show that rows stay untouched.
static const struct {
    const char *type, *name, *leaves, *touches;
} touches[] = {
    {"cy7151", "color_order", "1B 01 FE 'T'", "1B 01 FE 'G0002S' 0000"},
    {"cy7151", "reply_framing", "1B FF 00 'd1'", "1B 01 FE 'd1'"},
    {"cy7151", "packet_gap", "1B 01 FE 'T'", "1B 01"},
    {"cl04fl", "timer_bytes", "26 51 65", "26 51 55 00*4"},
    {"cl04fl", "overlapping_copy", "2F 47 '0723000001010202'", "2F 47 '0723000001010101'"},
    {"optimus", "surplus_zeros", "00*197 03 00*195 03", "00*198 03 00*195 03"},
    {"optimus", "early_frames", "03 00*195 03", "03 00*195 03 03 00*195 03"},
    {"pictiva", "dummy_read", "'D' 0001 FF", "'R' 0001"},
};

START_TEST(a_run_knows_what_it_touched)
{
    const device_desc_t *desc = device_type_find(touches[_i].type);
    fixture_t *fixture = fixture_open(desc, NULL, NULL, true, 0);
    for (int round = 0; round < 2; round++) {
        fixture_wait(fixture, SECONDS(3));
        fixture_send(fixture, round ? touches[_i].touches : touches[_i].leaves);
        fixture_wait(fixture, SECONDS(1));
        ck_assert_int_eq(unit_touched(fixture->unit, row_of(desc, touches[_i].name)), round);
    }
    fixture_close(fixture);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_reading_has_a_sentence_with_its_fix);
    tcase_add_loop_test(tests, a_run_knows_what_it_touched, 0, COUNT_OF(touches));
}
