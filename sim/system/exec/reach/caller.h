// A host's side of sim/system/pty/call.h. None of these calls changes errno.
#pragma once

#include <stddef.h>
#include <sys/ioctl.h>

#include "sim/system/exec/reach/kernel.h"
#include "sim/system/pty/call.h"

typedef struct {
    const char *root;
    int depth; // how many launchers further out the port's own is
    uint32_t index, minor;
} port_name_t;

// Whether a file is a simulator's port. An empty `path` means `folder` itself.
bool port_at(const char *root, int folder, const char *path, port_name_t *port);
bool port_with_status(const char *root, mode_t mode, dev_t device, dev_t number, port_name_t *port);

// Gives a port the device number that sysfs has for it.
void port_correct_statx(const char *root, struct statx *status);
#define PORT_CORRECT_STAT(root, status)                                                            \
    do {                                                                                           \
        port_name_t named;                                                                         \
        if (port_with_status(root, (status)->st_mode, (status)->st_dev, (status)->st_rdev,         \
                             &named))                                                              \
            (status)->st_rdev = makedev(USB_SERIAL_MAJOR, named.minor);                            \
    } while (0)

// Visits the ports that a process has open. Process 0 is this one.
typedef void port_visitor_t(void *context, int file, const port_name_t *port);
void ports_held_by(const char *root, pid_t process, port_visitor_t *visit, void *context);

typedef struct {
    uint32_t request, value;
    pid_t process;
    const void *input;
    void *output;
    size_t input_size, output_size;
    uint32_t allowance; // from the answer

    // If set, it is asked now and then whether to interrupt the call. Else a signal does.
    bool (*should_stop)(void *context);
    void *context;
} exchange_t;

// Fills in the sizes. False if the request is the pty's. `narrow`: the caller has 32 bits.
bool exchange_for_ioctl(exchange_t *exchange, uint32_t request, bool narrow);

// Whether a signal ends it with EINTR, even under SA_RESTART.
bool exchange_never_restarts(const exchange_t *exchange);

// Waits for the answer's result. It is ANSWER_PASS too if the simulator cannot be asked.
int32_t port_call(const port_name_t *port, exchange_t *exchange);
int32_t port_tell(const port_name_t *port, uint32_t request, pid_t process); // with no argument
