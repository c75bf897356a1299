// A command and all its descendants, however they detach themselves.
#pragma once

#include <stdbool.h>
#include <sys/types.h>

#include "sim/system/exec/reach/view.h"

typedef struct {
    pid_t command;
    bool ended;
    int status; // the command's, as waitpid gives it
    int deaths; // readable when a child has ended
} family_t;

// Forks, as fork does. The parent moves to a session of its own, where it outlives a SIGKILL of the
// process group, and returns only when the child and all its descendants have gone.
pid_t family_guard(family_t *family);

// Every signal must be blocked. Returns 0, or the errno of the failure.
int family_start(family_t *family, char *const *command, const view_t *view, const char *library);

void family_reap(family_t *family);
void family_signal(const family_t *family, int number);
void family_end(family_t *family);
