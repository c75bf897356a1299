// Keeps a closed, broken or full standard stream from harming the program.
#pragma once

#include <stdbool.h>

// Call it first. A closed stream's number is kept from other use, and a write to a broken pipe or
// past the file size limit fails rather than ending the process.
void streams_prepare(void);

// Flushes standard output, and keeps the cause of a failure for streams_finish.
bool streams_flush(void);

// Call it last. Returns the exit status, which is 2 if some of standard output was lost. A reader
// such as `head` may leave once it has enough.
int streams_finish(int status);

// From now on, what `stderr` cannot take within a moment is left out, and a later line says so. A
// live simulator must go on serving its hosts though nobody reads its messages.
void streams_stop_waiting_for_errors(void);
