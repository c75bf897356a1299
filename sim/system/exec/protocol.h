// What oledsim, the launcher and the preloaded library agree on.
//
// oledsim starts `launcher CHANNEL COMMAND...`, where CHANNEL is one end of a socket pair. It sends
// a launch_order_t with the listening socket of sim/system/pty/guest.h, then an int for each signal
// to pass on. The launcher sends a launch_start_t, then the command's wait status once everything
// that it started has gone. If oledsim stops sending, the launcher ends it all.
#pragma once

#include <limits.h>
#include <stdbool.h>

// The guest's folder. Its dev/, sys/, run/ and proc/ are the tree of what the command sees beside
// the machine's own files.
#define ADAPTERS_VARIABLE "OLEDSIM_ADAPTERS"

// In that folder: for each port, a link named by the minors of its devpts and its pty, whose text
// is the device's place in the rig and the n of ttyUSBn; and a link to an enclosing guest's folder.
#define PTY_LINK "pty-%u-%u"
#define OUTER_LINK "outer"

// Not empty: there is to be no namespace, and the library stands in for it.
#define NO_NAMESPACE_VARIABLE "OLEDSIM_NO_NAMESPACE"

// "always" or "never": which programs get the filter of sim/system/exec/reach/filter.h.
#define SECCOMP_VARIABLE "OLEDSIM_SECCOMP"

// Set to 0, or libudev skips the adapters, which are not on a sysfs.
#define SYSFS_CHECK_VARIABLE "SYSTEMD_DEVICE_VERIFY_SYSFS"

#define ADAPTER_PREFIX "ttyUSB"
#define TTY_DRIVERS "/proc/tty/drivers"
#define DEVICE_MAJORS "/proc/devices"

// What opens a message of udev's, where one of the kernel's has its action.
#define UDEV_MESSAGE_MARK "libudev"
enum { KERNEL_GROUP = 1, UDEV_GROUP = 2 };

typedef struct {
    char adapters[PATH_MAX], library[PATH_MAX], dir[PATH_MAX];
    bool dir_is_temporary; // so it is the launcher's to remove, if oledsim is killed
} launch_order_t;

typedef struct {
    char failure[512];      // why the command was not tried, or ""
    int error;              // why it did not start, or 0
    char no_namespace[128]; // why there is none, or ""
} launch_start_t;
