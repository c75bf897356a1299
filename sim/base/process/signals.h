// The signals that ask a program to stop: SIGINT, SIGTERM, and SIGHUP unless it runs under nohup.
#pragma once

#include <signal.h>
#include <stdbool.h>
#include <stddef.h>

enum { MOST_STOP_SIGNALS = 3 };

// Returns how many it listed.
size_t stop_signals_list(int numbers[MOST_STOP_SIGNALS]);

// Gives them all this handler, or SIG_DFL.
void stop_signals_handle(void (*handler)(int));

// Keeps them from this thread until they are released, when any that came meanwhile is delivered.
void stop_signals_hold(void);
void stop_signals_release(void);

// The same for a piece of work that must be finished or undone: these nest, and leave the thread's
// mask as it was. Long work asks whether one is waiting, and then gives up.
sigset_t stop_signals_delay(void);
void stop_signals_resume(const sigset_t *before);
bool stop_signal_is_waiting(void);

// Makes Ctrl-Z wait until stop_signals_resume.
sigset_t suspension_delay(void);

// Stops the process as Ctrl-Z does by default, and returns after `fg`.
void suspend_process(void);
