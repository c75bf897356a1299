// Workarounds for SDL's X11 driver. They do nothing under another.
#pragma once

// Xlib ends the process when a message goes to a window that has just gone: the source of a drop,
// a reader of the clipboard, or our own with a wake-up under way. Call it before video starts.
void x11_forgive_lost_windows(void);

// Has every press of a mouse button reported, even one that SDL takes for a repeat.
void x11_pass_presses_on(void);
