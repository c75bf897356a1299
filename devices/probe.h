// Experiments that tell which reading of each assumption a real board follows.
//
// They are pure as the models are: the port, the clock and the person are behind probe_t.
#pragma once

#include "devices/assumption.h"
#include "devices/nanos.h"

// Only a board that is not answering, or a very busy computer, takes this long.
#define PROBE_PATIENCE SECONDS(2)

// What a person is asked to do. Each ends when they press Enter.
typedef enum {
    DEED_WATCH,          // look at a screen, which is about to change
    DEED_CLICK,          // before Enter
    DEED_CLICK_SOON,     // within two seconds after it
    DEED_HOLD,           // and keep holding
    DEED_HOLD_BOTH_SOON, // after it, until told to let go
    DEED_LET_GO,
    DEED_CONFIRM_CLICK, // declined if the click was not made in time
    DEED_POWER_CYCLE,
    DEED_POWER_ON_NOW, // off, and on again at the moment of Enter
    DEED_EJECT,
    DEED_INSERT,
    DEED_COUNT
} deed_t;

// What a person is asked about a screen.
typedef enum {
    LOOK_MIDDLE, // these three ask for a colour
    LOOK_TOP,
    LOOK_LEFT,
    LOOK_LINES,  // how many upright lines are lit
    LOOK_CHANGE, // how its light has changed since DEED_WATCH
    LOOK_COUNT
} look_t;

// An answer is one or several of these.
enum {
    SEEN_BLACK = 1 << 0,
    SEEN_LIT = 1 << 1, // white, or a one-colour panel's own colour
    SEEN_RED = 1 << 2,
    SEEN_GREEN = 1 << 3,
    SEEN_BLUE = 1 << 4,
    SEEN_NOISE = 1 << 5,
    SEEN_ONE_LINE = 1 << 6,
    SEEN_TWO_LINES = 1 << 7,
    SEEN_DIMMER = 1 << 8,
    SEEN_NO_CHANGE = 1 << 9,
    SEEN_BRIGHTER = 1 << 10,
};

#define ANSWERS(...) ((const unsigned[]){__VA_ARGS__, 0})

typedef struct probe probe_t;

struct probe {
    nanos_t (*now)(probe_t *probe);
    void (*send)(probe_t *probe, const void *bytes, size_t size); // in one piece
    int (*receive)(probe_t *probe, nanos_t deadline);             // the next byte, or -1

    // NULL if no person is there. A deed may be declined; an answer is an index, or -1.
    bool (*have_done)(probe_t *probe, deed_t deed, int screen);
    int (*ask)(probe_t *probe, look_t look, int screen, const unsigned *answers);

    bool may_store;

    // What is known so far.
    const assumption_t *assumptions;
    void *config;
    bool is_untimed; // bytes cross faster than the baud, as on a simulator in instant timing
    const char *why_open[DEVICE_MAX_ASSUMPTIONS]; // by row; NULL once it is settled
    const char *caveats[4];                       // doubts about what was settled
};

enum { PROBE_NEEDS_PERSON = 1 << 0, PROBE_NEEDS_STORAGE = 1 << 1, PROBE_NEEDS_TIMING = 1 << 2 };

#define PROBE_ROW(row) ((uint64_t)1 << (row))

typedef struct {
    void (*run)(probe_t *probe);
    uint64_t rows; // those that it settles, made by PROBE_ROW
    unsigned needs;
} experiment_t;

typedef struct probe_plan {
    // Gets into step with the board and fills in its options. Returns what went wrong, or NULL.
    const char *(*meet)(probe_t *probe);
    const experiment_t *experiments; // in order; ends with a row that has no `run`
    void (*leave)(probe_t *probe);   // optional: puts the board in a safe state
} probe_plan_t;

// Reasons for a row to stay open.
extern const char probe_no_fit[], probe_skipped[], probe_no_person[], probe_no_storage[],
    probe_no_timing[], probe_no_difference[];

void probe_settle(probe_t *probe, int row, uint64_t value); // on the reading nearest to it
void probe_leave_open(probe_t *probe, int row, const char *why);
void probe_add_caveat(probe_t *probe, const char *caveat);

static inline bool probe_knows(const probe_t *probe, int row)
{
    return !probe->why_open[row];
}

static inline uint64_t probe_value(const probe_t *probe, int row)
{
    return assumed_value(probe->assumptions, probe->config, row);
}

// Sends a string literal, which may hold zeros.
#define PROBE_SEND(probe, literal) (probe)->send(probe, "" literal, sizeof(literal) - 1)

// Whether that many bytes came, none of them after a longer pause than `patience`.
bool probe_read(probe_t *probe, uint8_t *bytes, size_t size, nanos_t patience);

// Drops all that comes for so long.
void probe_pause(probe_t *probe, nanos_t length);

// These leave the row open, with the reason, if nobody is there or they decline.
bool probe_have_done(probe_t *probe, int row, deed_t deed, int screen);

// `answers` has one for each of the row's readings, in their order.
void probe_look(probe_t *probe, int row, look_t look, int screen, const unsigned *answers);
