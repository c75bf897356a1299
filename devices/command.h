// Protocol commands as table rows. Parsing, decoded traces and coverage read the same rows.
#pragma once

#include <stddef.h>
#include <stdint.h>

// The first member of every row. A device adds its argument shape and handler after it.
typedef struct {
    const char *name;   // lower case with dashes, unique across a device's tables
    const char *opcode; // as its manual writes it: "2E 31", "G"
} command_t;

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

typedef enum { ARG_DECIMAL, ARG_HEX8, ARG_HEX16, ARG_TEXT, ARG_DATA } arg_kind_t;

enum { COMMAND_MAX_ARGS = 12, ARG_TEXT_SIZE = 16 };

// One decoded argument, as plain data. Bulk data is kept as its size and first bytes.
typedef struct {
    const char *name; // a string literal
    arg_kind_t kind;
    uint32_t number; // the value; for text and data, the size
    char text[ARG_TEXT_SIZE];
} command_arg_t;

command_arg_t arg_decimal(const char *name, uint32_t value);
command_arg_t arg_hex8(const char *name, uint32_t value);
command_arg_t arg_hex16(const char *name, uint32_t value);
command_arg_t arg_text(const char *name, const uint8_t *text, size_t size);
command_arg_t arg_data(const char *name, const uint8_t *data, size_t size);
