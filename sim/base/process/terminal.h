// Printing, for the programs that own their standard streams.
#pragma once

#include <stdio.h>

#include "sim/base/front_end.h"

// Prints users' text made harmless.
__attribute__((format(printf, 2, 3))) void text_print(FILE *stream, const char *format, ...);

// Prints "oledsim: ..." on standard error. With no memory left, it says so and ends the process.
extern const front_end_t terminal_front_end;
