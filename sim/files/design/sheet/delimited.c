// Sheets as text, with commas, semicolons, tabs, bars or only spaces between the cells.
#include <csv.h>
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/base/text.h"
#include "sim/files/design/sheet/table.h"

#define SEPARATORS ",;\t|"
#define PADDING " \"\xC2\xA0"

// Outside ASCII, text is a comment or a picture's name. This code page takes any byte, and a name
// that it spoils is refused.
#define ANY_CODE_PAGE "ISO-8859-1"

typedef struct {
    bool is_header, is_command;
    bool has_v;     // a note's bullet has only the star
    char separator; // the one that follows; 0 if none does
    size_t indent;  // empty cells before it
} line_start_t;

typedef struct {
    char separator;
    size_t indent; // of the whole table
    table_t table;
    row_t row;
    uint32_t number, swallowing_row;
    size_t column;
} reader_t;

static const char *next_line(const char *text)
{
    const char *end = strchr(text, '\n');
    return end ? end + 1 : NULL;
}

static const char *skip_padding(const char *text)
{
    return text + strspn(text, PADDING);
}

static char separator_at(const char *text)
{
    return (char)(strchr(SEPARATORS, *text) ? *text : 0);
}

static line_start_t read_line_start(const char *line)
{
    line_start_t start = {0};
    const char *at = skip_padding(line);
    char leader = separator_at(at);
    for (; leader && *at == leader; at = skip_padding(at + 1))
        start.indent++;
    if (strncasecmp(at, "RAW DATA", 8) == 0) {
        at = skip_padding(at + 8);
        start.separator = separator_at(at);
        start.is_header = start.separator || *at == '\n' || *at == 0;
    } else if (*at == '*') {
        at = skip_padding(at + 1);
        bool has_v = *at == 'V' || *at == 'v';
        at = skip_padding(at + has_v);
        start.separator = separator_at(at);
        start.is_command = start.separator || (has_v && *at >= '0' && *at <= '9');
        at += strspn(at, SEPARATORS PADDING);
        start.has_v = has_v || ((*at == 'V' || *at == 'v') && !isalpha((unsigned char)at[1]));
    }
    bool commented_out = leader == ';' && start.separator != ';';
    return commented_out ? (line_start_t){0} : start;
}

// The separator between a line's notes and its * and V; or NULL.
static const char *find_end_of_note(const char *line)
{
    const char *end = strchrnul(line, '\n');
    for (const char *at = line; *line != ';' && (at += strcspn(at, SEPARATORS "\n")) < end; at++) {
        const char *star = skip_padding(at + 1);
        if (*star != '*' || *skip_padding(star + 1) != *at)
            continue;
        const char *v = skip_padding(skip_padding(star + 1) + 1);
        if ((*v == 'V' || *v == 'v') && *skip_padding(v + 1) == *at)
            return at;
    }
    return NULL;
}

// Where notes stand before the stars, a row with no note is no comment for starting with a ";".
static void allow_for_notes(const char *text, bool settled, reader_t *reader)
{
    for (const char *line = text; line; line = next_line(line)) {
        const char *end = find_end_of_note(line);
        if (!end || (settled && *end != reader->separator))
            continue;
        reader->separator = *end;
        for (reader->indent = 0; line <= end; line++)
            reader->indent += *line == *end;
        return;
    }
}

// Takes the separator from the first command. The semicolons of comments say nothing about it.
static bool find_layout(const char *text, reader_t *reader)
{
    bool found = false, settled = false;
    reader->separator = '\t';
    for (const char *line = text; line; line = next_line(line)) {
        line_start_t start = read_line_start(line);
        if (!start.is_header && !(start.is_command && start.has_v))
            continue;
        if (!found || start.indent < reader->indent)
            reader->indent = start.indent;
        if (!settled && start.separator)
            reader->separator = start.separator;
        settled |= start.is_command && start.separator;
        found = true;
    }
    if (!settled || reader->separator == ';')
        allow_for_notes(text, settled, reader);
    return found;
}

