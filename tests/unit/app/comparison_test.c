#include "sim/app/board/comparison.h"

#include <stdio.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/files/json/bytes.h"
#include "tests/unit/unit.h"

enum { MOST_REPLIES = 6, DUE = 100 };

// In `findings`, = is a match, r a report, and board|model a difference.
static const struct {
    const char *type;
    const char *model[MOST_REPLIES];
    const char *board, *findings;
} cases[] = {
    {"cl04fl", {"61", "79"}, "83 FD6179 61 79 84 FE0002", "rr==rr"},
    {"cl04fl", {"61", "8100 00*8", "79"}, "81 61 8100 00*8 79", "r==="},
    {"cl04fl", {"61", "22", "79", "61"}, "61 23 79 81 61", "=23|22=r="},
    {"cl04fl", {"61", "79"}, "61 6E B1", "=6E|79r"},
    {"cl04fl", {"61", "79", "61", "79"}, "61 6C 00 61 79", "=6C 00|79=="},
    {"cl04fl", {"61", "00*4", "79", "61"}, "61 79 61", "=nothing|00 00 00 00=="},
    {"cl04fl", {"61"}, "61 05", "=05|nothing"},
    {"optimus", {"00 03", "00 04", "00 05"}, "00 03 01 02 00 FF 01 02 00 05", "=r00 FF|00 04r="},
    {"optimus", {"02 1234", "00 31"}, "00 08 02 1200 00 31", "00 08 02 12 00|02 12 34="},
    {"cy7151",
     {"1B00FF00", "1B00FF00", "1B00FF0102"},
     "1B00FF0102",
     "nothing|1B 00 FF 00nothing|1B 00 FF 00="},
    {"optimus", {"00 03"}, "00", "00|00 03"},
};

static buffer_t parse(const char *notation)
{
    buffer_t bytes = {0};
    problem_t problem;
    ck_assert(bytes_parse(notation, &bytes, NULL, &problem));
    return bytes;
}

static void note_findings(comparison_t *comparison, nanos_t now, buffer_t *out)
{
    for (;;) {
        finding_t finding = comparison_next(comparison, now);
        char board[128], model[128];
        if (finding.kind == FOUND_NOTHING || finding.kind == FOUND_SURPLUS)
            return;
        if (finding.kind != FOUND_DIFFERENCE) {
            buffer_append_text(out, finding.kind == FOUND_MATCH ? "=" : "r");
            continue;
        }
        const char *said = finding.text + strlen("the board said ");
        const char *between = strstr(said, " and the model ");
        snprintf(board, sizeof board, "%.*s", (int)(between - said), said);
        ck_assert_int_eq(sscanf(between, " and the model %127[^;]", model), 1);
        buffer_printf(out, "%s|%s", board, model);
    }
}

START_TEST(it_finds_the_same_however_the_boards_bytes_are_split)
{
    const device_desc_t *desc = device_type_find(cases[_i].type);
    buffer_t board = parse(cases[_i].board);
    for (size_t piece = 1; piece <= board.size; piece++) {
        comparison_t *comparison = comparison_create(desc, desc->default_config);
        for (const char *const *notation = cases[_i].model; *notation; notation++) {
            buffer_t reply = parse(*notation);
            comparison_add_model(comparison, reply.data, reply.size, DUE);
            buffer_free(&reply);
        }
        buffer_t findings = {0};
        for (size_t at = 0; at < board.size; at += piece) {
            comparison_add_board(comparison, board.data + at, min_size(piece, board.size - at));
            note_findings(comparison, 0, &findings);
        }
        comparison_close_replies(comparison);
        note_findings(comparison, 0, &findings);
        note_findings(comparison, DUE, &findings);
        ck_assert_str_eq(buffer_text(&findings), cases[_i].findings);
        buffer_free(&findings);
        comparison_destroy(comparison);
    }
    buffer_free(&board);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, it_finds_the_same_however_the_boards_bytes_are_split, 0,
                        COUNT_OF(cases));
}
