// The signals that ask a program to stop: SIGINT, SIGTERM, and SIGHUP unless it runs under nohup.
#pragma once

#include <signal.h>
#include <stddef.h>

enum { MOST_STOP_SIGNALS = 3 };

// Returns how many it listed.
size_t stop_signals_list(int numbers[MOST_STOP_SIGNALS]);

// Gives them all this handler, or SIG_DFL.
void stop_signals_handle(void (*handler)(int));

// Keeps them from this thread until they are released, when any that came meanwhile is delivered.
void stop_signals_hold(void);
void stop_signals_release(void);
