// What the files of an adapter and its udev events both say.
#pragma once

#include "sim/system/exec/supervisor/adapters.h"

// A bus that no real machine reaches, so libusb cannot take ours for another device.
#define USB_BUS "250"
#define USB_ROOT "/sys/devices/oledsim/usb" USB_BUS

typedef struct {
    char node[NODE_COUNT][128]; // paths
    char tty[24];
    char number[NODE_COUNT][16]; // "188:0", or "" for a node with no device file
    const char *driver;
    char vendor[128], model[128]; // as udev spells them in names
    char path[64];                // udev's ID_PATH
    char by_id[400], by_path[96]; // paths
} adapter_names_t;

adapter_names_t adapter_names(const shown_adapter_t *adapter);

// These append lines of NAME=value: a node's uevent file, and what udev finds out about it.
void adapter_append_uevent(const shown_adapter_t *adapter, node_t node, buffer_t *out);
void adapter_append_findings(const shown_adapter_t *adapter, node_t node, const char *prefix,
                             buffer_t *out);
