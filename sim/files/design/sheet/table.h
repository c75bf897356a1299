// The rows of one table, from either kind of file, on their way to becoming blocks.
#pragma once

#include "sim/files/design/sheet/sheet.h"

// Only this much of a cell is kept. Anything longer is a comment or a mistake.
enum { CELL_TEXT_SIZE = 200, ROW_MAX_WORDS = 24, WORD_SIZE = 32 };

// The mend for a cell that a spreadsheet has changed.
#define AS_TEXT "format the columns as Text and type the value again"

typedef struct {
    char text[WORD_SIZE];
    size_t column;    // from 1
    const char *flaw; // why the cell's value cannot be trusted, as a string literal; or NULL
} word_t;

// What a row says before its comment.
typedef struct {
    word_t words[ROW_MAX_WORDS];
    size_t count;
    bool in_comment;
    bool open_ended; // its separator is ";", so what follows the last field is a comment
} row_t;

// Cells come from left to right.
void row_add_cell(row_t *row, size_t column, const char *text, const char *flaw);

bool row_is_header(const row_t *row); // RAW DATA
bool row_is_starred(const row_t *row);
bool row_is_command(const row_t *row); // starts with * and V
bool row_is_blank(const row_t *row);   // empty, a comment, or the header's CHARACTER
bool row_is_prose(const row_t *row);   // could not be a damaged command

// A bit for each of the first 64 columns that holds a word.
uint64_t row_columns(const row_t *row);

// `columns` are those that the rows above use.
bool row_read_block(const row_t *row, uint32_t number, uint64_t columns, uint16_t *address,
                    uint8_t *bytes, problem_t *problem);

// Zero it, add every row, then finish it. A bad row may yet prove to lie above the header.
typedef struct {
    sheet_t *sheet;
    bool has_header, has_command, failed;
    bool has_stray_row; // one below the header, which is the problem if no command follows
    uint64_t columns;
    problem_t first_problem;
} table_t;

void table_add_row(table_t *table, const row_t *row, uint32_t number);
bool table_has_attributes(const table_t *table);

// Hands over the blocks, or gives NULL and the first bad row.
sheet_t *table_finish(table_t *table, problem_t *problem);

sheet_t *delimited_parse(const uint8_t *data, size_t size, problem_t *problem);
bool delimited_has_attributes(const uint8_t *data, size_t size);

// `name` is for notices.
sheet_t *workbook_parse(const char *name, const uint8_t *data, size_t size, problem_t *problem);
