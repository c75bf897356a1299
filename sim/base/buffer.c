#include "sim/base/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

// Slides the content down only when half the memory is then free, so a queue costs O(1) a byte.
static void make_room(buffer_t *buffer, size_t extra)
{
    size_t consumed = buffer->memory ? (size_t)(buffer->data - buffer->memory) : 0;
    size_t needed = buffer->size + extra + 1;
    if (buffer->memory && consumed + needed <= buffer->capacity)
        return;
    if (consumed > 0)
        memmove(buffer->memory, buffer->data, buffer->size);
    if (!buffer->memory || needed > buffer->capacity / 2) {
        buffer->capacity = needed + buffer->size + 64;
        buffer->memory = reallocate(buffer->memory, buffer->capacity, 1);
    }
    buffer->data = buffer->memory;
}

void buffer_append(buffer_t *buffer, const void *bytes, size_t size)
{
    make_room(buffer, size);
    if (size > 0)
        memcpy(buffer->data + buffer->size, bytes, size);
    buffer->size += size;
    buffer->data[buffer->size] = 0;
}

void buffer_append_text(buffer_t *buffer, const char *text)
{
    buffer_append(buffer, text, strlen(text));
}

void buffer_vprintf(buffer_t *buffer, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    char short_text[128]; // which then needs formatting only once
    int length = vsnprintf(short_text, sizeof short_text, format, again);
    va_end(again);
    if (length < 0)
        return;
    make_room(buffer, (size_t)length);
    if ((size_t)length < sizeof short_text)
        memcpy(buffer->data + buffer->size, short_text, (size_t)length + 1);
    else
        vsnprintf((char *)buffer->data + buffer->size, (size_t)length + 1, format, arguments);
    buffer->size += (size_t)length;
}

void buffer_printf(buffer_t *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(buffer, format, arguments);
    va_end(arguments);
}

void buffer_append_hex(buffer_t *buffer, const uint8_t *bytes, size_t size, size_t most)
{
    static const char digits[] = "0123456789ABCDEF";
    for (size_t i = 0; i < size && i < most; i++) {
        const char item[] = {' ', digits[bytes[i] >> 4], digits[bytes[i] & 15], 0};
        buffer_append_text(buffer, i == 0 ? item + 1 : item);
    }
    if (size > most)
        buffer_printf(buffer, " ... (%zu bytes)", size);
}

void buffer_consume(buffer_t *buffer, size_t size)
{
    if (size >= buffer->size) {
        buffer_clear(buffer);
        return;
    }
    buffer->data += size;
    buffer->size -= size;
}

void buffer_clear(buffer_t *buffer)
{
    buffer->data = buffer->memory;
    buffer->size = 0;
    if (buffer->data)
        buffer->data[0] = 0;
}

const char *buffer_text(const buffer_t *buffer)
{
    return buffer->data ? (const char *)buffer->data : "";
}

buffer_t buffer_copy(const buffer_t *buffer)
{
    buffer_t copy = {0};
    buffer_append(&copy, buffer->data, buffer->size);
    return copy;
}

void buffer_free(buffer_t *buffer)
{
    free(buffer->memory);
    *buffer = (buffer_t){0};
}
