// Finds the mistakes in a card that would otherwise show only when someone presses the right keys.
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/process/terminal.h"
#include "sim/base/text.h"
#include "sim/files/design/card/card.h"
#include "sim/files/design/card/flow.h"
#include "sim/files/design/internal.h"

typedef struct {
    const card_t *card;
    const flow_t *flow;
    FILE *out;
    size_t findings;
    unsigned next_gap[CARD_LAST_ADDRESS + 2]; // the first address from here on with no image
} checker_t;

// `place` is the address whose row is to be fixed, if it has one.
__attribute__((format(printf, 4, 5))) static void report(checker_t *checker, const char *code,
                                                         unsigned place, const char *format, ...)
{
    buffer_t line = {0};
    buffer_printf(&line, "%s: ", code);
    if (checker->card->sheet->blocks[place].row)
        buffer_printf(&line, "row %u: ", checker->card->sheet->blocks[place].row);
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&line, format, arguments);
    va_end(arguments);
    text_print(checker->out, "%s\n", buffer_text(&line));
    buffer_free(&line);
    checker->findings++;
}

static void check_start(checker_t *checker)
{
    static const uint8_t blank[CARD_BLOCK_SIZE];
    const sheet_t *sheet = checker->card->sheet;
    bool has_setup = blocks_have_setup(sheet);
    if (!has_setup && memcmp(sheet->blocks[0].bytes, blank, sizeof blank) != 0)
        report(checker, "setup-ignored", 0,
               "the set-up data starts with %02X, so the controller ignores it; start it with 55",
               sheet->blocks[0].bytes[0]);
    for (int side = 0; side < SWITCH_COUNT; side++) {
        unsigned start = blocks_start_address(sheet, side);
        if (!checker->card->images[start])
            report(
                checker, "missing-image", 0,
                "the %s switch starts at %04X, which has no image; add one, or %s the set-up row",
                side_name(side), start, has_setup ? "change" : "choose another start by adding");
    }
}

static void check_repeats(checker_t *checker)
{
    for (unsigned address = 0; address <= CARD_LAST_ADDRESS; address++) {
        const sheet_block_t *block = &checker->card->sheet->blocks[address];
        if (block->replaced_row)
            report(checker, "repeated-row", address,
                   "%04X has %s rows, and this one replaces row %u; remove one, or correct its "
                   "address",
                   address, block->has_many_rows ? "more than two" : "two", block->replaced_row);
    }
}

static void check_jumps(checker_t *checker, unsigned address)
{
    const card_t *card = checker->card;
    for (int side = 0; side < SWITCH_COUNT; side++) {
        unsigned target = blocks_get(card->sheet, address).targets[side];
        if (target && !card->images[target])
            report(checker, "missing-image", address,
                   "%04X sends the %s switch to %04X, which has no image; add one, or correct the "
                   "address",
                   address, side_name(side), target);
        if (target && !card->sheet->blocks[target].present)
            report(checker, "missing-block", address,
                   "%04X sends the %s switch to %04X, which has no attribute block; add a row for "
                   "it, or correct the address",
                   address, side_name(side), target);
    }
}

static void check_loop(checker_t *checker, unsigned address)
{
    block_t block = blocks_get(checker->card->sheet, address);
    if (block.period_ms * MAX_FRAME_RATE < 1000)
        report(checker, "frame-rate-exceeded", address,
               "the loop at %04X asks for %.4g frames a second, and the controller can show %d; "
               "make timer 1 x timer 2 at least %d ms",
               address, 1000.0 / block.period_ms, MAX_FRAME_RATE, 1000 / MAX_FRAME_RATE);
    if (block.loop_end < address) {
        report(
            checker, "backward-loop", address,
            "the loop at %04X ends at %04X, before it starts, so it runs on through FFFF; end it "
            "at %04X or later, or set timer 1 to 00",
            address, block.loop_end, address);
        return;
    }
    if (checker->next_gap[address + 1] <= block.loop_end)
        report(
            checker, "missing-image", address,
            "the loop from %04X to %04X shows %04X, which has no image; add one, or end the loop "
            "sooner",
            address, block.loop_end, checker->next_gap[address + 1]);
    if (!checker->card->sheet->blocks[block.loop_end].present)
        report(
            checker, "missing-block", address,
            "the loop from %04X ends at %04X, which has no attribute block; add a row for it, all "
            "zeros to repeat the loop",
            address, block.loop_end);
}

