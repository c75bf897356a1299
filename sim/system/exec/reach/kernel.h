// This folder is what the two ways of reaching a program share: the preloaded library, and the
// launcher's seccomp traps. It runs inside other people's programs, in signal handlers and after
// vfork too, so it allocates nothing and takes no lock.
#pragma once

#include <fcntl.h>
#include <stdbool.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/types.h>

enum { ROOT_SIZE = 512, PLACE_SIZE = 1024 }; // small enough for any thread's stack

// As syscall, but never through the library's own wrappers. Each user of this folder defines it.
typedef long kernel_entry_t(long number, ...);
kernel_entry_t *kernel_entry(void);
#define KERNEL(name, ...) kernel_entry()(SYS_##name, __VA_ARGS__)

bool kernel_status(int folder, const char *path, int flags, struct statx *status);
bool kernel_read_link(const char *path, char *target, size_t size); // ends it with a NUL

// False if the text does not fit.
__attribute__((format(printf, 3, 4))) bool text_fit(char *text, size_t size, const char *format,
                                                    ...);
bool text_begins(const char *text, const char *prefix);

// The link in /proc to a descriptor or, for AT_FDCWD, the working folder. Process 0 is this one.
typedef struct {
    char text[48];
} proc_path_t;
proc_path_t proc_path(pid_t process, int file);
