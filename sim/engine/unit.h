// One device in a rig: its model, its line to the host and its storage.
//
// Every call acts at the rig's present time, and an idle model has reacted when it returns.
#pragma once

#include "devices/device.h"
#include "sim/base/fit.h"
#include "sim/engine/event.h"
#include "sim/engine/line/fault.h"
#include "sim/engine/store/store.h"

enum { UNIT_ID_SIZE = 33 };

// What steps and the library may queue on a line.
enum { UNIT_BACKLOG_LIMIT = 64 << 20 };

typedef enum { BAUD_CHECK_DROP, BAUD_CHECK_WARN, BAUD_CHECK_OFF } baud_check_t;

enum { KEY_GRID_LIMIT = 16 }; // rows, and columns

typedef struct {
    int row, column;
} key_cell_t;

// Where a device's keys are drawn. With no rows, the window chooses.
typedef struct {
    int rows, columns;
    key_cell_t cells[DEVICE_MAX_SCREENS]; // by screen
} key_grid_t;

// What a scenario file says of a device.
typedef struct {
    char id[UNIT_ID_SIZE];
    const device_desc_t *desc;
    void *config;
    char *design, *storage; // paths, or NULL
    fit_t fit;              // scale the design's pictures to the screens
    baud_check_t baud_check;
    usb_identity_t usb;
    screen_t screens[DEVICE_MAX_SCREENS];
    int screen_count;
    key_grid_t grid;
} unit_spec_t;

typedef enum {
    ROLE_MODEL,  // the model answers the host
    ROLE_BOARD,  // a real board answers, through unit_board_output; the model is not run
    ROLE_MIRROR, // a real board answers, and the model follows with EVENT_MODEL_BYTES
} unit_role_t;

// What anyone may read of a unit.
typedef struct {
    const unit_spec_t *spec;
    size_t index; // in the rig
    unit_role_t role;
    bool plugged, card_inserted;
    int hosts;                               // how many ports have a host on them
    uint64_t bytes_to_device, bytes_to_host; // since the start
    uint64_t records_written;                // by the model, since the start
    bool pressed[DEVICE_MAX_SCREENS];        // by screen
    uint64_t changes[DEVICE_MAX_SCREENS];    // goes up whenever that screen may look different
} unit_info_t;

const unit_info_t *unit_info(const unit_t *unit);
const unit_spec_t *unit_spec(const unit_t *unit);
store_t *unit_store(const unit_t *unit);
nanos_t unit_next_due(const unit_t *unit); // when it next does anything, or NEVER

// The host's end of the line. Bytes sent to an unplugged unit are lost.
void unit_send(unit_t *unit, const uint8_t *bytes, size_t size);
size_t unit_backlog(const unit_t *unit);     // bytes that have yet to reach the device
nanos_t unit_sent_by(const unit_t *unit);    // when they will have; now, if there are none
nanos_t unit_replied_by(const unit_t *unit); // the same for what the device has queued

// Ends the exchange in flight: what was sent arrives at once, and replies on their way are lost.
void unit_cut_short(unit_t *unit);

// What reached the host and no step has read. Past the rig's limit, the oldest bytes go.
buffer_t *unit_unread(unit_t *unit);

// Says that a host opened or closed one of the unit's ports. The model hears of the last close
// once the bytes before it have arrived.
void unit_host_opened(unit_t *unit);
void unit_host_closed(unit_t *unit);

// Says that no more is coming, so that the model can judge what came since the last close.
void unit_end_run(unit_t *unit);

void unit_set_role(unit_t *unit, unit_role_t role); // before the first power-on
void unit_board_output(unit_t *unit, const uint8_t *bytes, size_t size);
void unit_set_board_backlog(unit_t *unit, size_t size); // what the board's port has yet to take

// These keep a mirroring model in step with its board, by moving the unit's own clock alone.
// Hurrying does the next thing that falls due within `*allowance`, and takes the time from that.
// Holding back never passes the last thing that the unit did.
bool unit_hurry(unit_t *unit, nanos_t *allowance);
void unit_hold_back(unit_t *unit, nanos_t length);

void unit_power_cycle(unit_t *unit); // the first call is the first power-on
void unit_set_key(unit_t *unit, int screen, bool down);
void unit_set_plugged(unit_t *unit, bool plugged);
void unit_set_card(unit_t *unit, bool inserted); // only where the descriptor has set_card
bool unit_place_picture(unit_t *unit, int screen, int slot, const uint8_t *rgb);

void unit_set_fault(unit_t *unit, direction_t direction, fault_kind_t kind, const fault_t *fault);
void unit_set_mute(unit_t *unit, bool mute);
void unit_set_dead(unit_t *unit, int screen, bool dead); // only where the descriptor has set_dead

// After each edge the contact chatters `count` times within `length`. A count of 0 is off.
void unit_set_bounce(unit_t *unit, int screen, int count, nanos_t length);
void unit_clear_faults(unit_t *unit);

void unit_render(const unit_t *unit, int screen, view_t view, uint8_t *rgb);
const void *unit_screen_state(const unit_t *unit, int screen, size_t *size); // may be NULL
screen_status_t unit_status(const unit_t *unit, int screen);

// Whether another reading of that row of the descriptor's assumptions might have changed anything
// so far. A restore does not take this back.
bool unit_touched(const unit_t *unit, int assumption);

// Raises an EVENT_STATE. `name` is a string literal; `step` is the JSON of its cause, or NULL.
void unit_announce(unit_t *unit, const char *name, const char *step);

// Raises a diagnostic from outside the model. `code` is a literal from rig_diagnostic_codes.
__attribute__((format(printf, 3, 4))) void unit_diagnose(unit_t *unit, const char *code,
                                                         const char *format, ...);

// The same, where the numbers are the news, so only the very same message is a repeat.
void unit_diagnose_exactly(unit_t *unit, const char *code, const char *message);
