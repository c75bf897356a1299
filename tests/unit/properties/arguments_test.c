// Every row of every table is sent with seeded arguments, in and out of range. The fixture fails
// the test if a model reports one that its row does not declare.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "tests/unit/devices/fixture.h"
#include "tests/unit/properties/traffic.h"
#include "tests/unit/unit.h"

enum { TRIES = 12, LONGEST_PAYLOAD = 40 };

// The first try of each row has the least value of each argument, so that it is accepted.
static uint32_t pick_value(const parameter_t *parameter, uint64_t *random)
{
    uint32_t least = parameter->only ? parameter->only[0] : parameter->min;
    if (!random)
        return least;
    const uint32_t values[] = {
        least, least, parameter->max, parameter->max + 1, least - 1, (uint32_t)random_next(random)};
    return values[traffic_pick(random, COUNT_OF(values))];
}

static void write_cy7151(const command_t *row, const uint32_t *values, buffer_t *out)
{
    buffer_printf(out, "1B %02X %02X '%s", values[0] & 0xFF, ~values[0] & 0xFF, row->opcode);
    int digits = row->opcode[0] == 'd' ? 1 : row->opcode[0] == 'B' ? 2 : 3;
    if (row->opcode[0] == 'G')
        buffer_printf(out, "%04XS' 00*%u", values[1] & 0xFF, (values[1] & 0xFF) + 1);
    else
        buffer_printf(out, "%0*u'", digits, values[1]);
}

static void write_optimus(const command_t *row, const uint32_t *values, buffer_t *out)
{
    bool is_id = strcmp(row->opcode, "07") == 0;
    buffer_printf(out, "%s %02X %04X 00*192 sum8", row->opcode, is_id ? 0 : values[0] & 0xFF,
                  (is_id ? values[0] : values[1] * 192) & 0xFFFF);
}

static void write_cl04fl(const command_t *row, const uint32_t *values, buffer_t *out)
{
    buffer_append_text(out, row->opcode);
    for (size_t i = 0; i < command_parameter_count(row); i++) {
        const parameter_t *parameter = &row->parameters[i];
        uint32_t size = parameter->min == parameter->max ? parameter->min : values[0] & 0xFF;
        if (parameter->kind == ARG_HEX16)
            buffer_printf(out, " '%04X'", values[i] & 0xFFFF);
        else if (parameter->kind == ARG_HEX8)
            buffer_printf(out, " '%02X'", values[i] & 0xFF);
        else if (size > 0)
            buffer_printf(out, " 'E3'*%u", size);
    }
}

static void write_pictiva(const command_t *row, const uint32_t *values, buffer_t *out)
{
    buffer_printf(out, "'%s' 00 %02X E3*%u", row->opcode, values[0] & 0xFF, (values[0] & 0xFF) + 1);
}

static size_t write_chip_bytes(const command_t *row, const uint32_t *values, char *hex)
{
    size_t size = 1;
    memcpy(hex, row->opcode, 3);
    for (size_t i = 0; i < command_parameter_count(row); i++) {
        bool is_list = row->parameters[i].kind == ARG_DATA;
        for (uint32_t n = 0; n < (is_list ? row->parameters[i].min : 1); n++)
            snprintf(hex + 2 * size++, 3, "%02X", (values[i] + n) & 0xFF);
    }
    return size;
}

static void write_ssd1331(const command_t *row, const uint32_t *values, buffer_t *out)
{
    char hex[2 * LONGEST_PAYLOAD];
    size_t size = write_chip_bytes(row, values, hex);
    buffer_printf(out, "2F 47 '%02zXFD12%s'", size + 2, hex);
}

static void write_ssd0323(const command_t *row, const uint32_t *values, buffer_t *out)
{
    char hex[2 * LONGEST_PAYLOAD];
    size_t size = write_chip_bytes(row, values, hex);
    buffer_printf(out, "'C' %04zX %s", size, hex);
}

static const struct {
    const char *type, *table;
    void (*write)(const command_t *row, const uint32_t *values, buffer_t *out);
} tables[] = {
    {"cy7151", "cy7151", write_cy7151},    {"optimus", "optimus", write_optimus},
    {"cl04fl", "cl04fl", write_cl04fl},    {"cl04fl", "ssd1331", write_ssd1331},
    {"pictiva", "pictiva", write_pictiva}, {"pictiva", "ssd0323", write_ssd0323},
};

START_TEST(what_a_model_reports_is_what_its_rows_declare)
{
    const device_desc_t *desc = device_type_find(tables[_i].type);
    const command_table_t *const *table = desc->command_tables;
    while (strcmp((*table)->name, tables[_i].table) != 0)
        table++;
    fixture_t *fixture = fixture_open(desc, NULL, NULL, false, 0);
    uint64_t random = (uint64_t)_i;
    for (size_t index = 0; index < (*table)->row_count; index++) {
        const command_t *row = command_table_row(*table, index);
        buffer_clear(&fixture->log);
        for (int try = 0; try < TRIES; try++) {
            uint32_t values[COMMAND_MAX_ARGS] = {0};
            for (size_t i = 0; i < command_parameter_count(row); i++)
                values[i] = pick_value(&row->parameters[i], try > 0 ? &random : NULL);
            buffer_t notation = {0};
            tables[_i].write(row, values, &notation);
            fixture_wait(fixture, SECONDS(3));
            fixture_send(fixture, buffer_text(&notation));
            buffer_free(&notation);
        }
        char *line = text_format(" command %s", row->name);
        ck_assert_msg(strstr(buffer_text(&fixture->log), line), "%s never came", row->name);
        free(line);
    }
    fixture_close(fixture);
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, what_a_model_reports_is_what_its_rows_declare, 0, COUNT_OF(tables));
}
