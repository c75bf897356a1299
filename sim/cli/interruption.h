// For a command that finishes what it has on the line before it stops, unless a second signal
// comes.
#pragma once

#include <stdbool.h>

void interruption_catch(void);
int interruption_signal(void); // the one that came, or 0

bool interruption_came(void *unused); // as a callback
