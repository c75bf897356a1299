// The library's way to the panel. It is linked into users' programs, so it needs only the C library
// and keeps its names under one prefix.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#pragma GCC visibility push(hidden)

// The path of the panel's port.
const char *an2356_find_port(void);

// One frame each, of at most 7FFF bytes. They open the port if need be.
void an2356_write(uint8_t tag, const uint8_t *bytes, size_t count);
void an2356_read(uint8_t *bytes, size_t count);

// Says that the next frame rests on an assumption, so that the simulator can try the other reading.
void an2356_mark(int mark);

// What the program itself last gave SetWindow, since oledStart.
typedef struct {
    bool is_set;
    int xs, ys, xe, ye;
} an2356_window_t;

extern an2356_window_t an2356_window;

// The note's functions cannot report a failure, so it is printed and ends the program.
__attribute__((format(printf, 1, 2), noreturn)) void an2356_fail(const char *format, ...);

#pragma GCC visibility pop
