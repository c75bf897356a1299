#include <string.h>

#include "sim/base/memory.h"
#include "sim/files/json/bytes.h"
#include "tests/unit/unit.h"

static const char *const good[][2] = {
    {"1b02Fd 'T'", "1B 02 FD 54"},
    {"F800*3", "F8 00 F8 00 F8 00"},
    {"01 02*2 03", "01 02 02 03"},
    {"'*V' 'a b'*2", "2A 56 61 20 62 61 20 62"},
    {"09 14 00*3 sum8", "09 14 00 00 00 1D"},
    {"FF*10 SUM8 sum8", "FF FF FF FF FF FF FF FF FF FF F6 EC"},
    {"AA*0 01\n\t02", "01 02"},
};

static const char *const bad[][2] = {
    {"1B 0", "character 4"},     {"0x1B", "without 0x"},
    {"'open", "closing"},        {"01 ??", "expect"},
    {"00*", "decimal"},          {"00*1F", "decimal"},
    {"01,02", "character 3"},    {"", "no bytes"},
    {"'\xC3\xA9'", "ASCII"},     {"00*16777217", "limit"},
    {"00*16777216 00", "limit"}, {"00*18446744073709551617", "limit"},
};

START_TEST(the_notation_gives_its_bytes)
{
    buffer_t bytes = {0}, hex = {0};
    problem_t problem;
    ck_assert(bytes_parse(good[_i][0], &bytes, NULL, &problem));
    buffer_append_hex(&hex, bytes.data, bytes.size, 100);
    ck_assert_str_eq(buffer_text(&hex), good[_i][1]);
    buffer_free(&bytes);
    buffer_free(&hex);
}

START_TEST(a_mistake_is_placed_and_explained)
{
    problem_t problem;
    ck_assert(!bytes_parse(bad[_i][0], NULL, NULL, &problem));
    ck_assert_msg(strstr(problem.text, bad[_i][1]), "%s", problem.text);
}

START_TEST(wildcards_are_marked_and_spoil_a_sum)
{
    buffer_t bytes = {0}, wildcards = {0};
    problem_t problem;
    ck_assert(bytes_parse("01 ?\?*2 02", &bytes, &wildcards, &problem));
    ck_assert_uint_eq(wildcards.size, 4);
    ck_assert_mem_eq(wildcards.data, "\0\1\1\0", 4);
    ck_assert(!bytes_parse("?? sum8", NULL, &wildcards, &problem));
    buffer_free(&bytes);
    buffer_free(&wildcards);
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_notation_gives_its_bytes, 0, COUNT_OF(good));
    tcase_add_loop_test(tests, a_mistake_is_placed_and_explained, 0, COUNT_OF(bad));
    tcase_add_test(tests, wildcards_are_marked_and_spoil_a_sum);
}
