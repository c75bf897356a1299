// From a design to a storage file, and back.
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/base/process/signals.h"
#include "sim/files/design/card/card.h"
#include "sim/files/disk/files.h"
#include "sim/files/storage/storage.h"

// The outermost part of a path that does not exist, or NULL if it all does.
static char *first_missing(const char *path)
{
    struct stat status;
    if (lstat(path, &status) == 0 || errno != ENOENT || strcmp(path, ".") == 0)
        return NULL;
    char *folder = path_folder(path), *missing = first_missing(folder);
    free(folder);
    return missing ? missing : text_copy(path);
}

// Removes a file or empty folder, and the folders that were made for it.
static void remove_up_to(const char *path, const char *outermost)
{
    remove(path);
    char *folder = path_folder(path);
    if (strcmp(path, outermost) != 0)
        remove_up_to(folder, outermost);
    free(folder);
}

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
    if (!card_job_goes_on(problem) || !card_read_image(card, address, &picture, problem))
        return false;
    uint8_t raw[CARD_IMAGE_SIZE];
    pixels_encode(PIXELS_BGR565, picture.rgb, CARD_IMAGE_SIZE / 2, raw);
    picture_free(&picture);
    return store_write(store, (record_key_t){CARD_AREA_IMAGES, address}, raw, sizeof raw, problem);
}

static bool fill(const card_t *card, store_t *store, bool keep, size_t *dropped, problem_t *problem)
{
    *dropped = 0;
    bool good =
        store_begin(store, problem) &&
        (keep || (count_dropped(card, store, dropped, problem) && store_clear(store, problem)));
    for (unsigned address = 1; good && address <= CARD_LAST_ADDRESS; address++)
        good = !card->images[address] || store_image(card, address, store, problem);
    return good && design_store_records(card->design, store, problem) &&
           store_commit(store, problem) && store_flush(store, problem);
}

bool card_import(const card_t *card, const char *file, bool keep, size_t *dropped,
                 problem_t *problem)
{
    sigset_t signals = stop_signals_delay();
    char *made = first_missing(file);
    store_t *store = store_open(file, card->spec.desc->type, STORE_PERSISTENT, problem);
    bool good = store && fill(card, store, keep, dropped, problem);
    store_close(store);
    if (store && !good && made)
        remove_up_to(file, made);
    free(made);
    stop_signals_resume(&signals);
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
        good = card_job_goes_on(problem) && card_read_image(card, address, &picture, problem) &&
               picture_save(&picture, path, problem);
    }
    picture_free(&picture);
    buffer_free(&text);
    free(path);
    return good;
}

static bool export_files(const card_t *card, const char *folder, problem_t *problem)
{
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
    return false;
}

bool card_export(const card_t *card, const char *folder, problem_t *problem)
{
    if (path_exists(folder) && !is_empty(folder))
        return problem_set(problem,
                           "%s: not an empty folder, and export overwrites nothing; name a new or "
                           "empty one",
                           folder);
    sigset_t signals = stop_signals_delay();
    char *made = first_missing(folder);
    bool good = export_files(card, folder, problem);
    if (!good && made)
        remove_up_to(folder, made);
    free(made);
    stop_signals_resume(&signals);
    return good;
}
