// The probe finds the readings that a simulator was set to.
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "tests/unit/probe/bench.h"
#include "tests/unit/unit.h"

enum { MIXES = 6 };

typedef struct {
    const char *type, *options;
    nanos_t adapter_period;
} board_t;

// An FTDI adapter holds bytes for up to 16 ms, and a Prolific one polls every millisecond or less.
static const board_t boards[] = {
    {"cy7151",
     "\"nodes\": [{\"address\": 2}, {\"address\": 16, \"panel\": \"64x48\", \"firmware\": "
     "\"V2.0\"}], \"firmware\": \"V1.7\",",
     MILLISECONDS(16)},
    {"cy7151", "\"nodes\": [{\"panel\": \"64x48\"}, {\"address\": 5, \"panel\": \"96x96\"}],"},
    {"cl04fl", "\"firmware\": \"3A\",", MILLISECONDS(16)},
    {"optimus", "", MICROSECONDS(250)},
    {"pictiva", "\"panel\": \"128x64\",", MILLISECONDS(16)},
};

static const device_desc_t *desc_of(const board_t *board)
{
    return device_type_find(board->type);
}

static void open_board(board_bench_t *bench, const board_t *board, const assumed_t *assumed,
                       const char *timing, bool has_person)
{
    buffer_t entry = {0};
    buffer_printf(&entry, "{\"type\": \"%s\", %s \"assume\": {", board->type, board->options);
    const assumption_t *rows = desc_of(board)->assumptions;
    for (int row = 0; rows[row].name; row++) {
        const char *name = rows[row].readings[assumed->readings[row]].name;
        const char *quote = strcmp(name, "true") == 0 || strcmp(name, "false") == 0 ? "" : "\"";
        buffer_printf(&entry, "%s\"%s\": %s%s%s", row ? ", " : "", rows[row].name, quote, name,
                      quote);
    }
    buffer_append_text(&entry, "}}");
    bench_open(bench, buffer_text(&entry), timing, has_person);
    bench->adapter_period = board->adapter_period;
    buffer_free(&entry);
}

static assumed_t mix(const board_t *board, uint64_t seed)
{
    assumed_t assumed = {{0}};
    const assumption_t *rows = desc_of(board)->assumptions;
    for (int row = 0; rows[row].name; row++) {
        unsigned count = 1;
        while (rows[row].readings[count].name)
            count++;
        assumed.readings[row] = (uint8_t)(random_next(&seed) % count);
    }
    return assumed;
}

// Reads the printed rig back, and returns how many rows it leaves open that could matter.
static int check_rig(board_bench_t *bench, const assumed_t *truth)
{
    const unit_spec_t *real = unit_spec(bench->unit);
    problem_t problem = {""};
    char *text = findings_rig(&bench->probe, real->desc);
    scenario_t *rig = scenario_parse("found", ".", text, strlen(text), NULL, &problem);
    ck_assert_msg(rig, "%s", problem.text);
    const assumed_t *found = rig->units[0].config;
    int open = 0;
    for (int row = 0; real->desc->assumptions[row].name; row++) {
        const char *name = real->desc->assumptions[row].name, *why = bench->probe.why_open[row];
        ck_assert_msg(found->readings[row] == (why ? 0 : truth->readings[row]),
                      "%s should be reading %d:\n%.3000s", name, truth->readings[row], text);
        ck_assert_msg(why != probe_no_fit && why != probe_skipped, "%s: %s\n%.3000s", name, why,
                      text);
        open += why && why != probe_no_difference && !strstr(why, "slot 000 is black");
    }
    scenario_free(rig);
    free(text);
    return open;
}

// Row by row, since the structs have padding.
static void check_options(const option_t *options, const char *found, const char *truth)
{
    for (const option_t *option = options; option && option->name; option++) {
        const char *ours = found + option->offset, *theirs = truth + option->offset;
        if (option->kind == OPTION_TEXT) {
            ck_assert_str_eq(ours, theirs);
        } else if (option->kind != OPTION_LIST) {
            ck_assert_mem_eq(ours, theirs,
                             option->kind == OPTION_BOOL ? sizeof(bool) : sizeof(int));
        } else {
            const option_item_t *item = option->item;
            int count = 0;
            memcpy(&count, truth + item->count_offset, sizeof count);
            ck_assert_mem_eq(found + item->count_offset, &count, sizeof count);
            for (size_t at = 0; at < (size_t)count * item->size; at += item->size)
                check_options(item->options, ours + at, theirs + at);
        }
    }
}

static void check_settles_all(const board_t *board, const assumed_t *truth)
{
    board_bench_t bench;
    open_board(&bench, board, truth, "wire", true);
    bench.probe.may_store = true;
    ck_assert(bench_probe(&bench));
    ck_assert_int_eq(check_rig(&bench, truth), 0);
    check_options(desc_of(board)->options, bench.probe.config, unit_spec(bench.unit)->config);
    bench_close(&bench);
}

