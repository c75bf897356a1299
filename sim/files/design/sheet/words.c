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
    *word = (word_t){.column = column, .flaw = flaw};
    if (length >= WORD_SIZE) {
        for (length = WORD_SIZE - 1; length > 1 && (text[length] & 0xC0) == 0x80;)
            length--; // to the start of a character
    }
    memcpy(word->text, text, length);
}

void row_add_cell(row_t *row, size_t column, const char *text, const char *flaw)
{
    while (!row->in_comment && row->count < ROW_MAX_WORDS) {
        if (flaw) {
            add_word(row, column, text, strlen(text), flaw);
            return;
        }
        while (space_length(text))
            text += space_length(text);
        // Where spaces separate the cells, a comment's quotes are still on it.
        row->in_comment = text[text[0] == '"'] == ';';
        size_t length = word_length(row, text);
        if (length == 0 || row->in_comment)
            return;
        add_word(row, column, text, length, NULL);
        text += length;
    }
}

uint64_t row_columns(const row_t *row)
{
    uint64_t columns = 0;
    for (size_t i = 0; i < row->count && row->words[i].column < 64; i++)
        columns |= UINT64_C(1) << row->words[i].column;
    return columns;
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
    return !row_is_command(row) && numbers < (has_v ? 2 : 5);
}
