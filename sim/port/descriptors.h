// Passes open files through a local socket, along with a message.
#pragma once

#include <stdbool.h>
#include <sys/types.h>

enum { MOST_DESCRIPTORS = 2 };

// It raises no SIGPIPE.
bool descriptors_send(int socket, const void *message, size_t size, const int *files, size_t count);

// As recv. The `files` are close-on-exec, and -1 where none came.
ssize_t descriptors_receive(int socket, void *message, size_t size, int *files, size_t count);
