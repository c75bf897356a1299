// The picture files of a design.json, each read once for each size that it is wanted at.
#pragma once

#include "sim/files/picture/picture.h"

enum { ART_MAX_FRAMES = 2000 };

typedef struct {
    const char *path;
    const screen_t *screen;
    picture_size_t box; // an icon's room; zero for a picture, which gets the whole screen
    fit_t fit;
} art_request_t;

typedef struct {
    art_request_t request;
    rgba_picture_t *frames;
    uint32_t *delays_ms;
    size_t count;
} art_t;

// Zeroed, it is empty and ready.
typedef struct {
    art_t **kept;
    size_t count, size;
} art_shelf_t;

// It keeps the request's pointers. What it returns lasts until art_shelf_tidy or art_shelf_free.
const art_t *art_shelf_get(art_shelf_t *shelf, const art_request_t *request, problem_t *problem);
void art_shelf_tidy(art_shelf_t *shelf); // empties it if it has grown large
void art_shelf_free(art_shelf_t *shelf);