static void on_cell(void *content, size_t size, void *context)
{
    reader_t *reader = context;
    const char *whole = size ? content : "";
    for (const char *line = next_line(whole); line; line = next_line(line)) {
        if (!reader->swallowing_row && read_line_start(line).is_command)
            reader->swallowing_row = reader->number;
    }
    // Where a semicolon opens a line, it still starts a comment.
    if (++reader->column == reader->indent + 1 && size == 0 && reader->separator == ';')
        reader->row.in_comment = true;
    char text[CELL_TEXT_SIZE];
    snprintf(text, sizeof text, "%.*s", CELL_TEXT_SIZE - 1, whole);
    row_add_cell(&reader->row, reader->column, text, NULL);
}

static void on_row_end(int terminator, void *context)
{
    (void)terminator;
    reader_t *reader = context;
    table_add_row(&reader->table, &reader->row, reader->number++);
    reader->column = 0;
    row_clear(&reader->row);
}

static struct csv_parser start_parser(const buffer_t *text, char separator, unsigned char options)
{
    struct csv_parser parser;
    csv_init(&parser, options);
    csv_set_delim(&parser, (unsigned char)separator);
    csv_set_blk_size(&parser, text->size + 2);
    return parser;
}

// A spreadsheet's quotes are always in order. Those of a comment typed by hand need not be.
static bool quotes_are_in_order(const buffer_t *text, char separator)
{
    struct csv_parser parser = start_parser(text, separator, CSV_STRICT | CSV_STRICT_FINI);
    bool good = csv_parse(&parser, text->data, text->size, NULL, NULL, NULL) == text->size &&
                csv_fini(&parser, NULL, NULL, NULL) == 0;
    csv_free(&parser);
    return good;
}

// With `by_line`, a cell ends with its line even if its quote is open.
static void read_rows(const table_t *empty, const buffer_t *text, bool by_line, reader_t *reader)
{
    *reader = (reader_t){.table = *empty, .number = 1};
    find_layout(buffer_text(text), reader);
    reader->row.open_ended = reader->separator == ';';
    struct csv_parser parser =
        start_parser(text, reader->separator, CSV_REPALL_NL | CSV_APPEND_NULL);
    for (const char *part = buffer_text(text), *next; part; part = next) {
        next = by_line ? next_line(part) : NULL;
        size_t size = next ? (size_t)(next - part) : strlen(part);
        if (csv_parse(&parser, part, size, on_cell, on_row_end, reader) != size)
            reader->table.failed = !problem_set(&reader->table.first_problem, "out of memory");
        csv_fini(&parser, on_cell, on_row_end, reader);
    }
    csv_free(&parser);
}

static sheet_t *parse_text(const table_t *empty, const buffer_t *text, problem_t *problem)
{
    reader_t reader;
    read_rows(empty, text, false, &reader);
    if (reader.swallowing_row && !quotes_are_in_order(text, reader.separator)) {
        free(reader.table.sheet);
        read_rows(empty, text, true, &reader);
    }
    if (reader.swallowing_row) {
        reader.table.failed = true;
        problem_set(&reader.table.first_problem,
                    "row %u: a cell opens with a \" that runs over the rows below it; close it or "
                    "remove it",
                    reader.swallowing_row);
    }
    return table_finish(&reader.table, problem);
}

sheet_t *delimited_parse(const table_t *empty, const uint8_t *data, size_t size, problem_t *problem)
{
    buffer_t text = {0};
    buffer_append(&text, data, size);
    sheet_t *sheet =
        text_decode(&text, ANY_CODE_PAGE, problem) ? parse_text(empty, &text, problem) : NULL;
    buffer_free(&text);
    return sheet;
}

bool delimited_has_attributes(const uint8_t *data, size_t size)
{
    buffer_t text = {0};
    problem_t ignored;
    buffer_append(&text, data, size);
    bool found = text_decode(&text, ANY_CODE_PAGE, &ignored) &&
                 find_layout(buffer_text(&text), &(reader_t){0});
    buffer_free(&text);
    return found;
}
