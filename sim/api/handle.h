// What is behind a handle, and the guard that every call passes through.
#pragma once

#include "sim/api/background.h"
#include "sim/base/kept.h"
#include "sim/scenario/player.h"
#include "sim/system/pty/line_settings.h"

typedef struct {
    waiter_t waiter;
    oledsim *sim;
    oledsim_host_callback *callback; // or NULL
    void *context;
    bool running;
} own_host_t;

typedef enum { STRICT_ALWAYS, STRICT_NEVER, STRICT_AS_WRITTEN } strictness_t;

typedef struct {
    char *artifacts;
    host_clock_choice_t host_clock;
    bool update, keep, background, follows_wall;
    strictness_t strictness;
    nanos_t patience;
} handle_settings_t;

typedef struct {
    bool open;
    bool gone; // unplugged while it was open
    line_settings_t line;
} host_port_t;

struct oledsim {
    handle_settings_t settings;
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
    host_port_t *ports; // by unit
    bool has_ports;     // one has been opened

    bool written_strict;
    goldens_t goldens;
    kept_t trace, log_lines;

    struct job *jobs;         // the opens, steps and finishes that are under way
    background_t *background; // NULL until there is a loop to serve

    bool in_call;
    _Atomic bool out_of_memory;
    struct call *call;
};

// Runs `work` with this library's front end and the C locale, and turns running out of memory into
// a status. Unless `may_be_closed`, a rig must be open.
typedef oledsim_status work_t(oledsim *sim, void *arguments);
oledsim_status handle_call(oledsim *sim, bool may_be_closed, work_t *work, void *arguments);

// The same with no checks, and leaving the error alone, for a thread that has the rig to itself.
oledsim_status handle_enter(oledsim *sim, work_t *work, void *arguments);
bool handle_is_inside(const oledsim *sim); // whether this thread is in a call on it

// Around a callback, which gets the caller's own locale back.
void handle_leave_for_callback(const oledsim *sim);
void handle_return_from_callback(const oledsim *sim);

// Sets the error, and returns the status.
oledsim_status handle_fail(oledsim *sim, oledsim_status status, const char *error);

// waiting.c: moves time, and serves any started programs, until something calls handle_done on this
// flag. False if the patience ran out first.
bool handle_run(oledsim *sim, const bool *done);
void handle_done(oledsim *sim, bool *done);
oledsim_status handle_busy(oledsim *sim);

// direct.c: NULL, with the error set, if there is no such device.
unit_t *handle_find_unit(oledsim *sim, const char *id);

// port.c
void handle_connect_ports(oledsim *sim); // once the rig is built
host_port_t *handle_port(const oledsim *sim, const unit_t *unit);
void handle_close_unplugged_ports(oledsim *sim);
oledsim_status handle_fail_unplugged(oledsim *sim, const unit_t *unit);

// steps.c
void handle_drop_jobs(oledsim *sim);

// host.c: handle_call for work that takes no time, which the host's callback may ask for too.
oledsim_status handle_call_as_host(oledsim *sim, work_t *work, void *arguments);
void handle_connect_host(oledsim *sim); // once the rig has started

// events.c: has the rig tell the listener and the kept trace, once it is there.
void handle_connect_listener(oledsim *sim);
