// From a design to a storage file, and back.
#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/files.h"
#include "sim/base/memory.h"
#include "sim/design/card/card.h"
#include "sim/storage/storage.h"

static bool count_dropped(const card_t *card, store_t *store, size_t *dropped, problem_t *problem)
{
    record_status_t status;
    for (record_key_t key = {0}; (status = store_seek(store, &key, problem)) == RECORD_FOUND &&
                                 key.index <= CARD_LAST_ADDRESS;
         key.index++)
        *dropped += key.area == CARD_AREA_IMAGES ? !card->images[key.index]
                                                 : !card->sheet->blocks[key.index].present;
    return status != RECORD_FAILED;
}

static bool store_image(const card_t *card, unsigned address, store_t *store, problem_t *problem)
{
    picture_t picture;
    if (!card_read_image(card, address, &picture, problem))
        return false;
    uint8_t raw[CARD_IMAGE_SIZE];
    pixels_encode(PIXELS_BGR565, picture.rgb, CARD_IMAGE_SIZE / 2, raw);
    picture_free(&picture);
    return store_write(store, (record_key_t){CARD_AREA_IMAGES, address}, raw, sizeof raw, problem);
}

bool card_import(const card_t *card, const char *file, bool keep, size_t *dropped,
                 problem_t *problem)
{
    bool is_new = !path_exists(file);
    store_t *store = store_open(file, card->spec.desc->type, STORE_PERSISTENT, problem);
    if (!store)
        return false;
    *dropped = 0;
    bool good =
        store_begin(store, problem) &&
        (keep || (count_dropped(card, store, dropped, problem) && store_clear(store, problem)));
    for (unsigned address = 1; good && address <= CARD_LAST_ADDRESS; address++)
        good = !card->images[address] || store_image(card, address, store, problem);
    good =
        good && design_store_records(card->design, store, problem) && store_commit(store, problem);
    store_close(store);
    if (!good && is_new)
        unlink(file);
    return good;
}

// Hidden files, such as a repository's, are no part of a design and stay as they are.
static bool is_empty(const char *folder)
{
    DIR *listing = opendir(folder);
    if (!listing)
        return false;
    const struct dirent *entry;
    do
        entry = readdir(listing);
    while (entry && entry->d_name[0] == '.');
    bool empty = entry == NULL;
    closedir(listing);
    return empty;
}

// A picture that follows a gap says its address. Address 0000 stands for the sheet.
static char *exported_path(const card_t *card, const char *folder, unsigned address)
{
    if (address == 0)
        return path_join(folder, "attributes.csv");
    if (address == 1 || card->images[address - 1])
        return text_format("%s/%04X.bmp", folder, address);
    return text_format("%s/%04X@%04X.bmp", folder, address, address);
}

static bool export_file(const card_t *card, const char *folder, unsigned address,
                        problem_t *problem)
{
    char *path = exported_path(card, folder, address);
    buffer_t text = {0};
    picture_t picture = {0};
    bool good;
    if (address == 0) {
        sheet_append_csv(card->sheet, &text);
        good = file_write(path, text.data, text.size, problem);
    } else {
        good = card_read_image(card, address, &picture, problem) &&
               picture_save(&picture, path, problem);
    }
    picture_free(&picture);
    buffer_free(&text);
    free(path);
    return good;
}

bool card_export(const card_t *card, const char *folder, problem_t *problem)
{
    bool is_new = !path_exists(folder);
    if (!is_new && !is_empty(folder))
        return problem_set(problem,
                           "%s: not an empty folder, and export overwrites nothing; name a new or "
                           "empty one",
                           folder);
    unsigned next = 0;
    while (next <= CARD_LAST_ADDRESS &&
           ((next > 0 && !card->images[next]) || export_file(card, folder, next, problem)))
        next++;
    if (next > CARD_LAST_ADDRESS)
        return true;
    for (unsigned address = 0; address < next; address++) {
        char *path = exported_path(card, folder, address);
        unlink(path);
        free(path);
    }
    if (is_new)
        rmdir(folder);
    return false;
}
