// Serves the system calls that the filter of sim/system/exec/reach/filter.h hands over.
#pragma once

#include <linux/seccomp.h>

#include "sim/system/exec/reach/caller.h"
#include "sim/system/exec/reach/filter.h"

// On threads of its own, until the last program under the filter has gone. Takes `listener`.
void traps_serve(int listener, bool steady, const view_t *view);

// The rest is for the files that do it.

typedef struct filter filter_t;

// One system call, whose thread is waiting.
typedef struct {
    filter_t *filter;
    const view_t *view;
    bool steady; // no signal can make the call start again
    const trap_t *trap;
    struct seccomp_notif notice;
    pid_t thread;
    port_name_t port;
} trapped_t;

// Each gives the call's result, or ANSWER_PASS to let the kernel make it.
typedef int64_t trap_answer_t(trapped_t *call);

// The answer came, or will come, from elsewhere.
enum { ANSWERED_ELSEWHERE = ANSWER_PASS - 1 };

// For an answer that may wait for the simulator.
int64_t trapped_continue_apart(const trapped_t *call, trap_answer_t *answer);

uint64_t trapped_argument(const trapped_t *call, int index);
bool trapped_read(const trapped_t *call, uint64_t address, void *bytes, size_t size);
bool trapped_read_path(const trapped_t *call, uint64_t address, char path[PLACE_SIZE]);
bool trapped_write(const trapped_t *call, uint64_t address, const void *bytes, size_t size);
bool trapped_is_waiting(const trapped_t *call);

// A number on a line of one of the thread's files in /proc, or 0.
uint64_t trapped_fact(const trapped_t *call, const char *file, const char *label, int base);

// Opens `path` for the program, and gives its descriptor or a negative errno.
int64_t trapped_open(const trapped_t *call, const char *path, int flags, bool is_port);

// trap_ports.c
trap_answer_t trap_port_call, trap_exit;
bool trapped_finds_port(trapped_t *call, int folder, const char *path);
int32_t trapped_tell(trapped_t *call, uint32_t request);

// trap_files.c
trap_answer_t trap_path_call, trap_listing;
