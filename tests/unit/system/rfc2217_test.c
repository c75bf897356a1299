#include "sim/system/tcp/rfc2217.h"

#include "sim/base/memory.h"
#include "sim/files/json/bytes.h"
#include "tests/unit/unit.h"

// The numbers are those of RFC 854 and RFC 2217.
static const struct {
    const char *input, *data, *answer;
} talks[] = {
    {"00 0D 00 FF FF 0A FF FF FF FF", "00 0D 00 FF 0A FF FF", ""},
    {"41 FF F1 42 FF F9 43", "41 42 43", ""},
    {"FF FD 00 FF FB 00 FF FD 00", "", ""},
    {"FF FD 03 FF FD 03 FF FE 03 FF FE 03", "", "FF FB 03 FF FC 03"},
    {"FF FD 01 FF FB 18 FF FC 18", "", "FF FC 01 FF FE 18"},
    {"FF FB 2C", "", "FF FD 2C FF FA 2C 6B B0 FF F0"},
    {"FF FA 2C 00 FF F0", "", "FF FA 2C 64 'oledsim' FF F0"},
    {"FF FA 2C 00 'a client' FF F0", "", ""},
    {"FF FA 2C 01 00000000 FF F0", "", "FF FA 2C 65 0001C200 FF F0"},
    {"FF FA 2C 01 000001FFFF FF F0", "", "FF FA 2C 65 000001FFFF FF F0"},
    {"FF FA 2C 02 07 FF F0 FF FA 2C 02 09 FF F0", "", "FFFA2C6607FFF0*2"},
    {"FF FA 2C 03 06 FF F0", "", "FF FA 2C 67 01 FF F0"},
    {"FF FA 2C 05 09 FF F0 FF FA 2C 05 07 FF F0", "", "FFFA2C6909FFF0*2"},
    {"FF FA 2C 0C 03 FF F0", "", "FF FA 2C 70 03 FF F0"},
    {"FF FA 2C 01 00*5000 FF F0 41", "41", ""},
    {"FF FA 2C 01 FF FD 03 41", "41", "FF FB 03"},
};

static buffer_t parse(const char *notation)
{
    buffer_t bytes = {0};
    problem_t problem;
    ck_assert(*notation == 0 || bytes_parse(notation, &bytes, NULL, &problem));
    return bytes;
}

static void assert_holds(buffer_t *actual, const char *notation)
{
    buffer_t expected = parse(notation);
    ck_assert_uint_eq(actual->size, expected.size);
    ck_assert_mem_eq(buffer_text(actual), buffer_text(&expected), expected.size);
    buffer_free(&expected);
    buffer_free(actual);
}

START_TEST(it_answers_the_same_however_the_input_is_split)
{
    buffer_t input = parse(talks[_i].input);
    for (size_t piece = 1; piece <= 20; piece++) {
        rfc2217_t session;
        buffer_t data = {0}, answer = {0};
        rfc2217_init(&session, 115200, &answer);
        assert_holds(&answer, "FF FB 00 FF FD 00");
        for (size_t at = 0; at < input.size;) {
            size_t size = input.size - at < piece ? input.size - at : piece;
            at += rfc2217_receive(&session, input.data + at, size, &data, &answer);
        }
        assert_holds(&data, talks[_i].data);
        assert_holds(&answer, talks[_i].answer);
    }
    buffer_free(&input);
}
END_TEST

START_TEST(data_is_handed_over_before_the_settings_change)
{
    rfc2217_t session;
    buffer_t input = parse("41 FF FA 2C 01 00002580 FF F0 42"), data = {0}, answer = {0};
    rfc2217_init(&session, 115200, &answer);
    size_t taken = rfc2217_receive(&session, input.data, input.size, &data, &answer);
    ck_assert_uint_eq(session.baud, 115200);
    assert_holds(&data, "41");
    rfc2217_receive(&session, input.data + taken, input.size - taken, &data, &answer);
    ck_assert_uint_eq(session.baud, 9600);
    assert_holds(&data, "42");
    buffer_free(&input);
    buffer_free(&answer);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, it_answers_the_same_however_the_input_is_split, 0, COUNT_OF(talks));
    tcase_add_test(tests, data_is_handed_over_before_the_settings_change);
}
