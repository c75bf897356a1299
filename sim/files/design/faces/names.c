#include "sim/files/design/faces/names.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"

typedef struct name {
    const char *text;
    const cJSON *json;
    bool is_page;
    size_t index;
} name_t;

// A face may well be called "comment", so only text counts as a remark.
static bool is_remark(const cJSON *member)
{
    return field_is_remark(member->string) && cJSON_IsString(member);
}

static bool gather(names_t *names, const char *kind, bool is_page, size_t *count,
                   problem_t *problem)
{
    const json_t *json = &names->outline->json;
    const cJSON *all = json_member(json->root, kind);
    for (const cJSON *member = all ? all->child : NULL; member; member = member->next) {
        if (is_remark(member))
            continue;
        if (*count == OUTLINE_MAX_NAMES)
            return json_refuse(json, member, problem, "past the limit of %d %s; split the design",
                               OUTLINE_MAX_NAMES, kind);
        if (!*member->string || strlen(member->string) > OUTLINE_MAX_NAME_SIZE)
            return json_refuse(json, member, problem, "write a name of 1 to %d bytes",
                               OUTLINE_MAX_NAME_SIZE);
        names->sorted = grow(names->sorted, names->count, sizeof *names->sorted);
        names->sorted[names->count++] = (name_t){member->string, member, is_page, (*count)++};
    }
    return true;
}

static int compare_texts(const void *a, const void *b)
{
    return strcmp(((const name_t *)a)->text, ((const name_t *)b)->text);
}

static int compare_names(const void *first, const void *second)
{
    const name_t *a = first, *b = second;
    if (strcmp(a->text, b->text) != 0)
        return strcmp(a->text, b->text);
    return a->is_page != b->is_page ? b->is_page - a->is_page : a->index < b->index ? -1 : 1;
}

bool names_gather(names_t *names, outline_t *outline, problem_t *problem)
{
    *names = (names_t){outline};
    size_t pages = 0, faces = 0;
    if (!gather(names, "pages", true, &pages, problem) ||
        !gather(names, "faces", false, &faces, problem))
        return false;
    if (faces == 0)
        return json_refuse(
            &outline->json, json_member(outline->json.root, "faces"), problem,
            "there are no faces; add one, such as \"hello\": {\"label\": \"Hello\"}");
    outline->pages = allocate(outline->page_count = pages, sizeof *outline->pages);
    outline->faces = allocate(outline->face_count = faces, sizeof *outline->faces);
    qsort(names->sorted, names->count, sizeof *names->sorted, compare_names);
    for (const name_t *name = names->sorted; name < names->sorted + names->count; name++) {
        if (name > names->sorted && compare_texts(name - 1, name) == 0)
            return json_refuse(
                &outline->json, name->json, problem,
                "\"%s\" is already the name of the %s on line %zu; rename one of them", name->text,
                name[-1].is_page ? "page" : "face", json_line(&outline->json, name[-1].json));
        if (name->is_page)
            outline->pages[name->index].json = name->json;
        else
            outline->faces[name->index].json = name->json;
    }
    return true;
}

void names_free(names_t *names)
{
    free(names->sorted);
}

static const name_t *find(const names_t *names, const cJSON *value, bool takes_faces,
                          bool takes_pages, problem_t *problem)
{
    const json_t *json = &names->outline->json;
    const char *text = value->valuestring;
    const name_t *found =
        bsearch(&(name_t){text}, names->sorted, names->count, sizeof *found, compare_texts);
    if (found && (found->is_page ? takes_pages : takes_faces))
        return found;
    if (found && found->is_page) {
        problem_set(
            problem,
            "\"%s\" is a page, and a key shows a face; name a face whose \"press\" is \"%s\"", text,
            text);
    } else if (found) {
        problem_set(problem, "\"%s\" is a face, so say which key shows it, as in {\"1\": \"%s\"}",
                    text, text);
    } else {
        suggestion_t suggestion = {.word = text};
        for (size_t i = 0; i < names->count; i++) {
            if (names->sorted[i].is_page ? takes_pages : takes_faces)
                suggestion_offer(&suggestion, names->sorted[i].text);
        }
        problem_set(problem, "there is no %s%s%s \"%.100s\"", takes_faces ? "face" : "",
                    takes_faces && takes_pages ? " or " : "", takes_pages ? "page" : "", text);
        suggestion_finish(&suggestion, problem);
    }
    json_blame(json, value, problem);
    return NULL;
}

static bool read_move(const names_t *names, const cJSON *member, action_t *action,
                      problem_t *problem)
{
    const json_t *json = &names->outline->json;
    size_t digits = strspn(member->string, "0123456789");
    if (digits == 0 || digits > 4 || member->string[digits])
        return json_refuse(json, member, problem,
                           "\"%.40s\" is no key; keys go by their numbers, such as \"1\"",
                           member->string);
    int key = (int)strtol(member->string, NULL, 10);
    for (int i = 0; i < action->count; i++) {
        if (action->moves[i].key == key)
            return json_refuse(json, member, problem, "key %d is given twice; keep one", key);
    }
    if (action->count == DEVICE_MAX_SCREENS)
        return json_refuse(json, member, problem, "no device has more than %d keys",
                           DEVICE_MAX_SCREENS);
    if (!cJSON_IsString(member))
        return json_refuse(json, member, problem,
                           "write the name of a face, and describe it under \"faces\"");
    const name_t *face = find(names, member, true, false, problem);
    if (face)
        action->moves[action->count++] = (move_t){member, key, face->index};
    return face != NULL;
}

bool names_read_map(const names_t *names, const cJSON *map, action_t *action, problem_t *problem)
{
    *action = (action_t){map, NO_PAGE};
    for (const cJSON *member = cJSON_IsObject(map) ? map->child : NULL; member;
         member = member->next) {
        if (!is_remark(member) && !read_move(names, member, action, problem))
            return false;
    }
    return action->count > 0 ||
           json_refuse(&names->outline->json, map, problem,
                       "\"%s\": write a map from keys to faces, such as {\"1\": \"%s\"}",
                       map->string, names->outline->faces[0].json->string);
}

bool names_read_action(const names_t *names, const cJSON *value, bool has_key, action_t *action,
                       problem_t *problem)
{
    *action = (action_t){value, NO_PAGE};
    if (!value)
        return true;
    if (!cJSON_IsString(value))
        return names_read_map(names, value, action, problem);
    const name_t *name = find(names, value, has_key, true, problem);
    if (name && name->is_page) {
        *action = names->outline->pages[name->index];
        action->json = value;
        action->page = (int)name->index;
    } else if (name) {
        action->moves[action->count++] = (move_t){value, SAME_KEY, name->index};
    }
    return name != NULL;
}
