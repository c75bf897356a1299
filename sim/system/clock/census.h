// Every thread of every process below some roots, and whether any of them can run.
#pragma once

#include "sim/system/clock/thread.h"

// Zeroed, it is empty and ready.
typedef struct {
    thread_t *threads; // a parent comes before its children
    size_t count;
    size_t busy;      // the one that was last found to have run
    bool complete;    // none has run since new ones were looked for
    bool bereaved;    // one has ended since then
    uint64_t changes; // grows whenever one is found to have run
} census_t;

// `root` must inherit the orphans below it. It is forgotten when it has gone.
void census_add(census_t *census, pid_t root);
void census_free(census_t *census);

// False while one is known to be running. Else it finds any new ones, and guesses that all sleep.
bool census_prepare(census_t *census);

// True if the guess was right: none has been able to run since before census_prepare returned. Then
// nothing but the world around them can wake one.
bool census_confirm(census_t *census);

// Looks at them all, even if some are running.
void census_refresh(census_t *census);

thread_t *census_find(const census_t *census, pid_t id); // or NULL
const thread_t *census_root_of(const census_t *census, const thread_t *thread);
