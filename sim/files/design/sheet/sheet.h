// An IS-CL04FL attribute sheet: an Excel workbook, CSV or tab-separated text.
#pragma once

#include <stdint.h>

#include "devices/cl04fl/card.h"
#include "sim/base/buffer.h"
#include "sim/base/problem.h"
#include "sim/files/design/sheet/picture_names.h"

enum {
    SHEET_MAX_FILE_SIZE = 32 << 20,
    SHEET_MAX_UNPACKED_SIZE = 128 << 20, // all that is read from one workbook
    SHEET_MAX_WORKSHEETS = 256,
    SHEET_SETUP_MARK = 0x55, // the first byte of set-up data that counts
};

typedef struct {
    bool present;
    bool has_many_rows;    // more than two
    uint32_t row;          // where it was written, or 0 if it came from a card
    uint32_t replaced_row; // an earlier one for the same address, or 0
    uint8_t bytes[CARD_BLOCK_SIZE];
} sheet_block_t;

// Blocks by address; that of 0000 is the set-up data. Release it with free().
typedef struct {
    sheet_block_t blocks[CARD_LAST_ADDRESS + 1];
} sheet_t;

// The content tells the format. NULL if any row is bad. `names` may be NULL.
sheet_t *sheet_load(const char *path, const picture_names_t *names, problem_t *problem);

// `name` stands for the file in problems.
sheet_t *sheet_parse(const char *name, const uint8_t *data, size_t size,
                     const picture_names_t *names, problem_t *problem);

// Tells a sheet saved as .txt from other notes. A file that cannot be read counts as a sheet.
bool sheet_is_in_text_file(const char *path);

// Appends CSV that parses to the same blocks.
void sheet_append_csv(const sheet_t *sheet, buffer_t *out);
