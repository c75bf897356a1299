// The udev monitors of the command's programs. sim/system/exec/preload/monitor.c is their other
// end.
#pragma once

#include <stdint.h>

#include "sim/system/exec/supervisor/adapters.h"

typedef struct {
    int socket;
    int real; // a netlink socket in the same groups, or -1
    uint32_t groups;
} monitor_t;

typedef struct {
    monitor_t *all;
    size_t count;
    int activity; // readable when monitors_serve has work
    uint64_t sequence;
} monitors_t;

monitors_t monitors_create(void);
void monitors_add(monitors_t *monitors, int socket);
void monitors_serve(monitors_t *monitors);

// Tells them that an adapter has been plugged or unplugged, as its news says.
void monitors_tell(monitors_t *monitors, const shown_adapter_t *adapter);
void monitors_free(monitors_t *monitors);
