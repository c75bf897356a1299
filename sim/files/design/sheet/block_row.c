// One row as the 2A 56 command: *, V, an address and the eight bytes of its block.
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/files/design/sheet/table.h"

enum { FIRST_FIELD = 2, ROW_BYTES = 2 + CARD_BLOCK_SIZE, MAX_FIELDS = 7, LOOP_END = 3 };

typedef struct {
    const char *what, *example;
    size_t count;
    struct {
        const char *name;
        size_t digits; // four for an address
    } fields[MAX_FIELDS];
} shape_t;

static const shape_t block_shape = {"an attribute row",
                                    "*, V, 0001, 0000, 0000, 0002, 1F, 1F",
                                    6,
                                    {{"the address", 4},
                                     {"the address for switch 1", 4},
                                     {"the address for switch 2", 4},
                                     {"the end of the loop", 4},
                                     {"timer 1", 2},
                                     {"timer 2", 2}}};

static const shape_t setup_shape = {"the set-up row (address 0000)",
                                    "*, V, 0000, 55, 00, 0001, 0002, 00, 00",
                                    7,
                                    {{"the address", 4},
                                     {"the mark 55", 2},
                                     {"flags 1", 2},
                                     {"the start address for switch 1", 4},
                                     {"the start address for switch 2", 4},
                                     {"flags 2", 2},
                                     {"the reserved byte", 2}}};

__attribute__((format(printf, 4, 5))) static bool refuse(problem_t *problem, uint32_t row,
                                                         size_t column, const char *format, ...)
{
    char letters[16] = {0}, *first = letters + sizeof letters - 1;
    for (; column > 0 && first > letters; column = (column - 1) / 26)
        *--first = (char)('A' + (column - 1) % 26);
    va_list arguments;
    va_start(arguments, format);
    problem_vset(problem, format, arguments);
    va_end(arguments);
    return problem_prefix(problem, "row %u, cell %s%u: ", row, first, row);
}

static size_t find_digits(const word_t *word, const char **digits)
{
    *digits = word->text;
    return word->flaw ? 0 : hex_digits(word->text, digits);
}

// A note starts in a cell of its own, and does not look like one value too many. Between semicolons
// it may, if it has no digit or stands apart.
static bool starts_note(const row_t *row, size_t index)
{
    const char *digits;
    const word_t *word = &row->words[index];
    bool alone = index + 1 == row->count || word[1].column > word->column;
    size_t count = find_digits(word, &digits), step = word->column - word[-1].column;
    bool has_digit = strpbrk(word->text, "0123456789") != NULL;
    if (row->open_ended)
        return step > 1 || (step == 1 && !(count > 0 && has_digit && alone));
    for (size_t i = index; i + 1 < row->count; i++) { // a second table beside the first
        if (strcmp(row->words[i].text, "*") == 0 && strcasecmp(row->words[i + 1].text, "V") == 0)
            return false;
    }
    // "bad" and "Face" are words, but "FF" is a value.
    return step > 0 && (count == 0 || (!has_digit && (count > 2 || !alone)));
}

// Appends `count` digits, padded on the left to `width`, as bytes.
static uint8_t *put_digits(uint8_t *out, const char *digits, size_t count, size_t width)
{
    memset(out, 0, width / 2);
    for (size_t i = 0, at = width - count; i < count; i++, at++) {
        int digit = toupper((unsigned char)digits[i]);
        out[at / 2] |= (uint8_t)((digit - (digit > '9' ? 'A' - 10 : '0')) << (at % 2 ? 0 : 4));
    }
    return out + width / 2;
}

// The vendor's tool joins the cells, so whole bytes may be spread over them in any way.
// Returns how many words it took, or 0.
static size_t read_joined(const row_t *row, uint8_t *bytes)
{
    uint8_t *next = bytes;
    size_t i = FIRST_FIELD;
    for (; i < row->count && !(next == bytes + ROW_BYTES && starts_note(row, i)); i++) {
        const char *digits;
        size_t count = find_digits(&row->words[i], &digits);
        if (count == 0 || count % 2 || count / 2 > (size_t)(bytes + ROW_BYTES - next))
            return 0;
        next = put_digits(next, digits, count, count);
    }
    bool good = next == bytes + ROW_BYTES && (bytes[0] || bytes[1] || bytes[2] == SHEET_SETUP_MARK);
    return good ? i : 0;
}

