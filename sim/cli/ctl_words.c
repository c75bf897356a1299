#include "sim/cli/ctl_words.h"

#include <stdlib.h>
#include <string.h>

#include "sim/app/steps/all_steps.h"
#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/files/disk/files.h"

static bool is_text(field_kind_t kind)
{
    return kind <= FIELD_PATH || kind == FIELD_CHOICE || kind == FIELD_COLOR;
}

// A value that is not JSON stays text, and the simulator says what is wrong with it.
static void add_value(cJSON *step, const field_t *field, const char *word)
{
    cJSON *value = NULL;
    if (field->kind == FIELD_REGION && word[0] != '[') {
        char *list = text_format("[%s]", word);
        value = cJSON_ParseWithOpts(list, NULL, true);
        free(list);
    } else if (field->kind == FIELD_WORDS && word[0] != '[') {
        value = cJSON_CreateStringArray(&word, 1);
    } else if (!is_text(field->kind)) {
        value = cJSON_ParseWithOpts(word, NULL, true);
    }
    cJSON_AddItemToObject(step, field->name, value ? value : cJSON_CreateString(word));
}

// Bytes and word lists take all the bare words that follow them.
static bool extend_value(cJSON *step, const field_t *field, const char *word)
{
    cJSON *value = field ? cJSON_GetObjectItemCaseSensitive(step, field->name) : NULL;
    if (!value)
        return false;
    if (field->kind == FIELD_WORDS)
        return cJSON_AddItemToArray(value, cJSON_CreateString(word));
    if (field->kind != FIELD_BYTES && field->kind != FIELD_PATTERN)
        return false;
    char *joined = text_format("%s %s", value->valuestring, word);
    cJSON_SetValuestring(value, joined);
    free(joined);
    return true;
}

static size_t name_length(const char *word)
{
    size_t length = strspn(word, "abcdefghijklmnopqrstuvwxyz_");
    return word[length] == '=' ? length : 0;
}

static bool add_named(cJSON *step, const step_kind_t *kind, const char *word, problem_t *problem)
{
    char *name = text_format("%.*s", (int)name_length(word), word);
    const field_t *field = field_find(kind->fields, name);
    if (field) {
        add_value(step, field, word + strlen(name) + 1);
    } else {
        suggestion_t suggestion = {.word = name};
        for (const field_t *known = kind->fields; known->name; known++)
            suggestion_offer(&suggestion, known->name);
        problem_set(problem, "%s has no field \"%s\"", kind->name, name);
        suggestion_finish(&suggestion, problem);
    }
    free(name);
    return field != NULL;
}

static const field_t *next_bare_field(const cJSON *step, const field_t *field, const char *word,
                                      const char *only_device)
{
    for (; field->name; field++) {
        bool left_out = field->kind == FIELD_DEVICE && only_device && field[1].name &&
                        strcmp(word, only_device) != 0;
        if (!left_out && !json_member(step, field->name))
            return field;
    }
    return NULL;
}

// Within a command, a word such as if=file is an argument unless it names a field.
static bool is_named(const step_kind_t *kind, const field_t *last, const char *word)
{
    size_t length = name_length(word);
    if (length == 0 || !last || last->kind != FIELD_WORDS)
        return length > 0;
    char *name = text_format("%.*s", (int)length, word);
    bool known = field_find(kind->fields, name) != NULL;
    free(name);
    return known;
}

static bool add_words(cJSON *step, const step_kind_t *kind, char *const *words, size_t count,
                      const char *only_device, problem_t *problem)
{
    const field_t *last = NULL;
    for (size_t i = 0; i < count; i++) {
        if (is_named(kind, last, words[i])) {
            if (!add_named(step, kind, words[i], problem))
                return false;
        } else if (!extend_value(step, last, words[i])) {
            last = next_bare_field(step, last ? last : kind->fields, words[i], only_device);
            if (!last)
                return problem_set(problem,
                                   "%s has no field left for \"%s\"; see \"oledsim ctl "
                                   "help %s\"",
                                   kind->name, words[i], kind->name);
            add_value(step, last, words[i]);
        }
    }
    return true;
}

static void make_paths_absolute(cJSON *step)
{
    problem_t unused;
    const char *name = cJSON_GetStringValue(json_member(step, "do"));
    const step_kind_t *kind = name ? step_table_find(all_steps, name, &unused) : NULL;
    for (const field_t *field = kind ? kind->fields : NULL; field && field->name; field++) {
        cJSON *value = cJSON_GetObjectItemCaseSensitive(step, field->name);
        if (field->kind == FIELD_PATH && cJSON_IsString(value) && value->valuestring[0]) {
            char *absolute = path_absolute(value->valuestring);
            cJSON_SetValuestring(value, absolute);
            free(absolute);
        }
        for (cJSON *inner = field->kind == FIELD_STEPS && value ? value->child : NULL; inner;
             inner = inner->next)
            make_paths_absolute(inner);
    }
}

static cJSON *step_from_json(char *const *words, size_t count, problem_t *problem)
{
    json_t json;
    if (count > 1) {
        problem_set(problem, "give one step, with its JSON in single quotes");
        return NULL;
    }
    if (!json_parse(&json, NULL, words[0], strlen(words[0]), problem))
        return NULL;
    cJSON *step = cJSON_Duplicate(json.root, true);
    json_free(&json);
    return step;
}

static cJSON *step_from_fields(char *const *words, size_t count, const char *only_device,
                               problem_t *problem)
{
    const step_kind_t *kind = step_table_find(all_steps, words[0], problem);
    if (!kind)
        return NULL;
    cJSON *step = cJSON_CreateObject();
    cJSON_AddStringToObject(step, "do", kind->name);
    if (add_words(step, kind, words + 1, count - 1, only_device, problem))
        return step;
    cJSON_Delete(step);
    return NULL;
}

cJSON *ctl_step_from_words(char *const *words, size_t count, const char *only_device,
                           problem_t *problem)
{
    cJSON *step = words[0][strspn(words[0], " \t\n")] == '{'
                      ? step_from_json(words, count, problem)
                      : step_from_fields(words, count, only_device, problem);
    make_paths_absolute(step);
    return step;
}
