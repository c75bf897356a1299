// Sockets that carry whole messages, and open files with them. The preloaded library uses these
// too, so they allocate nothing.
#pragma once

#include <stdbool.h>
#include <sys/types.h>

enum { MOST_DESCRIPTORS = 2 };

// These return a close-on-exec socket, or -1 with errno set. `folder` may be of any length.
int local_listen(const char *folder, const char *name); // it does not block
int local_connect(const char *folder, const char *name);

// Connects, and sends one byte.
int local_visit(const char *folder, const char *name, char greeting);

// It raises no SIGPIPE.
bool descriptors_send(int socket, const void *message, size_t size, const int *files, size_t count);

// As recv. The `files` are close-on-exec, and -1 where none came.
ssize_t descriptors_receive(int socket, void *message, size_t size, int *files, size_t count);
