// Turns SIGINT, SIGTERM and SIGHUP into something that an event loop or poll can wait for.
#pragma once

// From now on such a signal shuts the reading side of `socket`, which makes it readable.
void interrupt_catch(int socket);

// The signal that came, or 0.
int interrupt_signal(void);

// Gives the signals their default action again, and raises the one that came, if any.
void interrupt_release(void);
