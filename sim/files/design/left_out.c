// Says what a design folder holds that does not reach the device.
#include <dirent.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/files/design/folder.h"
#include "sim/files/design/kinds.h"
#include "sim/files/disk/files.h"
#include "sim/files/picture/picture.h"

enum { MOST_NAMED = 20, DEEPEST_SEARCH = 3, LONGEST_SEARCH = 1000 };

static void tell(const char *lead, const char *folder, const path_list_t *files, const char *reason)
{
    if (files->count == 0)
        return;
    buffer_t names = {0};
    for (size_t i = 0; i < files->count && i < MOST_NAMED; i++) {
        buffer_append_text(&names, i == 0 ? "" : i + 1 == files->count ? " and " : ", ");
        text_append_name(&names, path_name(files->paths[i]));
    }
    if (files->count > MOST_NAMED)
        buffer_printf(&names, " and %zu more", files->count - MOST_NAMED);
    notice("%s%s: %s %s left out: %s", lead, folder, buffer_text(&names),
           files->count == 1 ? "is" : "are", reason);
    buffer_free(&names);
}

void warn_of_files(const char *folder, const path_list_t *files, const char *reason)
{
    tell("warning: ", folder, files, reason);
}

// `budget` keeps a design that shares its folder with a large project quick to load.
static bool holds_picture(const char *path, int depth, int *budget)
{
    DIR *listing = opendir(path);
    if (!listing)
        return true;
    bool found = false;
    for (const struct dirent *entry; !found && --*budget > 0 && (entry = readdir(listing));) {
        if (name_is_stray(entry->d_name))
            continue;
        char *inner = path_join(path, entry->d_name);
        if (path_is_folder(inner)) {
            found = depth < DEEPEST_SEARCH && holds_picture(inner, depth + 1, budget);
        } else {
            file_kind_t kind = kind_of_file(inner);
            found =
                kind == KIND_PICTURE || kind == KIND_LATER_PICTURE || kind == KIND_FOREIGN_PICTURE;
        }
        free(inner);
    }
    closedir(listing);
    return found;
}

static void warn_of_folders(const folder_t *folder, const bool *used)
{
    path_list_t unused = {0};
    for (size_t i = 0; i < folder->folders.count; i++) {
        const char *path = folder->folders.paths[i];
        bool on_purpose = path_name(path)[0] == '_' || path_has_extension(path, "-thumbnails");
        if (!(used && used[i]) && !on_purpose && holds_picture(path, 1, &(int){LONGEST_SEARCH}))
            path_list_add(&unused, path);
    }
    warn_of_files(folder->path, &unused,
                  used ? "a subfolder needs the number of one of the device's nodes, as in node-2. "
                         "Start its name with _ if it is not meant for the device"
                       : "pictures in a subfolder are not read. Move them up, or start its name "
                         "with _ if they are not meant for the device");
    path_list_free(&unused);
}

void warn_of_left_out(const folder_t *folder, const bool *used, bool takes_sheet)
{
    warn_of_files(folder->path, &folder->foreign_pictures,
                  "oledsim does not read that format; save pictures as " PICTURE_FORMATS);
    warn_of_files(folder->path, &folder->unreadable,
                  "only ordinary files that you may read can be part of a design");
    tell("", folder->path, &folder->twins,
         "such a name is taken for a backup, or for the source of a picture of the same name");
    if (takes_sheet)
        tell("", folder->path, &folder->foreign_sheets, "only .xlsx and CSV sheets are read");
    else
        warn_of_files(folder->path, &folder->sheets, "only an IS-CL04FL has an attribute sheet");
    warn_of_folders(folder, used);
}
