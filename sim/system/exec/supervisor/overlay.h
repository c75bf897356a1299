// Shows the adapters' files among the machine's own, inside a mount namespace.
//
// Nothing can be added to /dev or /sys, and overlayfs passes no devices to a user. So a folder that
// needs a new entry is covered by a tmpfs, in which every entry of both kinds is a bind mount.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    char *path;
    int real;    // the covered folder
    char *added; // its twin among the adapters' files
} cover_t;

typedef struct {
    const char *adapters;
    cover_t *covers;
    size_t count;
    int changes; // readable when a real device has come or gone; or -1
} overlay_t;

// Sets errno on failure.
bool overlay_create(overlay_t *overlay, const char *adapters);
void overlay_refresh(const overlay_t *overlay); // also after the adapters' files have changed
void overlay_free(overlay_t *overlay);
