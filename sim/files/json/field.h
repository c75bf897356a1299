// The fields of a JSON object as a table. Checking, `ctl`, help and the schema read it.
#pragma once

#include "sim/base/fit.h"
#include "sim/files/json/json.h"

typedef enum {
    FIELD_DEVICE, // an id. "Required" ones may still be left out when the rig has one device
    FIELD_SCREEN, // <id>.<n>
    FIELD_KEY,    // <id>.<n> of a screen that has a key
    FIELD_BYTES,
    FIELD_PATTERN, // bytes, with ??
    FIELD_DURATION,
    FIELD_TEXT,
    FIELD_PATH,
    FIELD_INTEGER, // from min to max; or hex as text, "0x004E"
    FIELD_NUMBER,  // from min to max
    FIELD_BOOL,    // or one of `choices`, if it has any
    FIELD_CHOICE,  // one of `choices`, in any letter case
    FIELD_COLOR,   // "#RRGGBB"
    FIELD_REGION,  // [x, y, width, height]
    FIELD_WORDS,   // a list of one or more strings
    FIELD_OBJECT,
    FIELD_LIST,
    FIELD_STEPS,
    FIELD_ANY,
} field_kind_t;

// A table ends with a row whose name is NULL. On a `ctl` command line, bare words fill a step's
// fields in the table's order.
typedef struct {
    const char *name;
    field_kind_t kind;
    bool required;
    const char *help;
    double min, max;
    const char *const *choices; // ends with NULL
} field_t;

extern const field_t no_fields[];
extern const char *const fit_choices[];

#define FIT_FIELD(what)                                                                            \
    {                                                                                              \
        "fit", FIELD_BOOL, false, "true scales " what "; \"fill\" leaves no bars",                 \
            .choices = fit_choices                                                                 \
    }

const field_t *field_find(const field_t *fields, const char *name);

// "$schema", "description" and "comment", which any object may have.
bool field_is_remark(const char *name);

// Checks an object against tables (a list that ends with NULL): no unknown, repeated or missing
// key, and every value good. `what` names the object: "a device", "\"expect\"".
bool fields_check(const json_t *json, const cJSON *object, const field_t *const *tables,
                  const char *what, problem_t *problem);

// These read values that have been checked.
long long field_integer(const cJSON *value);
int field_choice(const cJSON *value, const char *const *choices); // -1 if it is none of them
fit_t field_fit(const cJSON *value);                              // takes NULL

bool field_is_hex(const char *text, size_t digits); // exactly that many hex digits
