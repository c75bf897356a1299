// What becomes of a picture that is not the size of its screen.
#pragma once

typedef enum {
    FIT_NONE,   // it is refused
    FIT_INSIDE, // all of it shows, with black bars
    FIT_FILL,   // it covers the screen, and its edges are cut off
} fit_t;
