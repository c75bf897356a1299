// A device's options as a table, so that scenario files and the schema need no code for a type.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    OPTION_BOOL,    // a bool
    OPTION_INTEGER, // an int from min to max
    OPTION_BYTE,    // an int, written as two hex digits: "22"
    OPTION_TEXT,    // a char[max + 1] of min to max printable ASCII characters
    OPTION_CHOICE,  // an int: the index in `choices`
    OPTION_LIST,    // an array of min to max structs, each described by `item`
} option_kind_t;

typedef struct option option_t;

typedef struct {
    const option_t *options; // offsets count from the start of one item
    size_t size;
    const void *defaults;
    size_t count_offset; // of the int, beside the array, that holds the number of items
} option_item_t;

// A table ends with a row whose name is NULL.
struct option {
    const char *name;
    option_kind_t kind;
    size_t offset; // in the device's config struct
    const char *help;
    int min, max;
    const char *const *choices; // ends with NULL
    const option_item_t *item;
};
