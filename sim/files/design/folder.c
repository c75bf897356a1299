#include "sim/files/design/folder.h"

#include <dirent.h>
#include <errno.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <wchar.h>
#include <wctype.h>

#include "sim/base/memory.h"
#include "sim/files/design/design.h"
#include "sim/files/design/sheet/sheet.h"
#include "sim/files/disk/files.h"

typedef enum { OTHER, PICTURE, SHEET, TEXT, FOREIGN_PICTURE, FOREIGN_SHEET } file_kind_t;

static file_kind_t kind_of(const char *path)
{
    static const char *const extensions[][9] = {
        [PICTURE] = {".bmp", ".png", ".jpg", ".jpeg", ".gif"},
        [SHEET] = {".xlsx", ".xlsm", ".csv", ".tsv"},
        [TEXT] = {".txt"},
        [FOREIGN_PICTURE] = {".tif", ".tiff", ".webp", ".heic", ".avif"},
        [FOREIGN_SHEET] = {".xls", ".xlsb", ".xltx", ".ods", ".fods", ".numbers", ".prn", ".slk"},
    };
    for (file_kind_t kind = PICTURE; kind < COUNT_OF(extensions); kind++) {
        for (const char *const *extension = extensions[kind]; *extension; extension++) {
            if (path_has_extension(path, *extension))
                return kind;
        }
    }
    return OTHER;
}

// Hidden files, macOS's "._" twins and archive folder, and Office's lock files.
static bool is_stray(const char *name)
{
    return name[0] == '.' || strncmp(name, "~$", 2) == 0 || strcmp(name, "__MACOSX") == 0;
}

bool design_takes_entry(const char *name, bool is_folder)
{
    return !is_stray(name) && (is_folder || kind_of(name) != OTHER);
}

bool design_is_sheet(const char *path)
{
    return kind_of(path) == SHEET || kind_of(path) == FOREIGN_SHEET;
}

bool design_explain_part(const char *path, problem_t *problem)
{
    file_kind_t kind = kind_of(path);
    if (kind == OTHER || kind == TEXT || path_is_folder(path))
        return false;
    problem_set(problem, "%s: a %s is only part of a design; use the folder that holds it", path,
                design_is_sheet(path) ? "sheet" : "picture");
    return true;
}

// A link to nowhere counts as a file, so that a lost picture cannot move the others unnoticed.
static path_list_t *list_for(folder_t *folder, const char *path)
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return S_ISDIR(status.st_mode) ? &folder->folders : NULL;
    path_list_t *const lists[] = {[PICTURE] = &folder->pictures,
                                  [SHEET] = &folder->sheets,
                                  [TEXT] = &folder->sheets,
                                  [FOREIGN_PICTURE] = &folder->foreign_pictures,
                                  [FOREIGN_SHEET] = &folder->foreign_sheets};
    file_kind_t kind = kind_of(path);
    return kind == TEXT && !sheet_is_in_text_file(path) ? NULL : lists[kind];
}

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

static void add_entry(folder_t *folder, const char *name)
{
    char *path =
        text_format("%s%s%s", folder->path, path_has_extension(folder->path, "/") ? "" : "/", name);
    path_list_t *list = list_for(folder, path);
    if (list)
        path_list_add(list, path);
    free(path);
}

bool folder_read(folder_t *folder, const char *path, problem_t *problem)
{
    *folder = (folder_t){path};
    DIR *listing = opendir(path);
    if (!listing)
        return problem_set(problem, "%s: cannot open this design: %s; name a folder of pictures",
                           path, strerror(errno));
    size_t count = 0;
    for (const struct dirent *entry; count <= FOLDER_MAX_ENTRIES && (entry = readdir(listing));) {
        if (!is_stray(entry->d_name)) {
            add_entry(folder, entry->d_name);
            count++;
        }
    }
    closedir(listing);
    if (count > FOLDER_MAX_ENTRIES)
        return problem_set(problem, "%s: more than the limit of %d files; split the design", path,
                           FOLDER_MAX_ENTRIES);
    sort(&folder->pictures);
    sort(&folder->sheets);
    sort(&folder->folders);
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
    path_list_free(&folder->pictures);
    path_list_free(&folder->sheets);
    path_list_free(&folder->folders);
    path_list_free(&folder->foreign_pictures);
    path_list_free(&folder->foreign_sheets);
}
