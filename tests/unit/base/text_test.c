#include <string.h>

#include "devices/io.h"
#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "tests/unit/unit.h"

#define SAVED(text)                                                                                \
    {                                                                                              \
        text, sizeof(text) - 1                                                                     \
    }

// "aé", a line end and "b".
static const struct {
    const char *bytes;
    size_t size;
} saved[] = {
    SAVED("a\xC3\xA9\nb"),
    SAVED("\xEF\xBB\xBF"
          "a\xC3\xA9\r\nb"),
    SAVED("a\xC3\xA9\rb"),
    SAVED("\xFF\xFE"
          "a\0\xE9\0\r\0\n\0b\0"),
    SAVED("\xFE\xFF\0a\0\xE9\0\n\0b"),
    SAVED("a\0\xE9\0\n\0b\0"),
    SAVED("\xFF\xFE\0\0a\0\0\0\xE9\0\0\0\n\0\0\0b\0\0\0"),
    SAVED("a\xE9\nb"),
};

START_TEST(every_way_of_saving_reads_alike)
{
    buffer_t content = {0};
    problem_t problem;
    buffer_append(&content, saved[_i].bytes, saved[_i].size);
    ck_assert(text_decode(&content, "CP1252", &problem));
    ck_assert_str_eq(buffer_text(&content), "a\xC3\xA9\nb");
    buffer_free(&content);
}

START_TEST(an_unknown_code_page_is_refused_by_line)
{
    buffer_t content = {0};
    problem_t problem;
    buffer_append_text(&content, "one\ntw\xF6");
    ck_assert(!text_decode(&content, NULL, &problem));
    ck_assert_ptr_nonnull(strstr(problem.text, "line 2"));
    buffer_free(&content);
}

START_TEST(terminal_controls_become_plain_text)
{
    const char *text = "\x1B[2J\r\xC2\x9B\xFF\xC3\xA9\n";
    buffer_t out = {0};
    text_append_harmless(&out, text, strlen(text));
    ck_assert_str_eq(buffer_text(&out), "\\x1B[2J\\x0D\\xC2\\x9B\\xFF\xC3\xA9\n");
    buffer_free(&out);
}

static problem_t suggest(const char *word)
{
    problem_t problem = {""};
    suggestion_t suggestion = {.word = word};
    suggestion_offer(&suggestion, "bytes");
    suggestion_offer(&suggestion, "within");
    suggestion_finish(&suggestion, &problem);
    return problem;
}

START_TEST(a_near_word_is_suggested_and_a_far_one_gets_the_list)
{
    ck_assert_str_eq(suggest("wihtin").text, "; did you mean \"within\"?");
    ck_assert_str_eq(suggest("BYTES").text, "; did you mean \"bytes\"?");
    ck_assert_str_eq(suggest("colour").text, "; use one of: bytes, within");
}

START_TEST(a_buffer_is_a_queue_of_bounded_size)
{
    buffer_t queue = {0};
    uint64_t seed = 3;
    uint8_t next_in = 0, next_out = 0;
    for (int round = 0; round < 2000; round++) {
        for (uint64_t n = random_next(&seed) % 100; n > 0 && queue.size < 500; n--)
            buffer_append(&queue, &(uint8_t){next_in++}, 1);
        for (uint64_t n = random_next(&seed) % 100; n > 0 && queue.size > 0; n--) {
            if (queue.data[0] != next_out++)
                ck_abort_msg("out of order in round %d", round);
            buffer_consume(&queue, 1);
        }
    }
    ck_assert_uint_lt(queue.capacity, 2000);
    buffer_free(&queue);
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_way_of_saving_reads_alike, 0, COUNT_OF(saved));
    tcase_add_test(tests, an_unknown_code_page_is_refused_by_line);
    tcase_add_test(tests, terminal_controls_become_plain_text);
    tcase_add_test(tests, a_near_word_is_suggested_and_a_far_one_gets_the_list);
    tcase_add_test(tests, a_buffer_is_a_queue_of_bounded_size);
}
