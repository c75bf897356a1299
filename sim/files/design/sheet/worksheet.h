// The cells of an .xlsx worksheet, and the two parts of a workbook that they refer to.
#pragma once

#include "sim/files/design/sheet/package.h"
#include "sim/files/design/sheet/table.h"

typedef enum { NUMBER_PLAIN, NUMBER_EXPONENT, NUMBER_DATE, NUMBER_PERCENT } number_look_t;

typedef struct {
    buffer_t string_text; // the shared strings, each ending with a NUL
    uint32_t *string_starts;
    size_t string_count;
    buffer_t looks;       // a number_look_t for each cell style
    bool is_uncalculated; // the workbook says not to trust its formulas' saved results
} lookups_t;

bool lookups_read_strings(lookups_t *lookups, package_t *package, const char *part,
                          problem_t *problem);
bool lookups_read_styles(lookups_t *lookups, package_t *package, const char *part,
                         problem_t *problem);
void lookups_free(lookups_t *lookups);

// False only if the part cannot be read. Bad rows are left in the table.
bool worksheet_read(const lookups_t *lookups, package_t *package, const char *part, table_t *table,
                    problem_t *problem);
