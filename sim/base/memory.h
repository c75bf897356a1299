// Allocation that never returns NULL: with no memory left, the front end takes over.
#pragma once

#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof(array)[0])

__attribute__((returns_nonnull)) void *allocate(size_t count, size_t size); // zeroed
__attribute__((returns_nonnull)) void *reallocate(void *memory, size_t count, size_t size);
__attribute__((returns_nonnull)) void *duplicate(const void *memory, size_t size);
__attribute__((returns_nonnull)) char *text_copy(const char *text);
__attribute__((returns_nonnull, format(printf, 1, 2))) char *text_format(const char *format, ...);

// Returns `array` with room for one more than `count` items. It doubles at powers of two, so the
// array must have grown from NULL through this call alone.
__attribute__((returns_nonnull)) void *grow(void *array, size_t count, size_t size);
