#include "sim/files/design/kinds.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/files/design/design.h"
#include "sim/files/design/faces/outline.h"
#include "sim/files/disk/files.h"
#include "sim/files/disk/output.h"
#include "sim/files/picture/picture.h"

file_kind_t kind_by_name(const char *path)
{
    static const char *const extensions[][32] = {
        [KIND_PICTURE] = {".bmp", ".png", ".jpg", ".jpeg", ".gif"},
        [KIND_LATER_PICTURE] = {".svg", ".svgz", ".webp", ".apng", ".jfif", ".jpe", ".pjpeg"},
        [KIND_FOREIGN_PICTURE] = {".tif", ".tiff",     ".heic", ".heif", ".avif", ".jxl",
                                  ".jp2", ".ico",      ".icns", ".tga",  ".pcx",  ".qoi",
                                  ".dds", ".exr",      ".dib",  ".pbm",  ".pgm",  ".ppm",
                                  ".pnm", ".xbm",      ".xpm",  ".psd",  ".xcf",  ".kra",
                                  ".ora", ".aseprite", ".ai",   ".eps",  ".emf",  ".wmf"},
        [KIND_SHEET] = {".xlsx", ".xlsm", ".csv", ".tsv"},
        [KIND_TEXT] = {".txt"},
        [KIND_FOREIGN_SHEET] = {".xls", ".xlsb", ".xltx", ".ods", ".fods", ".numbers", ".prn",
                                ".slk"},
    };
    for (file_kind_t kind = KIND_PICTURE; kind < COUNT_OF(extensions); kind++) {
        for (const char *const *extension = extensions[kind]; *extension; extension++) {
            if (path_has_extension(path, *extension))
                return kind;
        }
    }
    return KIND_OTHER;
}

static bool is_foreign_picture(const buffer_t *head)
{
#define SIGNATURE(offset, bytes)                                                                   \
    {                                                                                              \
        offset, bytes, sizeof(bytes) - 1                                                           \
    }
    static const struct {
        size_t offset;
        const char *bytes;
        size_t size;
    } signatures[] = {
        SIGNATURE(0, "II*\0"),          SIGNATURE(0, "MM\0*"),   SIGNATURE(4, "ftyphei"),
        SIGNATURE(4, "ftypmif1"),       SIGNATURE(4, "ftypavi"), SIGNATURE(0, "\0\0\0\x0CJXL "),
        SIGNATURE(0, "\0\0\0\x0CjP  "), SIGNATURE(0, "8BPS\0"),  SIGNATURE(0, "gimp xcf "),
        SIGNATURE(0, "qoif\0"),
    };
    for (size_t i = 0; i < COUNT_OF(signatures); i++) {
        if (signatures[i].offset + signatures[i].size <= head->size &&
            memcmp(head->data + signatures[i].offset, signatures[i].bytes, signatures[i].size) == 0)
            return true;
    }
    return false;
}

// "card graph" may well be told to draw into the design's own folder.
static bool is_state_diagram(const char *path, const buffer_t *head)
{
    problem_t unused;
    return head->size > 0 && head->data[0] == '<' && output_check(path, OUTPUT_GRAPH, &unused);
}

file_kind_t kind_of_file(const char *path)
{
    file_kind_t named = kind_by_name(path);
    struct stat status;
    if (stat(path, &status) != 0)
        return named;
    if (!S_ISREG(status.st_mode))
        return named == KIND_OTHER || named == KIND_TEXT ? KIND_OTHER : KIND_UNREADABLE;
    if (named == KIND_PICTURE)
        return named;
    uint8_t bytes[PICTURE_HEAD_SIZE + 1] = {0};
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    ssize_t size = file < 0 ? -1 : read(file, bytes, PICTURE_HEAD_SIZE);
    if (file >= 0)
        close(file);
    if (size < 0)
        return named == KIND_OTHER ? KIND_UNREADABLE : named;
    const buffer_t head = {.data = bytes, .size = (size_t)size};
    if (picture_is_recognised(&head))
        return is_state_diagram(path, &head) ? KIND_OTHER : KIND_LATER_PICTURE;
    return is_foreign_picture(&head) ? KIND_FOREIGN_PICTURE : named;
}

bool name_is_stray(const char *name)
{
    return name[0] == '.' || strncmp(name, "~$", 2) == 0 || strcmp(name, "__MACOSX") == 0;
}

bool design_takes_entry(const char *folder, const char *name, bool is_folder)
{
    if (name_is_stray(name))
        return false;
    if (is_folder || kind_by_name(name) != KIND_OTHER || strcasecmp(name, OUTLINE_FILE_NAME) == 0)
        return true;
    char *path = folder ? path_join(folder, name) : NULL;
    bool takes = path && kind_of_file(path) == KIND_LATER_PICTURE;
    free(path);
    return takes;
}

bool design_is_sheet(const char *path)
{
    return kind_by_name(path) == KIND_SHEET || kind_by_name(path) == KIND_FOREIGN_SHEET;
}

bool design_explain_part(const char *path, problem_t *problem)
{
    if (path_exists(path) && outline_is_file(path))
        return !problem_set(
            problem, "%s: a design.json is only part of a design; use the folder that holds it",
            path);
    file_kind_t kind = kind_of_file(path);
    if (kind == KIND_OTHER || kind == KIND_TEXT || kind == KIND_UNREADABLE)
        return false;
    problem_set(problem, "%s: a %s is only part of a design; use the folder that holds it", path,
                design_is_sheet(path) ? "sheet" : "picture");
    return true;
}