static void check_pairs(checker_t *checker)
{
    const sheet_t *sheet = checker->card->sheet;
    size_t count;
    bool complete;
    loop_pair_t *pairs = flow_find_fast_pairs(sheet, checker->flow, &count, &complete);
    for (size_t i = 0; i < count; i++) {
        unsigned left = pairs[i].addresses[0], right = pairs[i].addresses[1];
        report(
            checker, "frame-rate-exceeded", left,
            "the loops at %04X (left) and %04X (right) can run together at %.4g frames a second, "
            "and the controller can show %d in all; slow one of them",
            left, right,
            1000.0 / blocks_get(sheet, left).period_ms +
                1000.0 / blocks_get(sheet, right).period_ms,
            MAX_FRAME_RATE);
    }
    if (!complete && count == 0)
        report(checker, "frame-rate-exceeded", 0,
               "the fastest left and right loops would pass %d frames a second together, and there "
               "are too many combinations to rule that out; slow one of them",
               MAX_FRAME_RATE);
    free(pairs);
}

static bool is_unreachable(const checker_t *checker, unsigned address)
{
    return address <= CARD_LAST_ADDRESS && checker->card->images[address] &&
           !checker->flow->shown[address];
}

static void check_reach(checker_t *checker)
{
    for (unsigned address = 1; address <= CARD_LAST_ADDRESS; address++) {
        if (!is_unreachable(checker, address))
            continue;
        unsigned first = address;
        while (is_unreachable(checker, address + 1))
            address++;
        buffer_t range = {0};
        buffer_printf(&range, address > first ? "%04X to %04X" : "%04X", first, address);
        if (checker->card->design) {
            buffer_append_text(&range, address > first ? " (from " : " (");
            card_append_source(checker->card, first, &range);
            buffer_append_text(&range, ")");
        }
        report(checker, "unreachable-image", first,
               "no start, press or loop leads to %s; add a jump there, unless a host shows %s",
               buffer_text(&range), address > first ? "them" : "it");
        buffer_free(&range);
    }
}

// The compiler has found them, by name, and its blocks have no other mistakes.
static size_t print_findings(const findings_t *findings, FILE *out)
{
    for (size_t i = 0; i < findings_kept(findings); i++)
        text_print(out, "%s: %s\n", findings->kept[i].code, findings->kept[i].text);
    if (findings->count > FINDINGS_KEPT)
        fprintf(out, "and %zu more\n", findings->count - FINDINGS_KEPT);
    return findings->count;
}

size_t card_check(const card_t *card, FILE *out)
{
    if (card_has_faces(card))
        return print_findings(&card->design->compiled->findings, out);
    flow_t *flow = flow_trace(card->sheet);
    checker_t *checker = allocate(1, sizeof *checker);
    checker->card = card;
    checker->flow = flow;
    checker->out = out;
    checker->next_gap[CARD_LAST_ADDRESS + 1] = CARD_LAST_ADDRESS + 1;
    for (unsigned address = CARD_LAST_ADDRESS; address > 0; address--)
        checker->next_gap[address] =
            card->images[address] ? checker->next_gap[address + 1] : address;

    check_repeats(checker);
    check_start(checker);
    for (unsigned address = 1; address <= CARD_LAST_ADDRESS; address++) {
        check_jumps(checker, address);
        if (blocks_get(card->sheet, address).period_ms && flow_is_state(flow, card->sheet, address))
            check_loop(checker, address);
    }
    check_pairs(checker);
    check_reach(checker);

    size_t findings = checker->findings;
    free(checker);
    free(flow);
    return findings;
}
