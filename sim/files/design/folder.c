#include "sim/files/design/folder.h"

#include <dirent.h>
#include <errno.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <unicase.h>
#include <wchar.h>
#include <wctype.h>

#include "sim/base/memory.h"
#include "sim/files/design/kinds.h"
#include "sim/files/design/sheet/sheet.h"
#include "sim/files/disk/files.h"

// Takes one character in lower case. A byte that is not UTF-8 stands for itself.
static wint_t take_folded(const char **text)
{
    wchar_t character = (unsigned char)**text;
    size_t size = character < 0x80 ? 1 : mbrtowc(&character, *text, 4, &(mbstate_t){0});
    *text += size <= 4 ? size : 1;
    return towlower((wint_t)character);
}

static int compare_paths(const void *first, const void *second)
{
    const char *whole_a = *(char *const *)first, *whole_b = *(char *const *)second;
    for (const char *a = path_name(whole_a), *b = path_name(whole_b); *a || *b;) {
        wint_t from_a = take_folded(&a), from_b = take_folded(&b);
        if (from_a != from_b)
            return from_a < from_b ? -1 : 1;
    }
    return strcmp(whole_a, whole_b);
}

// Never in the user's locale: a design must get the same addresses on every machine.
static void sort(path_list_t *list)
{
    if (list->count < 2)
        return;
    locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    locale_t before = uselocale(utf8);
    qsort(list->paths, list->count, sizeof *list->paths, compare_paths);
    uselocale(before);
    if (utf8)
        freelocale(utf8);
}

// macOS stores an accent apart from its letter, and pasted text brings no-break spaces.
char *name_fold(const char *name, size_t length)
{
    size_t size = 0;
    uint8_t *folded = u8_casefold((const uint8_t *)name, length, NULL, UNINORM_NFKC, NULL, &size);
    char *text = folded ? text_format("%.*s", (int)size, (const char *)folded) : text_copy("");
    free(folded);
    return text;
}

// Files that are taken for pictures only if no picture has their name.
typedef struct {
    path_list_t later, foreign;
} undecided_t;

static path_list_t *list_for(folder_t *folder, undecided_t *undecided, const char *path)
{
    if (path_is_folder(path))
        return &folder->folders;
    path_list_t *const lists[] = {[KIND_PICTURE] = &folder->pictures,
                                  [KIND_LATER_PICTURE] = &undecided->later,
                                  [KIND_FOREIGN_PICTURE] = &undecided->foreign,
                                  [KIND_SHEET] = &folder->sheets,
                                  [KIND_TEXT] = &folder->sheets,
                                  [KIND_FOREIGN_SHEET] = &folder->foreign_sheets,
                                  [KIND_UNREADABLE] = &folder->unreadable};
    file_kind_t kind = kind_of_file(path);
    return kind == KIND_TEXT && !sheet_is_in_text_file(path) ? NULL : lists[kind];
}

static void add_entry(folder_t *folder, undecided_t *undecided, const char *name)
{
    char *path =
        text_format("%s%s%s", folder->path, path_has_extension(folder->path, "/") ? "" : "/", name);
    path_list_t *list = list_for(folder, undecided, path);
    if (list)
        path_list_add(list, path);
    free(path);
}

static bool is_backup(const char *path)
{
    static const char *const endings[] = {"~",    ".bak",  ".old",       ".orig",
                                          ".tmp", ".part", ".crdownload"};
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        if (path_has_extension(path, endings[i]))
            return true;
    }
    return false;
}

// A source need not have its export's address: "menu.svg" goes with "menu@0100.png".
static char *bare_name(const char *path)
{
    const char *name = path_name(path);
    return name_fold(name, name_address(name) < 0 ? name_stem_length(name)
                                                  : (size_t)(strrchr(name, '@') - name));
}

static int compare_texts(const void *first, const void *second)
{
    return strcmp(*(char *const *)first, *(char *const *)second);
}

// Moves each file to `list`, or to the twins if a picture that is there already has its name.
static void part_from_twins(folder_t *folder, path_list_t *files, path_list_t *list)
{
    size_t count = files->count ? folder->pictures.count : 0;
    path_list_t taken = {allocate(count + 1, sizeof(char *)), count};
    for (size_t i = 0; i < count; i++)
        taken.paths[i] = bare_name(folder->pictures.paths[i]);
    qsort(taken.paths, count, sizeof(char *), compare_texts);
    for (size_t i = 0; i < files->count; i++) {
        char *name = bare_name(files->paths[i]);
        bool is_twin = is_backup(files->paths[i]) ||
                       (*name && bsearch(&name, taken.paths, count, sizeof name, compare_texts));
        path_list_add(is_twin ? &folder->twins : list, files->paths[i]);
        free(name);
    }
    path_list_free(&taken);
    path_list_free(files);
}

#define EVERY_LIST(folder)                                                                         \
    {                                                                                              \
        &(folder)->pictures, &(folder)->sheets, &(folder)->folders, &(folder)->foreign_pictures,   \
            &(folder)->foreign_sheets, &(folder)->twins, &(folder)->unreadable                     \
    }

bool folder_read(folder_t *folder, const char *path, problem_t *problem)
{
    *folder = (folder_t){path};
    DIR *listing = opendir(path);
    if (!listing)
        return problem_set(problem,
                           "%s: cannot open this design: %s; name a folder of pictures, or a zip "
                           "file of one",
                           path, strerror(errno));
    undecided_t undecided = {0};
    size_t count = 0;
    for (const struct dirent *entry; count <= FOLDER_MAX_ENTRIES && (entry = readdir(listing));) {
        if (!name_is_stray(entry->d_name)) {
            add_entry(folder, &undecided, entry->d_name);
            count++;
        }
    }
    closedir(listing);
    part_from_twins(folder, &undecided.later, &folder->pictures);
    part_from_twins(folder, &undecided.foreign, &folder->foreign_pictures);
    if (count > FOLDER_MAX_ENTRIES)
        return problem_set(problem, "%s: more than the limit of %d files; split the design", path,
                           FOLDER_MAX_ENTRIES);
    path_list_t *const lists[] = EVERY_LIST(folder);
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        sort(lists[i]);
    return true;
}

const char *path_list_add(path_list_t *list, const char *path)
{
    list->paths = grow(list->paths, list->count, sizeof *list->paths);
    list->paths[list->count] = text_copy(path);
    return list->paths[list->count++];
}

void path_list_free(path_list_t *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->paths[i]);
    free(list->paths);
}

void folder_free(folder_t *folder)
{
    path_list_t *const lists[] = EVERY_LIST(folder);
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        path_list_free(lists[i]);
}