static bool refuse_value(const word_t *word, uint32_t number, const char *name, size_t width,
                         problem_t *problem)
{
    if (word->flaw)
        return refuse(problem, number, word->column, "%s %s", name, word->flaw);
    if (isdigit((unsigned char)*word->text) &&
        (strcasestr(word->text, "E+") || strcasestr(word->text, "E-")))
        return refuse(problem, number, word->column,
                      "%s is \"%s\": a spreadsheet took hex such as 00E1 or 1E03 for a number "
                      "with an exponent; " AS_TEXT,
                      name, word->text);
    return refuse(problem, number, word->column,
                  "%s is \"%s\"; write up to %zu hex digits (0 to 9, A to F)%s. If a spreadsheet "
                  "changed it, " AS_TEXT,
                  name, word->text, width, width == 4 ? " or a picture's name" : "");
}

static bool read_name(table_t *table, const word_t *word, uint32_t number, const char *name,
                      bool ends_loop, uint8_t *out)
{
    unsigned address;
    problem_t cause;
    if (picture_names_find(table->names, word->text, ends_loop, &address, &cause)) {
        out[0] = (uint8_t)(address >> 8);
        out[1] = (uint8_t)address;
        return true;
    }
    if (word->text[strspn(word->text, HEX_DIGITS ".,+-/:%")] == 0) // a number that was changed
        return refuse_value(word, number, name, 4, &table->first_problem);
    return refuse(&table->first_problem, number, word->column, "%s is \"%s\"%s", name, word->text,
                  cause.text);
}

// Hex wins over a name, as it did before there were names.
static void doubt_hex(table_t *table, const word_t *word, uint32_t number, const uint8_t *bytes)
{
    unsigned address = (unsigned)(bytes[0] << 8 | bytes[1]);
    const char *file = *table->first_doubt.text || !word->text[strspn(word->text, "0123456789")]
                           ? NULL
                           : picture_names_rival(table->names, word->text, address);
    if (file)
        refuse(&table->first_doubt, number, word->column,
               "\"%s\" is read as the address %04X; if you mean the picture, write %s", word->text,
               address, file);
}

static bool read_field(table_t *table, const word_t *word, uint32_t number, const shape_t *shape,
                       size_t index, uint8_t *out)
{
    const char *name = shape->fields[index].name, *digits;
    size_t width = shape->fields[index].digits, count = find_digits(word, &digits);
    if (count > 0 && count <= width) {
        put_digits(out, digits, count, width);
        if (width == 4)
            doubt_hex(table, word, number, out);
        return true;
    }
    if (width == 4 && !word->flaw && table->names->count > 0)
        return read_name(table, word, number, name, shape == &block_shape && index == LOOP_END,
                         out);
    return refuse_value(word, number, name, width, &table->first_problem);
}

static bool refuse_short(const row_t *row, uint32_t number, const shape_t *shape,
                         problem_t *problem)
{
    size_t gap = FIRST_FIELD;
    while (gap < row->count && row->words[gap].column <= row->words[gap - 1].column + 1)
        gap++;
    return refuse(problem, number, row->words[gap - 1].column + 1,
                  "a value is missing: %s has %zu after the V, and this has %zu; write it like %s",
                  shape->what, shape->count, row->count - FIRST_FIELD, shape->example);
}

static bool read_fields(table_t *table, const row_t *row, uint32_t number, const shape_t *shape,
                        uint8_t *bytes)
{
    size_t end = FIRST_FIELD + shape->count;
    if (row->count < end)
        return refuse_short(row, number, shape, &table->first_problem);
    for (size_t i = 0; i < shape->count; i++) {
        if (!read_field(table, &row->words[FIRST_FIELD + i], number, shape, i, bytes))
            return false;
        bytes += shape->fields[i].digits / 2;
    }
    return row->count == end || starts_note(row, end) ||
           refuse(&table->first_problem, number, row->words[end].column,
                  "\"%s\" is one value too many: %s has %zu after the V; remove it, or put ; "
                  "before a comment",
                  row->words[end].text, shape->what, shape->count);
}

static bool refuse_start(const row_t *row, uint32_t number, problem_t *problem)
{
    bool starred = row_is_starred(row) && row->count > 1;
    const word_t *word = &row->words[starred];
    return refuse(problem, number, word->column,
                  "\"%s\" does not fit an IS-CL04FL, whose rows start with * and V; write it like "
                  "%s, or put ; before a comment",
                  word->text, block_shape.example);
}

