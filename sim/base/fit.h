// What becomes of a picture that is not the size of its screen.
#pragma once

#include <strings.h>

typedef enum {
    FIT_NONE,   // it is refused
    FIT_INSIDE, // all of it shows, with black bars
    FIT_FILL,   // it covers the screen, and its edges are cut off
} fit_t;

// Takes "inside", "fill", or NULL for the first.
static inline fit_t fit_named(const char *name)
{
    return name && strcasecmp(name, "fill") == 0 ? FIT_FILL : FIT_INSIDE;
}
