// Splits a row's cells into words, and tells what kind of row it is.
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/files/design/sheet/table.h"

// The length of the space at `text`, or 0. Besides ASCII's there are those that pasted text
// brings along: no-break, narrow no-break, zero-width, ideographic, and a stray BOM.
static size_t space_length(const char *text)
{
    static const char *const spaces[] = {"\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x8B", "\xE3\x80\x80",
                                         "\xEF\xBB\xBF"};
    if ((unsigned char)*text < 0x80)
        return *text && (unsigned char)*text <= ' ';
    for (size_t i = 0; i < COUNT_OF(spaces); i++) {
        if (strncmp(text, spaces[i], strlen(spaces[i])) == 0)
            return strlen(spaces[i]);
    }
    return 0;
}

static bool word_is(const row_t *row, size_t index, const char *text)
{
    return index < row->count && strcasecmp(row->words[index].text, text) == 0;
}

// The command's first two characters need no space after them: "*V0001".
static size_t word_length(const row_t *row, const char *text)
{
    if (row->count == 0 && text[0] == '*')
        return 1;
    if (row->count == 1 && row_is_starred(row) && toupper((unsigned char)text[0]) == 'V' &&
        isdigit((unsigned char)text[1]))
        return 1;
    size_t length = 0;
    while (text[length] && text[length] != ';' && !space_length(text + length))
        length++;
    return length;
}

static void add_word(row_t *row, size_t column, const char *text, size_t length, const char *flaw)
{
    word_t *word = &row->words[row->count++];
    word->column = column;
    word->flaw = flaw;
    word->is_stale = false;
    *(char *)mempcpy(word->text, text, length < CELL_TEXT_SIZE ? length : CELL_TEXT_SIZE - 1) = 0;
}

// People guard digits from Excel as '0010 or ="0010", and the manual writes 0010H.
size_t hex_digits(const char *text, const char **digits)
{
    static const struct {
        const char *before, *after;
    } forms[] = {{"", ""}, {"'", ""}, {"=\"", "\""}, {"\"", "\""}, {"0x", ""}, {"", "H"}};
    *digits = text;
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        size_t skipped = strlen(forms[i].before);
        if (strncasecmp(text, forms[i].before, skipped) != 0)
            continue;
        *digits = text + skipped;
        size_t count = strspn(*digits, HEX_DIGITS);
        if (count > 0 && strcasecmp(*digits + count, forms[i].after) == 0)
            return count;
    }
    return 0;
}

static const char *skip_spaces(const char *text)
{
    while (space_length(text))
        text += space_length(text);
    return text;
}

// Returns where the last word ends.
static const char *add_words(row_t *row, size_t column, const char *text)
{
    while (row->count < ROW_MAX_WORDS) {
        const char *start = skip_spaces(text);
        // Where spaces separate the cells, a comment's quotes are still on it.
        row->in_comment = start[start[0] == '"'] == ';';
        size_t length = word_length(row, start);
        if (length == 0 || row->in_comment)
            break;
        add_word(row, column, start, length, NULL);
        text = start + length;
    }
    return text;
}

// Whether this cell is the star of a row whose earlier cells are notes. A row that starts with # or
// // was more likely meant to be switched off, so it is left to be refused.
static bool ends_note(const row_t *row, const char *text)
{
    text = skip_spaces(text);
    return *text == '*' && !*skip_spaces(text + 1) && !row_is_blank(row) && !row_is_header(row) &&
           !row_is_starred(row) && (row->words[0].flaw || !strchr("#/", row->words[0].text[0]));
}

void row_clear(row_t *row)
{
    row->count = 0;
    row->in_comment = row->follows_note = false;
}

void row_add_cell(row_t *row, size_t column, const char *text, const char *flaw)
{
    if (!flaw && ends_note(row, text)) {
        row_clear(row);
        row->follows_note = true;
    }
    if (row->in_comment || row->count == ROW_MAX_WORDS)
        return;
    if (flaw) {
        add_word(row, column, text, strlen(text), flaw);
        return;
    }
    size_t first = row->count;
    bool after_v = row_is_command(row), all_hex = true;
    const char *start = skip_spaces(text), *end = add_words(row, column, start), *digits;
    for (size_t i = first; after_v && row->count > first + 1 && i < row->count; i++)
        all_hex &= hex_digits(row->words[i].text, &digits) > 0;
    if (!all_hex) {
        row->count = first;
        add_word(row, column, start, (size_t)(end - start), NULL);
    }
}

bool row_is_header(const row_t *row)
{
    bool named = word_is(row, 0, "RAW") && word_is(row, 1, "DATA");
    return named && (row->count == 2 || row->words[2].column != row->words[1].column);
}

bool row_is_starred(const row_t *row)
{
    return word_is(row, 0, "*");
}

bool row_is_command(const row_t *row)
{
    return row_is_starred(row) && word_is(row, 1, "V");
}

bool row_is_blank(const row_t *row)
{
    return row->count == 0 || word_is(row, 0, "CHARACTER");
}

bool row_is_prose(const row_t *row)
{
    size_t numbers = 0;
    for (size_t i = 0; i < row->count; i++) {
        const char *text = row->words[i].text;
        numbers += text[strspn(text, HEX_DIGITS)] == 0;
    }
    bool has_v = word_is(row, 0, "V") || word_is(row, 1, "V");
    return (!row_is_command(row) || row->follows_note) && numbers < (has_v ? 2 : 5);
}
