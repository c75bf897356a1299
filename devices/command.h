// Protocol commands as table rows. Parsing, decoded traces and coverage read the same rows.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum { ARG_DECIMAL, ARG_HEX8, ARG_HEX16, ARG_TEXT, ARG_DATA } arg_kind_t;

enum { COMMAND_MAX_ARGS = 12, ARG_TEXT_SIZE = 16 };
enum { ARG_FIRST_CHARACTER = 0x20, ARG_LAST_CHARACTER = 0x7F };

// An argument that a command always reports, and the values that it can have.
typedef struct {
    const char *name;
    arg_kind_t kind;
    uint32_t min, max;    // of the number; for text and data, of the size
    const uint32_t *only; // if not NULL, the values in that range that occur; ends with 0
    unsigned form;        // for the device's own parser: how the wire carries it
} parameter_t;

#define TAKES(...) .parameters = ((const parameter_t[]){__VA_ARGS__, {0}})
#define ONLY(...) .only = ((const uint32_t[]){__VA_ARGS__, 0})

bool parameter_allows(const parameter_t *parameter, uint32_t number);

// The first member of every row. A device adds its handler after it.
typedef struct {
    const char *name;              // lower case with dashes, unique across a device's tables
    const char *opcode;            // as its manual writes it: "2E 31", "G"
    const parameter_t *parameters; // made by TAKES, or NULL
} command_t;

size_t command_parameter_count(const command_t *command);

typedef struct {
    const char *name; // "cl04fl", "ssd1331"
    const void *rows;
    size_t row_size;
    size_t row_count;
} command_table_t;

#define COMMAND_TABLE(name, rows)                                                                  \
    {                                                                                              \
        (name), (rows), sizeof(rows)[0], sizeof(rows) / sizeof(rows)[0]                            \
    }

static inline const command_t *command_table_row(const command_table_t *table, size_t index)
{
    return (const command_t *)(const void *)((const char *)table->rows + index * table->row_size);
}

// One decoded argument, as plain data. Bulk data is kept as its size and first bytes.
typedef struct {
    const char *name; // a string literal
    arg_kind_t kind;
    uint32_t number; // the value; for text and data, the size
    char text[ARG_TEXT_SIZE];
} command_arg_t;

command_arg_t arg_number(const parameter_t *parameter, uint32_t value);
command_arg_t arg_bytes(const parameter_t *parameter, const uint8_t *bytes, size_t size);
