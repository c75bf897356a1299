// Finding a folder's design.json.
#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "sim/base/text.h"
#include "sim/files/design/faces/outline.h"
#include "sim/files/disk/files.h"

// Any one of its keys will do, since the others may be the misspelt ones.
static bool resembles_outline(const cJSON *root)
{
    if (json_member(root, "devices") || json_member(root, "steps"))
        return json_member(root, "faces") != NULL;
    return json_member(root, "faces") || json_member(root, "start") ||
           json_member(root, "device") || cJSON_IsObject(json_member(root, "pages")) ||
           !root->child;
}

// A file that cannot be read counts, so that it is refused by name.
bool outline_is_file(const char *path)
{
    struct stat status;
    if (strcasecmp(path_name(path), OUTLINE_FILE_NAME) != 0 ||
        (stat(path, &status) == 0 && !S_ISREG(status.st_mode)))
        return false;
    buffer_t text = {0};
    json_t json;
    problem_t unused;
    bool is_outline = true;
    if (file_read(path, JSON_MAX_SIZE, &text, &unused) &&
        json_parse(&json, path, text.data, text.size, &unused)) {
        is_outline = resembles_outline(json.root);
        json_free(&json);
    } else if (text_decode(&text, NULL, &unused)) {
        is_outline = strstr(buffer_text(&text), "faces") || !strstr(buffer_text(&text), "devices");
    }
    buffer_free(&text);
    return is_outline;
}

char *outline_find(const char *folder)
{
    DIR *listing = opendir(folder);
    char *found = NULL;
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        if (strcasecmp(entry->d_name, OUTLINE_FILE_NAME) != 0 ||
            (found && strcmp(path_name(found), entry->d_name) > 0))
            continue; // of several spellings, the one in lower case wins
        free(found);
        found = path_join(folder, entry->d_name);
    }
    if (listing)
        closedir(listing);
    if (found && outline_is_file(found))
        return found;
    free(found);
    return NULL;
}
