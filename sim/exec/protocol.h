// What oledsim, the launcher and the preloaded library agree on.
//
// oledsim starts `launcher CHANNEL COMMAND...`, where CHANNEL is one end of a socket pair. It sends
// a launch_order_t, then an int for each signal to pass on. The launcher sends a launch_start_t,
// then the command's wait status once everything that it started has gone. If oledsim stops
// sending, the launcher ends it all.
#pragma once

#include <limits.h>
#include <stdbool.h>

// The folder whose dev/, sys/ and run/ hold what the command sees beside the machine's own.
#define ADAPTERS_VARIABLE "OLEDSIM_ADAPTERS"

// Not empty: there is to be no namespace, and the library stands in for it.
#define NO_NAMESPACE_VARIABLE "OLEDSIM_NO_NAMESPACE"

#define ADAPTER_PREFIX "ttyUSB"
#define ADAPTER_DEVICES "/sys/devices/oledsim"

typedef struct {
    char adapters[PATH_MAX], library[PATH_MAX], dir[PATH_MAX];
    bool dir_is_temporary; // so it is the launcher's to remove, if oledsim is killed
} launch_order_t;

typedef struct {
    int error;              // why the command did not start, or 0
    char no_namespace[128]; // why there is none, or ""
} launch_start_t;
