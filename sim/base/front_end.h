// What the layers leave to the program that they are in: showing messages, and giving up when there
// is no memory. It is set for each thread, so that rigs on different threads share nothing.
#pragma once

#include <stddef.h>

#include "sim/base/problem.h"

// Any of the functions may be NULL.
typedef struct {
    void *context;
    void (*notice)(void *context, const char *text);
    void (*relay)(void *context, const char *bytes, size_t size); // what a host program printed
    void (*out_of_memory)(void *context);                         // never returns
} front_end_t;

// For this thread, which starts with none. Returns the one before.
const front_end_t *front_end_set(const front_end_t *front_end);
const front_end_t *front_end_current(void);

// Tells the user something that no caller is waiting to hear.
__attribute__((format(printf, 1, 2))) void notice(const char *format, ...);
void notice_relay(const char *bytes, size_t size);

// Gives the problem as a notice, and returns EXIT_BAD_INPUT.
int problem_report(const problem_t *problem);

_Noreturn void out_of_memory(void);
