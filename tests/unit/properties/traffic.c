#include "tests/unit/properties/traffic.h"

#include <check.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/files/json/bytes.h"
#include "tests/unit/devices/fixture.h"

enum { FEW = 4, LONGEST_NOISE = 300 };

// Commands that the host protocols never send. Each # becomes a digit from 0 to 3, so that they
// keep meeting the same few slots and addresses. A type needs no phrases to be tested.
static const struct {
    const char *type, *notation;
} phrases[] = {
    {"cy7151", "1B 01 FE 'D00#'"},
    {"cy7151", "1B 01 FE 'S00#'"},
    {"cy7151", "1B FF 00 'B##'"},
    {"cy7151", "1B 01 FE 'd#' 1B 01 FE 'T'"},
    {"cy7151", "1B 0# FE 'I'"},
    {"cy7151", "1B 01 FE 'G00#0S' 1B##*16"},
    {"optimus", "0# 00 0000 00*192 sum8"},
    {"optimus", "04 0# 0000 00*192 sum8"},
    {"optimus", "07 00 #### 00*192 sum8"},
    {"optimus", "08 00 0000 00*192 sum8"},
    {"optimus", "09 #8 0000 00*192 sum8"},
    {"optimus", "00*20#"},
    {"cl04fl", "2A 56 '0001000#000#00031#0#' 2A 56 '0003000#000#00002#01' 26 51 65"},
    {"cl04fl", "2E 71 '0001000#011#' 26 51 65"},
    {"cl04fl", "2E 3# '000#'"},
    {"cl04fl", "2B 56 '000#' 01 26 15"},
    {"cl04fl", "26 51 55 1# 0# 2# 0#"},
    {"cl04fl", "27 4E '0#0#'"},
    {"cl04fl", "27 51 '03' '0#' '5#' 'abc' 2F 53 '02' '####'"},
    {"cl04fl", "2F 47 '0A' '2300001#1#0#0#' 'A06#' '87'"},
    {"pictiva", "'C' 0007 25 00 00 1# 1# 0# 0#"},
    {"pictiva", "'L' 000# 'D' 0001 ##"},
    {"pictiva", "'C' 0003 15 0# 3#"},
    {"pictiva", "'C' 0002 A0 ##"},
    {"pictiva", "'D' 0020 ##*32 'R' 000#"},
};

size_t traffic_pick(uint64_t *random, size_t count)
{
    return (size_t)(random_next(random) % count);
}

static void append_noise(uint64_t *random, size_t longest, buffer_t *bytes)
{
    uint8_t noise[LONGEST_NOISE];
    size_t size = 1 + traffic_pick(random, longest);
    fixture_random_bytes(random, noise, size);
    buffer_append(bytes, noise, size);
}

static void append_phrase(const unit_spec_t *spec, uint64_t *random, buffer_t *bytes)
{
    const char *chosen = NULL;
    for (size_t i = 0, seen = 0; i < COUNT_OF(phrases); i++) {
        if (strcmp(phrases[i].type, spec->desc->type) == 0 && traffic_pick(random, ++seen) == 0)
            chosen = phrases[i].notation;
    }
    if (!chosen)
        return;
    char *notation = text_copy(chosen);
    for (char *at = notation; (at = strchr(at, '#'));)
        *at = (char)('0' + traffic_pick(random, FEW));
    problem_t problem;
    ck_assert_msg(bytes_parse(notation, bytes, NULL, &problem), "%s", problem.text);
    free(notation);
}

// Any row whose opcode is written in hex, followed by hex digits that may suit it.
static void append_table_row(const unit_spec_t *spec, uint64_t *random, buffer_t *bytes)
{
    const command_table_t *table = spec->desc->command_tables[0];
    const command_t *row = command_table_row(table, traffic_pick(random, table->row_count));
    problem_t not_hex;
    if (strchr(row->opcode, '\'') || !bytes_parse(row->opcode, bytes, NULL, &not_hex))
        return;
    for (size_t count = traffic_pick(random, 6); count > 0; count--)
        buffer_printf(bytes, "0%zu", traffic_pick(random, FEW));
}

static void append_plan(const unit_spec_t *spec, uint64_t *random, buffer_t *bytes)
{
    const host_protocol_t *host = spec->desc->host;
    int screen = (int)traffic_pick(random, (size_t)spec->screen_count), slot = NO_SLOT;
    if (spec->screens[screen].slot_count >= FEW && traffic_pick(random, 2))
        slot = spec->screens[screen].first_slot + (int)traffic_pick(random, FEW);
    fixture_picture_t picture = fixture_random_picture(random);
    plan_t plan;
    plan_init(&plan);
    host->put_picture(spec->config, screen, slot, picture.rgb, traffic_pick(random, FEW) == 0,
                      &plan.sink);
    if (host->finish_upload && traffic_pick(random, FEW) == 0)
        host->finish_upload(spec->config, &plan.sink);
    for (size_t i = 0; i < plan.count; i++)
        buffer_append(bytes, plan.exchanges[i].request, plan.exchanges[i].request_size);
    plan_free(&plan);
}

void traffic_append(const unit_spec_t *spec, uint64_t *random, buffer_t *bytes)
{
    buffer_t burst = {0};
    size_t kind = traffic_pick(random, 10);
    if (kind < 5)
        append_phrase(spec, random, &burst);
    else if (kind < 7)
        append_table_row(spec, random, &burst);
    else if (kind < 9)
        append_plan(spec, random, &burst);
    if (burst.size == 0)
        append_noise(random, traffic_pick(random, 2) ? FEW : LONGEST_NOISE, &burst);

    size_t size = burst.size, harm = traffic_pick(random, 12);
    if (harm == 0)
        size = traffic_pick(random, size);
    if (harm == 1)
        burst.data[traffic_pick(random, size)] = (uint8_t)random_next(random);
    buffer_append(bytes, burst.data, size);
    buffer_free(&burst);
}
