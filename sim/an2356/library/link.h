// The library's way to the panel. It is linked into users' programs, so it needs only the C library
// and keeps its names under one prefix.
#pragma once

#include <stddef.h>
#include <stdint.h>

#pragma GCC visibility push(hidden)

// The path of the panel's port.
const char *an2356_find_port(void);

// One frame each, of at most 7FFF bytes. They open the port if need be.
void an2356_write(uint8_t tag, const uint8_t *bytes, size_t count);
void an2356_read(uint8_t *bytes, size_t count);

// The note's functions cannot report a failure, so it is printed and ends the program.
__attribute__((format(printf, 1, 2), noreturn)) void an2356_fail(const char *format, ...);

#pragma GCC visibility pop
