// Bytes that grow at the back and are consumed from the front. Zeroed, it is empty and ready.
#pragma once

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint8_t *data; // the first unconsumed byte; a NUL follows the last
    size_t size;
    uint8_t *memory;
    size_t capacity;
} buffer_t;

void buffer_append(buffer_t *buffer, const void *bytes, size_t size);
void buffer_append_text(buffer_t *buffer, const char *text);
__attribute__((format(printf, 2, 3))) void buffer_printf(buffer_t *buffer, const char *format, ...);
__attribute__((format(printf, 2, 0))) void buffer_vprintf(buffer_t *buffer, const char *format,
                                                          va_list arguments);

// Appends "1B 00 FF", ending with "... (N bytes)" if there are more than `most`.
void buffer_append_hex(buffer_t *buffer, const uint8_t *bytes, size_t size, size_t most);

void buffer_consume(buffer_t *buffer, size_t size);
void buffer_clear(buffer_t *buffer);
const char *buffer_text(const buffer_t *buffer); // "" when empty
buffer_t buffer_copy(const buffer_t *buffer);
void buffer_free(buffer_t *buffer);
