#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/an2356/array.h"
#include "sim/base/text.h"
#include "sim/files/disk/files.h"

enum { FILE_LIMIT = 4 << 20, WORD_SHOWN = 24 };

typedef struct {
    const char *text;
    array_language_t language;
    buffer_t *bytes;
    problem_t *problem;
} reader_t;

// Overwrites comments and preprocessor lines with spaces, which keeps the line numbers.
static void blank_comments(char *text, array_language_t language)
{
    while (*text) {
        size_t length = 0;
        if (strncmp(text, "/*", 2) == 0) {
            const char *end = strstr(text + 2, "*/");
            length = end ? (size_t)(end + 2 - text) : strlen(text);
        } else if (strncmp(text, "//", 2) == 0 || *text == (language == ARRAY_C ? '#' : ';')) {
            length = strcspn(text, "\n");
        }
        for (size_t i = 0; i < length; i++)
            text[i] = text[i] == '\n' ? '\n' : ' ';
        text += length ? length : 1;
    }
}

static int line_of(const reader_t *reader, const char *place)
{
    int line = 1;
    for (const char *character = reader->text; character < place; character++)
        line += *character == '\n';
    return line;
}

// C's ways of writing a number, and in assembly also 3Fh, $3F and %0011.
static bool parse_number(const reader_t *reader, const char *word, size_t length,
                         unsigned long *value)
{
    const char *end = word + length;
    int base = 0;
    if (reader->language == ARRAY_ASSEMBLY && tolower((unsigned char)end[-1]) == 'h') {
        base = 16;
        end--;
    } else if (reader->language == ARRAY_ASSEMBLY && (*word == '$' || *word == '%')) {
        base = *word++ == '$' ? 16 : 2;
    } else if (strncasecmp(word, "0b", 2) == 0) {
        base = 2;
        word += 2;
    }
    char *stop = NULL;
    *value = strtoul(word, &stop, base);
    if (stop < end && tolower((unsigned char)*stop) == 'u')
        stop++;
    return isxdigit((unsigned char)*word) && stop == end;
}

// Takes the numbers from `word` up to `end`, each as `width` big-endian bytes.
static bool read_numbers(reader_t *reader, const char *word, const char *end, size_t width)
{
    static const char separators[] = " \t\n\f,{}";
    while (word < end) {
        size_t length = strcspn(word, separators);
        unsigned long value = 0;
        if (length == 0) {
            word++;
            continue;
        }
        if (word + length > end)
            length = (size_t)(end - word);
        if (!parse_number(reader, word, length, &value) || value >> 8 * width)
            return problem_set(
                reader->problem, "line %d: \"%.*s\" is not a %s; write plain numbers, such as 0x3F",
                line_of(reader, word), length < WORD_SHOWN ? (int)length : WORD_SHOWN, word,
                width == 1 ? "byte" : "word");
        uint8_t big_endian[] = {(uint8_t)(value >> 8), (uint8_t)value};
        buffer_append(reader->bytes, big_endian + 2 - width, width);
        word += length;
    }
    return true;
}

static bool read_c(reader_t *reader)
{
    const char *equals = strchr(reader->text, '=');
    const char *start = strchr(equals ? equals : reader->text, '{'), *end = start;
    if (!start)
        return read_numbers(reader, reader->text, strchr(reader->text, 0), 1);
    for (int depth = 0; *end; end++) {
        depth += (*end == '{') - (*end == '}');
        if (depth == 0)
            return read_numbers(reader, start, end, 1);
    }
    return problem_set(reader->problem,
                       "line %d: the array that starts here never ends; add \"};\"",
                       line_of(reader, start));
}

static bool read_assembly(reader_t *reader)
{
    for (const char *line = reader->text; *line;) {
        const char *end = line + strcspn(line, "\n");
        const char *colon = memrchr(line, ':', (size_t)(end - line));
        const char *word = colon ? colon + 1 : line;
        word += strspn(word, " \t.");
        size_t width = strncasecmp(word, "db", 2) == 0 ? 1 : 2 * !strncasecmp(word, "dw", 2);
        if (width && isblank((unsigned char)word[2]) && !read_numbers(reader, word + 2, end, width))
            return false;
        line = *end ? end + 1 : end;
    }
    return true;
}

bool array_parse(buffer_t *content, array_language_t language, buffer_t *bytes, problem_t *problem)
{
    if (!text_decode(content, "ISO-8859-1", problem))
        return false;
    if (content->size > 0)
        blank_comments((char *)content->data, language);
    reader_t reader = {buffer_text(content), language, bytes, problem};
    if (!(language == ARRAY_C ? read_c(&reader) : read_assembly(&reader)))
        return false;
    return bytes->size > 0 || problem_set(problem, "it holds no bytes; give %s",
                                          language == ARRAY_C ? "an array of numbers" : "db lines");
}

bool array_read(const char *path, array_language_t language, buffer_t *bytes, problem_t *problem)
{
    buffer_t content = {0};
    bool good =
        file_read(path, FILE_LIMIT, &content, problem) &&
        (array_parse(&content, language, bytes, problem) || problem_prefix(problem, "%s: ", path));
    buffer_free(&content);
    return good;
}
