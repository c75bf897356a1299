// The library that `exec` preloads into a host. It makes the simulator's ptys act as USB serial
// adapters, and passes every other call straight on.
#pragma once

#include <dlfcn.h>
#include <stdbool.h>
#include <stddef.h>
#include <sys/ioctl.h>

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

// redirect.c

typedef struct {
    bool is_port;    // the path was /dev/ttyUSBn, one of ours
    char text[1024]; // small enough for any thread's stack
} place_t;

// Where the file that a host calls `path` really is: `path` itself, or the text of `place`. For an
// unplugged adapter it is "", which names no file.
const char *redirect(const char *path, place_t *place);

// The folder of our entries that belong in `folder`, where no namespace shows them; else NULL.
const char *redirect_additions(const char *folder, place_t *place);

bool adapter_is_plugged(const char *name);

// Turns a resolved path among the adapters' files back into the one that a host knows.
void redirect_undo(char *path);

// notes.c

int kernel_ioctl(int file, unsigned long request, void *argument);

// False, with errno unchanged, if `file` is not a simulator's port.
bool port_read_notes(int file, struct winsize *notes);

// Makes one of the REQUEST_* of sim/port/pty_notes.h, and waits for the answer. As a system call,
// it returns 0, or -1 with errno set.
int port_request(int file, unsigned request);

// Move the parity and character size of a termios into its control characters, and back.
void framing_hide(unsigned *control_flags, unsigned char *characters);
void framing_reveal(unsigned *control_flags, unsigned char *characters);
