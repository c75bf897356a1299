// What the files of sim/system/pty share among themselves.
//
// A pty does not say which host wrote a byte, and a host can close and reopen it faster than we
// look. One rule keeps hosts apart: bytes go to the rig only once the news of opens and closes has
// been read after them. So a last close throws away no reply that is meant for a later host.
#pragma once

#include <poll.h>

#include "sim/base/memory.h"
#include "sim/system/pty/adapter.h"
#include "sim/system/pty/folder.h"
#include "sim/system/pty/line_settings.h"
#include "sim/system/pty/port_set.h"
#include "sim/system/pty/ports.h"
#include "sim/system/pty/pty.h"
#include "sim/system/pty/watch.h"

enum { PORT_READ_SIZE = 64 << 10 };
enum { ADAPTER_BAUD_BASE = 24000000 }; // an FT232R's

typedef struct guest guest_t;

// What the news has said of a port's hosts.
typedef struct {
    int count;
    bool uncounted; // news was lost, so there may be more than that
    bool came;      // one opened it, and the unit has not heard
    bool left;      // the last closed it, and the unit has not heard
    bool mingled;   // the next one may have written some of the bytes read since then
    bool soiled;    // it has not been reset since the last one closed it
    bool writable;  // since it was reset, one had it open for writing
} hosts_seen_t;

struct port {
    ports_t *ports;
    unit_t *unit;
    size_t index;
    char *path;

    // The rest lasts from plugging to unplugging.
    bool plugged;
    pty_t pty;
    int watch;
    struct event *readable, *writable;
    hosts_seen_t hosts;
    adapter_t adapter;

    buffer_t input; // read, and waiting for the host to take earlier replies
    bool reading;   // `readable` is pending
    bool answering; // the unit is being handed bytes whose settings were just checked
    bool between_commands;

    buffer_t output;
    bool blocked;      // the pty is full, and `writable` is pending
    bool host_is_deaf; // it has stopped reading
    bool output_admitted;
    nanos_t deaf_at;     // in lockstep: when a blocked host is given up on
    nanos_t quiet_until; // output before this answers a host that has gone
};

struct ports {
    waiter_t waiter; // due when a held port needs another look
    loop_t *loop;
    port_folder_t folder;
    int watcher;
    int sockets; // an epoll set of the guests' and their calls'
    struct event *news, *calling, *next_turn;
    guest_t *guests;
    call_t *unread_calls;
    bool knocked, lockstep, stood_still;
    void (*guest_arrived)(void *context, pid_t launcher);
    void *guest_context;
    port_t *all;
    size_t count;
    port_set_t connected; // the unit knows of a host
    port_set_t due;       // to be served before the loop goes on
    port_set_t held;      // waiting for the line
    port_set_t unflushed; // has had output since the last settle
    struct pollfd *probes;
    uint8_t *scratch; // of PORT_READ_SIZE
};

// ports.c

// Whether the line is paused while its hosts run on. Only a drain then waits for it, so that a
// script can let a host write and end before it moves the clock.
bool ports_stand_still(const ports_t *ports);

void ports_read_news(ports_t *ports);
void ports_serve_due(ports_t *ports);
size_t ports_list_probes(ports_t *ports); // of the connected ones; there is room for two more
void ports_find_input(ports_t *ports);    // and make those ports due

// lockstep.c: in lockstep, has the loop settle in place of what the caller would do.
bool ports_defer(ports_t *ports);

// port.c
bool port_plug(port_t *port, problem_t *problem);
void port_plug_again(port_t *port); // a failure is a diagnostic
void port_unplug(port_t *port);
void port_note_news(port_t *port, watch_news_t news);
void port_revive(port_t *port); // if a host has hung it up
void port_set_connected(port_t *port, bool connected);

// guests.c
void guests_hear(ports_t *ports);
bool guests_hear_one(ports_t *ports);
void guests_answer_knocks(ports_t *ports);
void guests_tell(const port_t *port); // returns when they show it as it is now
void guests_dismiss(ports_t *ports);
void call_answer(ports_t *ports, call_t *call, int32_t result, size_t output_size); // frees it
bool call_is_from_root(const call_t *call);

// input.c
bool port_is_mirrored(const port_t *port);
nanos_t port_least_wait(const port_t *port);
void port_take(port_t *port, const uint8_t *bytes, size_t size); // as written by the host
void port_serve(port_t *port, bool thorough); // a thorough look reads until the pty is empty
void port_on_readable(evutil_socket_t master, short what, void *context);

// output.c
void port_queue_output(port_t *port, const event_t *event);
void port_flush_output(port_t *port);
bool port_output_can_go_on(const port_t *port); // in lockstep: it is blocked, but need not be
void port_resume_output(port_t *port);
void port_drop_output(port_t *port); // at the last close
void port_drop_unread(port_t *port);
bool port_output_is_backed_up(const port_t *port);
void port_on_writable(evutil_socket_t master, short what, void *context);
