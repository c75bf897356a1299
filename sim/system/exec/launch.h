// Starts a host program where a simulator's ports look like USB serial adapters.
//
// A small launcher process stands between us and the program. It makes the namespace, which a
// process with threads cannot, and ends all that the program started, even if we are killed.
#pragma once

#include "sim/system/pty/ports.h"

enum { LAUNCH_SIGNALLED = 128 }; // a shell adds this to the signal that ended a program

typedef struct launch launch_t;

typedef struct {
    char *const *command;   // ends with NULL
    char *const *variables; // "NAME=value" to add, ending with NULL; or NULL
    const char *folder;     // to run it in; NULL for our own

    // With an `output`, the program gets a session of its own, no input, and that descriptor as
    // its standard output and error. With 0, it shares our streams and our process group.
    int output;

    ports_t *ports;  // of a simulator in this process
    const char *dir; // else the folder of one in another; absolute
} launch_plan_t;

// Returns once the program is running. On failure, `*status` is a shell's 126 or 127 where the
// program is at fault, and else EXIT_BAD_INPUT.
launch_t *launch_start(const launch_plan_t *plan, int *status, problem_t *problem);

// What the program lacks because there is no namespace, as a sentence; NULL if there is one.
const char *launch_shortfall(const launch_t *launch);

// A signal that came to our whole process group is not sent again.
void launch_signal(const launch_t *launch, int number);

// Readable once the program, and all that it started, has ended.
int launch_descriptor(const launch_t *launch);

typedef struct {
    int status; // as a shell gives it
    int signal; // that ended it, or 0
} launch_ending_t;

// False, without waiting, if it is still running. Once it is true, do not ask again.
bool launch_has_ended(const launch_t *launch, launch_ending_t *ending);

// Kills whatever still runs, and waits until it has gone. Takes NULL.
void launch_destroy(launch_t *launch);
