// The files by which serial libraries know a USB serial adapter: /dev, sysfs and udev's record.
#pragma once

#include "devices/device.h"
#include "sim/base/problem.h"

typedef struct {
    const char *id, *type;
    usb_identity_t usb;
} adapter_t;

// The lowest n, from `first` on, for which this machine has no /dev/ttyUSBn.
int adapter_free_number(int first);

// Writes the files of /dev/ttyUSB<number> under `root`. It stands for the port `dir`/<id>.
bool adapter_write(const adapter_t *adapter, int number, const char *root, const char *dir,
                   problem_t *problem);
