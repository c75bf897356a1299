#include "sim/files/design/sheet/worksheet.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

enum { LAST_COLUMN = 16384 };

// The text of a shared string or a cell: all its runs, without their phonetic readings.
typedef struct {
    char text[CELL_TEXT_SIZE];
    size_t size, run_start;
    bool gathering, phonetic;
} value_t;

typedef struct {
    value_t value; // first, so that on_text serves both parts
    lookups_t *lookups;
} strings_reader_t;

typedef struct {
    value_t value;
    const lookups_t *lookups;
    table_t *table;
    row_t row;
    uint32_t number;
    size_t column, style;
    char type[16];
    bool has_formula;
} cells_reader_t;

static void value_on_tag(value_t *value, const char *name, bool opening)
{
    if (strcmp(name, "rPh") == 0)
        value->phonetic = opening;
    if (value->gathering) { // an escape never spans two runs
        xml_unescape(value->text + value->run_start);
        value->size = value->run_start = strlen(value->text);
    }
    value->gathering = opening && !value->phonetic && (!strcmp(name, "t") || !strcmp(name, "v"));
}

static void on_text(void *context, const char *text, size_t size)
{
    value_t *value = context;
    for (size_t i = 0; value->gathering && i < size && value->size + 1 < CELL_TEXT_SIZE; i++)
        value->text[value->size++] = text[i];
    value->text[value->size] = 0;
}

static void on_string_start(void *context, const char *name, const char **attributes)
{
    (void)attributes;
    value_on_tag(context, name, true);
}

static void on_string_end(void *context, const char *name)
{
    strings_reader_t *reader = context;
    lookups_t *lookups = reader->lookups;
    value_on_tag(&reader->value, name, false);
    if (strcmp(name, "si") != 0)
        return;
    lookups->string_starts =
        grow(lookups->string_starts, lookups->string_count, sizeof *lookups->string_starts);
    lookups->string_starts[lookups->string_count++] = (uint32_t)lookups->string_text.size;
    buffer_append(&lookups->string_text, reader->value.text, reader->value.size + 1);
    reader->value = (value_t){0};
}

bool lookups_read_strings(lookups_t *lookups, package_t *package, const char *part,
                          problem_t *problem)
{
    return package_read(package, part, &(xml_handlers_t){on_string_start, on_string_end, on_text},
                        &(strings_reader_t){.lookups = lookups}, problem);
}

void lookups_free(lookups_t *lookups)
{
    buffer_free(&lookups->string_text);
    free(lookups->string_starts);
    buffer_free(&lookups->looks);
}

// A row or cell that does not give its place follows the one before.
static void on_cell_start(void *context, const char *name, const char **attributes)
{
    cells_reader_t *reader = context;
    const char *place = xml_attribute(attributes, "r");
    if (strcmp(name, "row") == 0) {
        reader->number = *place ? (uint32_t)strtoul(place, NULL, 10) : reader->number + 1;
        reader->column = 0;
        row_clear(&reader->row);
    } else if (strcmp(name, "c") == 0) {
        size_t column = 0;
        for (; *place >= 'A' && *place <= 'Z' && column <= LAST_COLUMN; place++)
            column = column * 26 + (size_t)(*place - 'A' + 1);
        reader->column = column ? column : reader->column + 1;
        reader->style = strtoul(xml_attribute(attributes, "s"), NULL, 10);
        snprintf(reader->type, sizeof reader->type, "%s", xml_attribute(attributes, "t"));
        reader->value = (value_t){0};
        reader->has_formula = false;
    }
    reader->has_formula |= strcmp(name, "f") == 0;
    value_on_tag(&reader->value, name, true);
}

static const char *flaw_of_look(number_look_t look)
{
    static const char *const flaws[] = {
        [NUMBER_EXPONENT] = "is a number with an exponent, which is what a spreadsheet makes of "
                            "hex such as 00E1 or 1E03; " AS_TEXT,
        [NUMBER_DATE] = "has become a date or a time; " AS_TEXT,
        [NUMBER_PERCENT] = "has become a percentage; " AS_TEXT,
    };
    return flaws[look];
}

// A whole number stands for the digits that it shows.
static void add_number(cells_reader_t *reader)
{
    const buffer_t *looks = &reader->lookups->looks;
    char *text = reader->value.text, *point = strchr(text, '.');
    number_look_t look = reader->style < looks->size ? looks->data[reader->style] : NUMBER_PLAIN;
    if (strpbrk(text, "Ee"))
        look = NUMBER_EXPONENT;
    if (point && point[1 + strspn(point + 1, "0")] == 0)
        *point = 0;
    row_add_cell(&reader->row, reader->column, text, flaw_of_look(look));
}

static void add_cell(cells_reader_t *reader)
{
    const lookups_t *lookups = reader->lookups;
    const char *text = reader->value.text, *type = reader->type, *flaw = NULL;
    // Programs that cannot calculate leave the result out, or store 0 and ask for a recalculation.
    bool is_stale = reader->has_formula && lookups->is_uncalculated;
    if (reader->has_formula &&
        (*text ? is_stale && strcmp(text, "0") == 0 : is_stale || strcmp(type, "str") != 0)) {
        flaw = "is a formula with no saved result; " RECALCULATE;
    } else if (!*text) {
        return;
    } else if (strcmp(type, "s") == 0) {
        size_t index = strtoul(text, NULL, 10);
        if (index < lookups->string_count)
            text = buffer_text(&lookups->string_text) + lookups->string_starts[index];
        else
            flaw = "is text that the workbook has lost; type it again";
    } else if (strcmp(type, "b") == 0) {
        text = *text == '0' ? "FALSE" : "TRUE";
    } else if (strcmp(type, "d") == 0) {
        flaw = flaw_of_look(NUMBER_DATE);
    } else if (!*type || strcmp(type, "n") == 0) {
        add_number(reader);
        return;
    }
    row_add_cell(&reader->row, reader->column, text, flaw);
}

static void end_cell(cells_reader_t *reader)
{
    row_t *row = &reader->row;
    size_t first = row->count;
    add_cell(reader);
    if (row->count > first)
        row->words[first].is_stale = reader->has_formula && reader->lookups->is_uncalculated;
}

static void on_cell_end(void *context, const char *name)
{
    cells_reader_t *reader = context;
    value_on_tag(&reader->value, name, false);
    if (strcmp(name, "c") == 0)
        end_cell(reader);
    else if (strcmp(name, "row") == 0)
        table_add_row(reader->table, &reader->row, reader->number);
}

bool worksheet_read(const lookups_t *lookups, package_t *package, const char *part, table_t *table,
                    problem_t *problem)
{
    return package_read(package, part, &(xml_handlers_t){on_cell_start, on_cell_end, on_text},
                        &(cells_reader_t){.lookups = lookups, .table = table}, problem);
}
