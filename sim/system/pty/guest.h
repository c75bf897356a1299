// A guest is one launcher, with the programs under it. It has a private folder, in which the
// simulator listens on CALLS_SOCKET and the launcher on LAUNCHER_SOCKET.
//
// The simulator connects to the launcher and sends an adapter_news_t for each device, and later one
// for each change. The launcher replies with a byte to each that is `last`, once it shows them.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define LAUNCHER_SOCKET "launcher"

// A guest in another process makes a link to its folder, so named, in the simulator's folder.
#define KNOCK_PREFIX ".guest-"

// The first byte that a launcher hears on a connection.
enum {
    VISITOR_SIMULATOR = 'S',
    VISITOR_FILTER = 'F',  // with a seccomp listener
    VISITOR_MONITOR = 'M', // a udev monitor; its netlink groups follow, as a uint32_t
};

typedef struct {
    uint32_t index;
    bool last, plugged, low_latency;
    uint16_t vendor_id, product_id;
    char id[64], type[64], manufacturer[128], product[128];
} adapter_news_t;