// The first empty cell among the values, or 0; those after it would slide into the wrong fields. A
// column that the rows above leave empty too is only a spacer, as is one after the first row's V.
static size_t find_hole(const row_t *row, const shape_t *shape, uint64_t columns)
{
    for (size_t i = FIRST_FIELD; i < row->count && i < FIRST_FIELD + shape->count; i++) {
        for (size_t at = row->words[i - 1].column + 1; at < row->words[i].column && at < 64; at++) {
            if (columns ? columns >> at & 1 : i > FIRST_FIELD)
                return at;
        }
    }
    return 0;
}

// Takes note of the first `count` words, which are the row's values.
static void note_values(table_t *table, const row_t *row, uint32_t number, size_t count)
{
    for (const word_t *word = row->words; word < row->words + count; word++) {
        if (word->column < 64)
            table->columns |= UINT64_C(1) << word->column;
        if (word->is_stale && !*table->first_doubt.text)
            refuse(&table->first_doubt, number, word->column,
                   "the workbook says that its formulas' results, such as \"%s\", may be out of "
                   "date; " RECALCULATE,
                   word->text);
    }
}

bool table_read_block(table_t *table, const row_t *row, uint32_t number, uint16_t *address,
                      uint8_t *bytes)
{
    problem_t *problem = &table->first_problem;
    if (!row_is_command(row))
        return refuse_start(row, number, problem);
    const char *digits = "";
    size_t count = row->count > FIRST_FIELD ? find_digits(&row->words[FIRST_FIELD], &digits) : 0;
    const shape_t *shape = count > 0 && strspn(digits, "0") >= count ? &setup_shape : &block_shape;
    uint8_t all[ROW_BYTES] = {0};
    size_t hole = find_hole(row, shape, table->columns);
    size_t joined = hole || row->count != FIRST_FIELD + shape->count ? read_joined(row, all) : 0;
    if (hole && !joined)
        return refuse(problem, number, hole, "a value is missing; type it, or 0 for none");
    if (!joined && !read_fields(table, row, number, shape, all))
        return false;
    if (shape == &setup_shape && all[2] == SHEET_SETUP_MARK &&
        !((all[4] || all[5]) && (all[6] || all[7])))
        return problem_set(problem,
                           "row %u: a start address is 0000, which the controller refuses; "
                           "addresses run from 0001",
                           number);
    note_values(table, row, number, joined ? joined : FIRST_FIELD + shape->count);
    *address = (uint16_t)(all[0] << 8 | all[1]);
    memcpy(bytes, all + 2, CARD_BLOCK_SIZE);
    return true;
}

// A spreadsheet that opens the file would take 00E1 for a number, but keeps ="00E1" as it is.
static void append_field(const uint8_t *bytes, size_t digits, buffer_t *out)
{
    char text[8];
    snprintf(text, sizeof text, "%0*X", (int)digits,
             digits == 2 ? bytes[0] : (unsigned)(bytes[0] << 8 | bytes[1]));
    size_t before = strspn(text, "0123456789");
    bool has_exponent = before > 0 && before + 1 < digits && text[before] == 'E' &&
                        strspn(text + before + 1, "0123456789") == digits - before - 1;
    buffer_printf(out, has_exponent ? ",=\"%s\"" : ",%s", text);
}

static void append_row(const sheet_t *sheet, unsigned address, buffer_t *out)
{
    const shape_t *shape = address == 0 ? &setup_shape : &block_shape;
    const uint8_t *byte = sheet->blocks[address].bytes;
    buffer_append_text(out, "*,V");
    append_field((uint8_t[]){(uint8_t)(address >> 8), (uint8_t)address}, 4, out);
    for (size_t i = 1; i < shape->count; i++) {
        append_field(byte, shape->fields[i].digits, out);
        byte += shape->fields[i].digits / 2;
    }
    buffer_append_text(out, "\n");
}

void sheet_append_csv(const sheet_t *sheet, buffer_t *out)
{
    buffer_append_text(out, "RAW DATA\nCHARACTER\n"
                            ";,,Set-up,Mark,Flags 1,Start 1,Start 2,Flags 2,Reserved\n");
    if (sheet->blocks[0].present)
        append_row(sheet, 0, out);
    buffer_append_text(out, ";,,Address,Switch 1,Switch 2,Loop end,Timer 1,Timer 2\n");
    for (unsigned address = 1; address <= CARD_LAST_ADDRESS; address++) {
        if (sheet->blocks[address].present)
            append_row(sheet, address, out);
    }
}
