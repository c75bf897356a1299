// The files by which serial libraries know a USB serial adapter: /dev, sysfs and udev's records.
#pragma once

#include "sim/base/buffer.h"
#include "sim/system/exec/supervisor/tree.h"
#include "sim/system/pty/guest.h"

typedef struct {
    adapter_news_t news;
    int number;        // the n of ttyUSBn
    char pty_link[48]; // its PTY_LINK while it is shown
} shown_adapter_t;

// The chain that the kernel makes for an adapter, from the top.
typedef enum { NODE_DEVICE, NODE_INTERFACE, NODE_PORT, NODE_TTY, NODE_COUNT } node_t;

// The lowest n, from `first` on, for which this machine has no /dev/ttyUSBn.
int adapter_free_number(int first);

// What is there with no adapter plugged in: the drivers, a USB bus, and the signs of a udev.
void adapters_write_common(tree_t *tree);

// `dir` is the simulator's folder.
void adapter_show(tree_t *tree, shown_adapter_t *adapter, const char *dir);
void adapter_hide(tree_t *tree, shown_adapter_t *adapter);
void adapter_show_latency(tree_t *tree, const shown_adapter_t *adapter);

// The name of one of its environment variables, which the caller frees.
char *adapter_variable(const char *prefix, const shown_adapter_t *adapter);

// Appends lines of NAME=value: what the kernel says of a node in an event, and what udev adds.
void adapter_describe(const shown_adapter_t *adapter, node_t node, bool by_udev, buffer_t *out);
const char *adapter_subsystem(node_t node);
const char *adapter_node_type(node_t node); // may be NULL
