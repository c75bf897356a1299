// The live window. Everything here belongs to the main thread, except the last two functions.
#pragma once

#include "ui/link/ui.h"

// Opens an empty window that suits these devices. NULL if there is no display.
window_t *window_open(const unit_spec_t *specs, size_t count, bool presenting, problem_t *problem);
void window_close(window_t *window);

// Shows a rig, whose first scene must be ready to collect, until window_detach.
void window_attach(window_t *window, const unit_spec_t *specs, size_t count, const char *title,
                   const window_link_t *link);

// Returns when the rig has ended (true) or the user closes the window (false).
bool window_run(window_t *window);

// Releases the keys that the window holds, and ends a GIF.
void window_detach(window_t *window);

// An empty text takes the toast away.
__attribute__((format(printf, 3, 4))) void window_toast(window_t *window, toast_kind_t kind,
                                                        const char *format, ...);

void window_wake(void);

// Frees what SDL keeps for this thread, which is about to end.
void window_forget_thread(void);
