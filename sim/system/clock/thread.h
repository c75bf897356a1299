// One thread of a host, as the kernel shows it.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include "sim/base/buffer.h"

typedef enum {
    THREAD_RUNNING, // or able to, or waiting for a disk
    THREAD_ASLEEP,
    THREAD_SUSPENDED, // by SIGSTOP or its kin
    THREAD_DEBUGGED,  // stopped by a debugger
    THREAD_DEAD,
    THREAD_GONE,
} thread_state_t;

enum { CALL_NONE = -1, CALL_HIDDEN = -2, THREAD_FILES = 5 };

typedef struct {
    pid_t id, process, parent;
    char name[16];
    thread_state_t state;
    char letter; // the kernel's, for that state
    long call;   // the system call that it is in
    unsigned long arguments[6];
    uint64_t runs;   // changes whenever it has run
    uint64_t image;  // changes with exec
    size_t siblings; // itself too, when it was last found to have stopped running

    bool keeps_files; // open between looks, which is much faster
    int files[THREAD_FILES];

    // For those who judge it.
    uint64_t image_reached;
    bool has_run; // since its children were listed
    bool judged, awaits_outside;
} thread_t;

thread_t thread_open(pid_t process, pid_t id, bool keeps_files);
void thread_close(thread_t *thread);

// Brings `thread` up to date. True only if it has not been able to run since the last look.
bool thread_is_as_before(thread_t *thread);

// A cheaper look, which proves nothing if it is false. If it is true, `thread` is up to date.
bool thread_has_run(thread_t *thread);

void thread_read_name(thread_t *thread);        // and its parent, which a running thread may lack
size_t thread_count_siblings(thread_t *thread); // itself too; 0 if it has gone
pid_t thread_debugger(const thread_t *thread);  // or 0

typedef void id_visitor_t(void *context, pid_t id);
void thread_list_siblings(const thread_t *thread, id_visitor_t *visit, void *context);
void thread_list_children(thread_t *thread, id_visitor_t *visit, void *context);

bool thread_read_memory(const thread_t *thread, unsigned long address, void *copy, size_t size);

// Its "fd" folder, or -1. This lasts until thread_rest.
int thread_descriptors(thread_t *thread);
void thread_rest(thread_t *thread); // closes its files, unless it keeps them

// Appends all of one of its files, such as "maps".
bool thread_read_file(const thread_t *thread, const char *name, buffer_t *content);

// Whether this kernel shows enough of a thread.
bool threads_are_visible(void);
