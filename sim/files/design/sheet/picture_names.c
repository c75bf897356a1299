#include "sim/files/design/sheet/picture_names.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/files/design/folder.h"

// How much of a file's name a key has. The fuller one wins.
typedef enum { WHOLE_NAME, NO_EXTENSION, NO_ADDRESS } fullness_t;

struct picture_name {
    char *key;
    const char *file;
    fullness_t fullness;
    unsigned address, frames;
};

static void add(picture_names_t *names, struct picture_name entry, fullness_t fullness,
                const char *text, size_t length)
{
    entry.key = name_fold(text, length);
    entry.fullness = fullness;
    names->entries = grow(names->entries, names->count, sizeof entry);
    names->entries[names->count++] = entry;
}

void picture_names_add(picture_names_t *names, const char *file, unsigned address, unsigned frames)
{
    struct picture_name entry = {.file = file, .address = address, .frames = frames};
    size_t stem = name_stem_length(file);
    add(names, entry, WHOLE_NAME, file, strlen(file));
    add(names, entry, NO_EXTENSION, file, stem);
    if (name_address(file) < 0)
        return;
    int bare = (int)(strrchr(file, '@') - file);
    while (bare > 0 && file[bare - 1] == ' ')
        bare--;
    char *with_extension = text_format("%.*s%s", bare, file, file + stem);
    add(names, entry, NO_ADDRESS, file, (size_t)bare);
    if (file[stem])
        add(names, entry, NO_ADDRESS, with_extension, strlen(with_extension));
    free(with_extension);
}

static int compare(const void *first, const void *second)
{
    const struct picture_name *a = first, *b = second;
    int order = strcmp(a->key, b->key);
    if (order == 0)
        order = (int)a->fullness - (int)b->fullness;
    return order ? order : (int)a->address - (int)b->address;
}

void picture_names_sort(picture_names_t *names)
{
    if (names->count > 1)
        qsort(names->entries, names->count, sizeof *names->entries, compare);
}

void picture_names_free(picture_names_t *names)
{
    for (size_t i = 0; i < names->count; i++)
        free(names->entries[i].key);
    free(names->entries);
}

// The first entry with this name, or NULL.
static const struct picture_name *look_up(const picture_names_t *names, const char *text,
                                          size_t length)
{
    char *key = name_fold(text, length);
    size_t low = 0;
    for (size_t high = names->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (strcmp(names->entries[middle].key, key) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    bool found = low < names->count && strcmp(names->entries[low].key, key) == 0;
    free(key);
    return found ? &names->entries[low] : NULL;
}

static bool refuse_unknown(const picture_names_t *names, const char *text, size_t length,
                           problem_t *problem)
{
    problem_set(problem, ", which is neither up to 4 hex digits nor a picture's name");
    char *key = name_fold(text, length);
    suggestion_t suggestion = {.word = key};
    for (size_t i = 0; i < names->count; i++)
        suggestion_offer(&suggestion, names->entries[i].key);
    problem_t hint = {""};
    suggestion_finish(&suggestion, &hint);
    if (strstr(hint.text, "; did you mean") == hint.text)
        problem_append(problem, "%s", hint.text);
    free(key);
    return false;
}

static bool find_frame(const struct picture_name *entry, const char *text, unsigned *address,
                       problem_t *problem)
{
    char *end;
    unsigned long frame = strtoul(text, &end, 10);
    if (strcasecmp(text, "last") == 0)
        frame = entry->frames;
    else if (*end || frame < 1 || frame > entry->frames)
        return problem_set(problem,
                           ", but %s has %u frame%s; after the #, write 1 to %u or \"last\"",
                           entry->file, entry->frames, plural(entry->frames), entry->frames);
    *address = entry->address + (unsigned)frame - 1;
    return true;
}

bool picture_names_find(const picture_names_t *names, const char *text, bool ends_loop,
                        unsigned *address, problem_t *problem)
{
    size_t length = strlen(text);
    const struct picture_name *entry = look_up(names, text, length);
    const char *mark = entry ? NULL : strrchr(text, '#');
    if (mark) {
        length = (size_t)(mark - text);
        entry = look_up(names, text, length);
    }
    if (!entry)
        return refuse_unknown(names, text, length, problem);
    // Names that differ only in letter case are told apart by it.
    const struct picture_name *rival = NULL, *end = names->entries + names->count;
    for (const struct picture_name *other = entry;
         other < end && other->fullness == entry->fullness && !strcmp(other->key, entry->key);
         other++) {
        if (other->fullness == WHOLE_NAME && strncmp(other->file, text, length) == 0) {
            entry = other;
            rival = NULL;
            break;
        }
        rival = other == entry ? NULL : other;
    }
    if (rival)
        return problem_set(problem, ", which could be %s or %s; write the whole name", entry->file,
                           rival->file);
    return find_frame(entry, mark ? mark + 1 : ends_loop ? "last" : "1", address, problem);
}

const char *picture_names_rival(const picture_names_t *names, const char *text, unsigned address)
{
    const struct picture_name *entry = look_up(names, text, strlen(text));
    return entry && address - entry->address >= entry->frames ? entry->file : NULL;
}
