// The folder that holds a simulator's links and control socket.
#pragma once

#include "sim/base/problem.h"

typedef struct {
    char *path; // absolute
    int lock;   // the kernel lifts it however the process ends
    bool temporary;
} port_folder_t;

// As ports_open describes. Release it even if this fails.
bool port_folder_take(port_folder_t *folder, const char *dir, problem_t *problem);
void port_folder_release(port_folder_t *folder);

// Makes `path` a link to a pty. It replaces nothing but another link to a pty.
bool port_link_make(const char *path, const char *pty_name, problem_t *problem);
void port_link_remove(const char *path);
