#include "sim/files/json/json.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"

// cJSON skips every control character as it does a space.
#define SPACE                                                                                      \
    " \1\2\3\4\5\6\7\10\11\12\13\14\15\16\17\20\21\22\23\24\25\26\27\30\31\32\33\34\35\36\37"

static bool blame_offset(const json_t *json, size_t offset, problem_t *problem)
{
    size_t line = 1, column = 1;
    for (size_t i = 0; i < offset && i < json->text.size; i++) {
        uint8_t byte = json->text.data[i];
        line += byte == '\n';
        column = byte == '\n' ? 1 : column + ((byte & 0xC0) != 0x80);
    }
    if (!json->name)
        return problem_prefix(problem, "column %zu: ", column);
    return problem_prefix(problem, "%s:%zu:%zu: ", json->name, line, column);
}

// Returns the end of the string that opens at `quote`.
static const char *skip_string(const char *quote)
{
    const char *at = quote + (*quote != 0);
    for (; *at && *at != '"'; at++) {
        if (at[0] == '\\' && at[1])
            at++;
    }
    return *at ? at + 1 : at;
}

// cJSON would cut a string short at an escaped zero, and takes the \u of "C:\users" for one.
static bool has_escaped_zero(const char *at, const char *end)
{
    for (; at < end; at++) {
        if (*at == '\\' && *++at == 'u' &&
            (strspn(at + 1, "0") >= 4 || strspn(at + 1, HEX_DIGITS) < 4))
            return true;
    }
    return false;
}

// cJSON builds its whole tree before anyone can look, so the limits are checked on the text.
static bool check_limits(const json_t *json, problem_t *problem)
{
    const char *text = buffer_text(&json->text);
    size_t values = 0;
    long depth = 0;
    for (const char *at = text, *next; *at; at = next) {
        next = *at == '"' ? skip_string(at) : at + 1;
        depth += (*at == '[' || *at == '{') - (*at == ']' || *at == '}');
        values += *at == ',' || *at == '[' || *at == '{';
        if (depth > JSON_MAX_DEPTH)
            problem_set(problem, "nested past the limit of %d levels; flatten it", JSON_MAX_DEPTH);
        else if (values > JSON_MAX_VALUES)
            problem_set(problem, "past the limit of %d values; split it, or use \"repeat\"",
                        JSON_MAX_VALUES);
        else if (*at == '"' && has_escaped_zero(at, next))
            problem_set(problem, "text cannot hold this \\u escape; write a backslash as \\\\, and "
                                 "in bytes a zero as 00");
        else
            continue;
        return blame_offset(json, (size_t)(at - text), problem);
    }
    return true;
}

// The last character before `at` that is not space, or 0.
static char last_mark(const char *text, const char *at)
{
    while (at > text && strchr(SPACE, at[-1]))
        at--;
    if (at == text)
        return 0;
    return at[-1];
}

static const char *syntax_mend(const char *text, const char *at)
{
    if (*at == '/' || *at == '#')
        return "JSON has no comments; use a \"comment\" key";
    if (*at == '\'' || strncmp(at, "\xE2\x80", 2) == 0)
        return "put text in straight double quotes";
    if ((*at == '}' || *at == ']') && last_mark(text, at) == ',')
        return "remove the comma before this bracket";
    if (*at == 0 || at[1 + strspn(at + 1, SPACE)] == 0)
        return "the text ends too soon, or wrongly; check its brackets and quotes";
    if (*at == '\\')
        return "write a backslash as \\\\, or use / in paths";
    return "check for a missing comma, colon or double quote here";
}

static bool refuse_syntax(const json_t *json, const char *at, problem_t *problem)
{
    const char *text = buffer_text(&json->text);
    // Where a key should have opened, cJSON points one byte past the mistake.
    if (at > text && strchr("}/#'\xE2", at[-1])) {
        char before = last_mark(text, at - 1);
        if (before == ',' || (before == '{' && at[-1] != '}'))
            at--;
    }
    if (text[strspn(text, SPACE)] == 0)
        problem_set(problem, "it is empty; write a JSON object");
    else
        problem_set(problem, "not valid JSON: %s", syntax_mend(text, at));
    return blame_offset(json, (size_t)(at - text), problem);
}

static bool parse_text(json_t *json, problem_t *problem)
{
    if (!text_decode(&json->text, NULL, problem))
        return json->name && problem_prefix(problem, "%s: ", json->name);
    if (!check_limits(json, problem))
        return false;
    const char *end = buffer_text(&json->text);
    json->root = cJSON_ParseWithOpts(end, &end, true);
    return json->root || refuse_syntax(json, end, problem);
}

bool json_parse(json_t *json, const char *path, const void *text, size_t size, problem_t *problem)
{
    *json = (json_t){0};
    if (path) {
        buffer_t name = {0};
        text_append_name(&name, path);
        *json = (json_t){.path = text_copy(path), .name = text_copy(buffer_text(&name))};
        buffer_free(&name);
    }
    buffer_append(&json->text, text, size);
    if (parse_text(json, problem))
        return true;
    json_free(json);
    return false;
}

void json_free(json_t *json)
{
    cJSON_Delete(json->root);
    buffer_free(&json->text);
    free(json->path);
    free(json->name);
    *json = (json_t){0};
}

// cJSON keeps no positions, so this walks the text in step with the tree.
static const char *locate(const cJSON *node, const cJSON *wanted, const char **at)
{
    for (; node; node = node->next) {
        const char *start = *at += strspn(*at, SPACE ",]}");
        if (node == wanted)
            return start;
        if (node->string) {
            *at = skip_string(start);
            *at += strspn(*at, SPACE ":");
        }
        if (**at == '"')
            *at = skip_string(*at);
        else
            *at += **at == '[' || **at == '{' ? 1 : strcspn(*at, ",]}");
        const char *found = locate(node->child, wanted, at);
        if (found)
            return found;
    }
    return NULL;
}

static size_t offset_of(const json_t *json, const cJSON *value)
{
    const char *text = buffer_text(&json->text), *at = text;
    const char *found = locate(json->root, value, &at);
    return found ? (size_t)(found - text) : 0;
}

size_t json_line(const json_t *json, const cJSON *value)
{
    size_t line = 1;
    for (size_t i = offset_of(json, value); i > 0; i--)
        line += json->text.data[i - 1] == '\n';
    return line;
}

bool json_blame(const json_t *json, const cJSON *value, problem_t *problem)
{
    return json->name && blame_offset(json, offset_of(json, value), problem);
}

bool json_refuse(const json_t *json, const cJSON *value, problem_t *problem, const char *format,
                 ...)
{
    va_list arguments;
    va_start(arguments, format);
    problem_vset(problem, format, arguments);
    va_end(arguments);
    return json_blame(json, value, problem);
}

const cJSON *json_member(const cJSON *object, const char *name)
{
    return cJSON_IsObject(object) ? cJSON_GetObjectItemCaseSensitive(object, name) : NULL;
}
