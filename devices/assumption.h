// What a manual leaves open, as table rows. The models, `assume`, the schema, `oledsim assumptions`
// and the device pages all read the same rows.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { DEVICE_MAX_ASSUMPTIONS = 64 };

typedef struct {
    const char *name;   // its value in `assume`; "true" and "false" are JSON's own
    uint64_t value;     // what the model goes by: a time, a size, a truth or a constant of its own
    const char *effect; // follows "fails if": "a download takes 3.5 s"
    int harshness;      // the default's is 0, and a higher one breaks more hosts
    const char *fix;    // NULL: the assumption's
} assumed_reading_t;

typedef struct {
    const char *name;
    const char *question; // what is left open: "how long a download takes"
    const char *source;   // where: "section 5"
    const char *fix;      // what a host should do

    // False: a careful host survives every reading. True: it must simply match the board.
    bool must_match;
    bool only_on_screen;   // false: the readings can be told apart on the wire
    bool wire_timing_only; // in instant timing the readings are all alike
    bool is_option;        // it is also a key of the device's entry

    const assumed_reading_t *readings; // made by READINGS; the default comes first
} assumption_t;

#define READINGS(...) .readings = ((const assumed_reading_t[]){__VA_ARGS__, {0}})

// The first member of every config: by row, the index of the reading in force.
typedef struct {
    uint8_t readings[DEVICE_MAX_ASSUMPTIONS];
} assumed_t;

static inline uint64_t assumed_value(const assumption_t *table, const void *config, int row)
{
    return table[row].readings[((const assumed_t *)config)->readings[row]].value;
}

// The index of the reading that breaks the most hosts, which may be the default.
int assumption_harshest(const assumption_t *assumption);

const char *reading_fix(const assumption_t *assumption, int reading);

typedef struct {
    char text[320];
} sentence_t;

// "fails if a download takes 3.5 s, which section 5 allows; wait at least that long"
sentence_t reading_sentence(const assumption_t *assumption, int reading);