START_TEST(each_reading_is_found)
{
    const assumption_t *rows = desc_of(&boards[_i])->assumptions;
    check_settles_all(&boards[_i], &(assumed_t){{0}});
    for (int row = 0; rows[row].name; row++) {
        assumed_t truth = {{0}};
        while (rows[row].readings[++truth.readings[row]].name)
            check_settles_all(&boards[_i], &truth);
    }
}

START_TEST(mixes_of_readings_are_found)
{
    for (uint64_t seed = 1; seed <= MIXES; seed++) {
        assumed_t truth = mix(&boards[_i], seed);
        check_settles_all(&boards[_i], &truth);
    }
}

START_TEST(unless_told_to_it_stores_nothing_and_guesses_nothing)
{
    for (uint64_t seed = 0; seed < MIXES; seed++) {
        board_bench_t bench;
        assumed_t truth = mix(&boards[_i], 100 + seed);
        open_board(&bench, &boards[_i], &truth, seed % 3 ? "wire" : "instant", seed % 2);
        bench.adapter_period = 0;
        ck_assert(bench_probe(&bench));
        check_rig(&bench, &truth);
        ck_assert_uint_eq(unit_info(bench.unit)->records_written, 0);
        bench_close(&bench);
    }
}

START_TEST(a_silent_board_is_no_board)
{
    board_bench_t bench;
    open_board(&bench, &boards[_i], &(assumed_t){{0}}, "wire", true);
    unit_set_mute(bench.unit, true);
    ck_assert(!bench_probe(&bench));
    bench_close(&bench);
}

START_TEST(a_board_left_inside_a_command_is_brought_into_step)
{
    board_bench_t bench;
    assumed_t truth = mix(&boards[_i], 7);
    open_board(&bench, &boards[_i], &truth, "wire", false);
    unit_send(bench.unit, (const uint8_t *)"D(V\x1B\x02", 5);
    ck_assert(bench_probe(&bench));
    check_rig(&bench, &truth);
    bench_close(&bench);
}

static int count_open(const board_bench_t *bench)
{
    int open = 0;
    for (int row = 0; bench->probe.assumptions[row].name; row++)
        open += !probe_knows(&bench->probe, row);
    return open;
}

// Both switches animate all the time, and one card also turns the address reports off.
START_TEST(a_controller_that_runs_a_design_is_probed)
{
    static const char *const cards[] = {
        "*V000100000000000F0A05*V001000000000001F0A07",
        "*V000100000000000F0A05*V000055800001000100FF",
    };
    static const board_t board = {"cl04fl", "\"skip_boot\": true,", MILLISECONDS(16)};
    for (uint64_t seed = 1; seed <= MIXES; seed++) {
        board_bench_t bench;
        assumed_t truth = mix(&board, seed);
        open_board(&bench, &board, &truth, "wire", false);
        unit_send(bench.unit, (const uint8_t *)cards[_i], strlen(cards[_i]));
        unit_send(bench.unit, (const uint8_t *)"$", 1);
        ck_assert(bench_probe(&bench));
        check_rig(&bench, &truth);
        ck_assert_int_eq(count_open(&bench), _i ? 15 : 12);
        ck_assert_uint_eq(unit_info(bench.unit)->records_written, 2);
        bench_close(&bench);
    }
}

START_TEST(a_controller_with_no_card_is_not_misread)
{
    board_bench_t bench;
    assumed_t truth = mix(&boards[2], (uint64_t)_i);
    open_board(&bench, &boards[2], &truth, "wire", false);
    unit_set_card(bench.unit, false);
    ck_assert(bench_probe(&bench));
    check_rig(&bench, &truth);
    bench_close(&bench);
}

START_TEST(every_device_has_experiments)
{
    for (const device_desc_t *const *desc = device_types; *desc; desc++) {
        bool tested = false;
        for (size_t i = 0; i < COUNT_OF(boards); i++)
            tested |= desc_of(&boards[i]) == *desc;
        ck_assert_msg(tested && (*desc)->probe, "%s", (*desc)->type);
    }
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_reading_is_found, 0, COUNT_OF(boards));
    tcase_add_loop_test(tests, mixes_of_readings_are_found, 0, COUNT_OF(boards));
    tcase_add_loop_test(tests, unless_told_to_it_stores_nothing_and_guesses_nothing, 0,
                        COUNT_OF(boards));
    tcase_add_loop_test(tests, a_silent_board_is_no_board, 0, COUNT_OF(boards));
    tcase_add_loop_test(tests, a_board_left_inside_a_command_is_brought_into_step, 0,
                        COUNT_OF(boards));
    tcase_add_loop_test(tests, a_controller_that_runs_a_design_is_probed, 0, 2);
    tcase_add_loop_test(tests, a_controller_with_no_card_is_not_misread, 0, 4);
    tcase_add_test(tests, every_device_has_experiments);
}
