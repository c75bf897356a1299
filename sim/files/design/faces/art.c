#include "sim/files/design/faces/art.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/files/design/folder.h"
#include "sim/files/disk/files.h"

enum { SHELF_SIZE = 16 << 20 };

static void art_free(art_t *art)
{
    for (size_t i = 0; i < art->count; i++)
        rgba_free(&art->frames[i]);
    free(art->frames);
    free(art->delays_ms);
    free(art);
}

static bool refuse_missing(const char *path, problem_t *problem)
{
    char *folder = path_folder(path);
    path_list_t names = {0};
    suggestion_t suggestion = {.word = path_name(path)};
    DIR *listing = opendir(folder);
    for (const struct dirent *entry;
         listing && names.count < FOLDER_MAX_ENTRIES && (entry = readdir(listing));) {
        if (entry->d_name[0] != '.' && !path_has_extension(entry->d_name, ".json"))
            suggestion_offer(&suggestion, path_list_add(&names, entry->d_name));
    }
    problem_set(problem, "%s: there is no such %s", listing ? path : folder,
                listing ? "file" : "folder");
    suggestion_finish(&suggestion, problem);
    if (listing)
        closedir(listing);
    path_list_free(&names);
    free(folder);
    return false;
}

// Reading a pipe could wait for ever.
static bool check_file(const char *path, problem_t *problem)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return refuse_missing(path, problem);
    return S_ISREG(status.st_mode) || problem_set(problem, "%s: name a picture's file", path);
}

static void choose_size(picture_reader_t *reader, picture_size_t size, const art_request_t *request)
{
    const screen_t *screen = request->screen;
    if (request->box.width == 0) {
        picture_reader_fit_screen(reader, screen, request->fit);
        return;
    }
    picture_size_t pixel = {screen->pixel_width_um, screen->pixel_height_um};
    size = picture_fitted_size(size, request->box, pixel, FIT_INSIDE);
    picture_reader_resize(reader, size.width, size.height);
}

static bool read_frames(art_t *art, picture_reader_t *reader, problem_t *problem)
{
    for (;;) {
        rgba_picture_t frame;
        frame_status_t status = picture_reader_next_rgba(reader, &frame, problem);
        if (status != FRAME_READ)
            return status == FRAME_NONE_LEFT;
        art->frames = grow(art->frames, art->count, sizeof *art->frames);
        art->delays_ms = grow(art->delays_ms, art->count, sizeof *art->delays_ms);
        art->frames[art->count] = frame;
        art->delays_ms[art->count++] = (uint32_t)picture_reader_delay_ms(reader);
        if (art->count > ART_MAX_FRAMES)
            return problem_set(problem, "%s: past the limit of %d frames; shorten it",
                               art->request.path, ART_MAX_FRAMES);
    }
}

static art_t *read_art(const art_request_t *request, problem_t *problem)
{
    picture_size_t size;
    picture_reader_t *reader =
        check_file(request->path, problem)
            ? picture_reader_open(request->path, &size.width, &size.height, problem)
            : NULL;
    if (!reader)
        return NULL;
    choose_size(reader, size, request);
    art_t *art = duplicate(&(art_t){*request}, sizeof *art);
    bool good = read_frames(art, reader, problem);
    picture_reader_close(reader);
    if (good)
        return art;
    art_free(art);
    return NULL;
}

static bool is_same(const art_request_t *a, const art_request_t *b)
{
    return a->box.width == b->box.width && a->box.height == b->box.height && a->fit == b->fit &&
           a->screen->width == b->screen->width && a->screen->height == b->screen->height &&
           strcmp(a->path, b->path) == 0;
}

const art_t *art_shelf_get(art_shelf_t *shelf, const art_request_t *request, problem_t *problem)
{
    for (size_t i = 0; i < shelf->count; i++) {
        if (is_same(&shelf->kept[i]->request, request))
            return shelf->kept[i];
    }
    art_t *art = read_art(request, problem);
    if (!art)
        return NULL;
    shelf->kept = grow(shelf->kept, shelf->count, sizeof(art_t *));
    shelf->kept[shelf->count++] = art;
    shelf->size += art->count * (size_t)art->frames[0].width * (size_t)art->frames[0].height * 4;
    return art;
}

void art_shelf_tidy(art_shelf_t *shelf)
{
    if (shelf->size > SHELF_SIZE)
        art_shelf_free(shelf);
}

void art_shelf_free(art_shelf_t *shelf)
{
    for (size_t i = 0; i < shelf->count; i++)
        art_free(shelf->kept[i]);
    free(shelf->kept);
    *shelf = (art_shelf_t){0};
}
