// Golden pictures: how a screen is compared with one, and how --update rewrites them.
//
// A simulator only collects what its checks want of each file. Its owner commits that once every
// scenario of the run has its verdict.
#pragma once

#include "sim/files/disk/output.h"
#include "sim/files/picture/picture.h"

// What a check takes for the same picture.
typedef struct {
    int x, y, width, height; // the region
    int tolerance;
    bool lit;
    pixel_format_t format;
} likeness_t;

size_t likeness_offset(const likeness_t *likeness, int picture_width, int index_in_region);
bool likeness_pixel_holds(const likeness_t *likeness, const uint8_t *expected,
                          const uint8_t *actual);
bool likeness_holds(const likeness_t *likeness, const picture_t *expected, const uint8_t *actual);

// One scenario's checks of files. Zeroed, it is empty and ready. It holds no pointers, so it can
// cross to another process.
typedef buffer_t goldens_t;

typedef struct {
    const char *path;
    const char *place; // of the check, as "menu.json:12"
    likeness_t likeness;
    picture_t shown;
    bool differs; // the file is missing or differs, and is to hold `shown`
} golden_check_t;

void goldens_add(goldens_t *goldens, const golden_check_t *check);

// Copies the picture that this file is to get, if a check has given it one.
bool goldens_pending(const goldens_t *goldens, const char *path, picture_t *picture);
bool goldens_differ(const goldens_t *goldens); // whether any file is to get one

typedef enum {
    GOLDENS_PASSED,
    GOLDENS_FAILED, // none of its pictures is written
    GOLDENS_LOST,   // one could not be written
} goldens_verdict_t;

typedef struct {
    const goldens_t *goldens;
    goldens_verdict_t verdict; // the scenario's; the commit may change a pass
    buffer_t trouble;          // why it did, in lines
    buffer_t updated;          // a line for each file that was written
} golden_share_t;

// Writes the pictures of the scenarios that passed. One fails after all if its picture would not
// suit another check of the same file. The caller frees the shares' buffers.
void goldens_commit(golden_share_t *shares, size_t count, outputs_t *outputs);
