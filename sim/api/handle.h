// What is behind a handle, and the guard that every call passes through.
#pragma once

#include "sim/api/include/oledsim.h"
#include "sim/scenario/player.h"

typedef struct {
    waiter_t waiter;
    oledsim *sim;
    oledsim_host_callback *callback; // or NULL
    void *context;
    bool running;
} own_host_t;

struct oledsim {
    scenario_t *scenario;
    simulator_t *simulator; // NULL until oledsim_open

    buffer_t error, reply, rgb; // what the caller is given pointers to

    oledsim_log_callback *log;
    void *log_context;
    buffer_t host_line; // of a started program's output, until it ends

    oledsim_event_callback *listener;
    void *listener_context;
    unsigned event_mask;

    own_host_t host;

    bool in_call, out_of_memory;
    struct call *call;
};

// Runs `work` with this library's front end and the C locale, and turns running out of memory into
// a status. Unless `may_be_closed`, a rig must be open.
typedef oledsim_status work_t(oledsim *sim, void *arguments);
oledsim_status handle_call(oledsim *sim, bool may_be_closed, work_t *work, void *arguments);

// Around a callback, which gets the caller's own locale back.
void handle_leave_for_callback(const oledsim *sim);
void handle_return_from_callback(const oledsim *sim);

// Sets the error, and returns the status.
oledsim_status handle_fail(oledsim *sim, oledsim_status status, const char *error);

// Moves time, and serves any started programs, until something calls handle_done on this flag.
void handle_run(oledsim *sim, const bool *done);
void handle_done(oledsim *sim, bool *done);

// host.c: handle_call for work that takes no time, which the host's callback may ask for too.
oledsim_status handle_call_as_host(oledsim *sim, work_t *work, void *arguments);
void handle_connect_host(oledsim *sim); // once the rig has started

// events.c: has the rig tell the listener, once both are there.
void handle_connect_listener(oledsim *sim);
