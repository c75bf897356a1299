// The rows of one table, from either kind of file, on their way to becoming blocks.
#pragma once

#include "sim/files/design/sheet/sheet.h"

// Only this much of a cell is kept: enough for a file's name. Anything longer is a note or a
// mistake.
enum { CELL_TEXT_SIZE = 300, ROW_MAX_WORDS = 24 };

// The fix for a cell that a spreadsheet has changed.
#define AS_TEXT "format the columns as Text and type the value again"

#define RECALCULATE "open the workbook in Excel or LibreOffice, recalculate it all and save it"

typedef struct {
    char text[CELL_TEXT_SIZE];
    size_t column;    // from 1
    const char *flaw; // why the cell's value cannot be trusted, as a string literal; or NULL
    bool is_stale;    // a formula's result that the workbook says to work out again
} word_t;

// What a row says before its comment.
typedef struct {
    word_t words[ROW_MAX_WORDS];
    size_t count;
    bool in_comment;
    bool follows_note; // its star is not in the first cell that has text
    bool open_ended;   // its separator is ";", so what follows the last field is a comment
} row_t;

void row_clear(row_t *row); // for the next row

// Cells come from left to right. After the V, one that is not all hex is one word: a name or a
// note.
void row_add_cell(row_t *row, size_t column, const char *text, const char *flaw);

// Finds the digits of a hex number, and returns how many there are, or 0 if it is none.
size_t hex_digits(const char *text, const char **digits);

bool row_is_header(const row_t *row); // RAW DATA
bool row_is_starred(const row_t *row);
bool row_is_command(const row_t *row); // starts with * and V
bool row_is_blank(const row_t *row);   // empty, a comment, or the header's CHARACTER
bool row_is_prose(const row_t *row);   // could not be a damaged command

// Set the first two members, add every row, then finish it. A bad row may yet prove to lie above
// the header.
typedef struct {
    const char *file; // for notices
    const picture_names_t *names;
    sheet_t *sheet;
    bool has_header, has_command, failed;
    bool has_stray_row; // one below the header, which is the problem if no command follows
    uint64_t columns;   // those that the rows so far use for values
    problem_t first_problem;
    problem_t first_doubt; // about a value that was taken; empty for none
} table_t;

// Sets the table's first problem on failure.
bool table_read_block(table_t *table, const row_t *row, uint32_t number, uint16_t *address,
                      uint8_t *bytes);

void table_add_row(table_t *table, const row_t *row, uint32_t number);
bool table_has_attributes(const table_t *table);

// Hands over the blocks, or gives NULL and the first bad row.
sheet_t *table_finish(table_t *table, problem_t *problem);

// Both start each table as `empty`.
sheet_t *delimited_parse(const table_t *empty, const uint8_t *data, size_t size,
                         problem_t *problem);
bool delimited_has_attributes(const uint8_t *data, size_t size);
sheet_t *workbook_parse(const table_t *empty, const uint8_t *data, size_t size, problem_t *problem);
