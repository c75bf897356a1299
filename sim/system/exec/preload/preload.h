// The library that `exec` preloads into a host. It makes the simulator's ptys act as USB serial
// adapters, and passes every other call straight on.
#pragma once

#include <dlfcn.h>
#include <errno.h>
#include <unistd.h>

#include "sim/system/exec/reach/caller.h"
#include "sim/system/exec/reach/view.h"

// Defines the C library's function `name`. Inside, NEXT is the one that it hides. The C name is
// our own, because the system's headers rename and inline many of these.
#define WRAP(type, name, ...)                                                                      \
    __attribute__((visibility("default"))) type wrapped_##name(__VA_ARGS__) __asm__(#name);        \
    __attribute__((unused)) static __typeof__(wrapped_##name) *next_##name(void)                   \
    {                                                                                              \
        static void *_Atomic found;                                                                \
        if (!found)                                                                                \
            found = dlsym(RTLD_NEXT, #name);                                                       \
        return (__typeof__(wrapped_##name) *)found;                                                \
    }                                                                                              \
    type wrapped_##name(__VA_ARGS__)

#define NEXT(name) next_##name()

// dlsym is not safe in a signal handler or after a fork, so these are found at the start.
#define FIND_EARLY(name)                                                                           \
    __attribute__((constructor)) static void find_##name(void)                                     \
    {                                                                                              \
        NEXT(name);                                                                                \
    }

#define DECLARE(type, name, ...) type wrapped_##name(__VA_ARGS__) __asm__(#name)

// process.c

const view_t *our_view(void);
const char *redirect(int folder, const char *path, bool follow, place_t *place);

// Until a process has met a port, its writes and closes are not looked at.
bool is_port(int file, port_name_t *port);
bool is_known_port(int file, port_name_t *port);
void note_port(void);

// Turns a result as the kernel gives it into one as the C library does.
int with_errno(int32_t result);

// A seccomp filter lets a signal interrupt calls that never fail so otherwise.
#define STEADILY(call) ((__typeof__(call))TEMP_FAILURE_RETRY(call))

// paths.c: as redirect, for a call with AT_* flags.
const char *redirect_at(int folder, const char *path, int *flags, place_t *place);

// opening.c

typedef struct {
    place_t place;
    port_name_t port;
    bool is_port;
    const char *path;
    int flags;
} opening_t;

void opening_begin(opening_t *opening, int folder, const char *path, int flags);
int opening_end(const opening_t *opening, int file);

// writing.c
void forget_allowance(const port_name_t *port);

// terminal.c: as ioctl, or ANSWER_PASS.
int port_ioctl(int file, uint32_t request, void *argument);
