#include <ctype.h>
#include <string.h>

#include "sim/base/text.h"

enum { LONGEST_WORD = 63, LONGEST_LIST = 600 };

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

// Edits between two words, where swapping neighbours is one edit and letter case is free.
static size_t edit_distance(const char *a, const char *b)
{
    size_t a_length = strnlen(a, LONGEST_WORD), b_length = strnlen(b, LONGEST_WORD);
    size_t rows[3][LONGEST_WORD + 1] = {{0}};
    for (size_t i = 0; i <= a_length; i++) {
        size_t *row = rows[i % 3], *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                row[j] = i + j;
                continue;
            }
            row[j] = smaller(smaller(above[j], row[j - 1]) + 1,
                             above[j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                row[j] = smaller(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[a_length % 3][b_length];
}

void suggestion_offer(suggestion_t *suggestion, const char *name)
{
    size_t distance = edit_distance(suggestion->word, name);
    if (!suggestion->nearest || distance < suggestion->distance) {
        suggestion->nearest = name;
        suggestion->distance = distance;
    }
    if (suggestion->all.size < LONGEST_LIST) {
        buffer_printf(&suggestion->all, "%s%s", suggestion->all.size ? ", " : "", name);
        if (suggestion->all.size >= LONGEST_LIST)
            buffer_append_text(&suggestion->all, ", ...");
    }
}

bool suggestion_finish(suggestion_t *suggestion, problem_t *problem)
{
    if (suggestion->nearest && suggestion->distance <= (strlen(suggestion->word) + 2) / 3)
        problem_append(problem, "; did you mean \"%s\"?", suggestion->nearest);
    else if (suggestion->nearest)
        problem_append(problem, "; use one of: %s", buffer_text(&suggestion->all));
    buffer_free(&suggestion->all);
    return false;
}
