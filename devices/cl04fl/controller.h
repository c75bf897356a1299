// The NKK IS-CL04FL: a controller with a microSD, a buzzer and two 96x64 OLED switches, each with
// an SSD1331. This is its state, and what the model's files offer one another.
//
// Not modelled: NKK's glyphs and factory pictures, the buzzer's volume, the card's file layout,
// and the time taken by anything but moving or storing an image and sending bytes.
#pragma once

#include "devices/chips/ssd1331/ssd1331.h"
#include "devices/cl04fl/card.h"
#include "devices/cl04fl/parser.h"
#include "devices/cl04fl/protocol.h"
#include "devices/cl04fl/timer.h"

enum { RECEIVE_BUFFER_SIZE = 32768, BRIGHTEST = 0x0F, SETUP_ADDRESS = 0, SETUP_MARK = 0x55 };

#define IMAGE_LOAD_TIME MILLISECONDS(25)

// Flag1. A bit that is set turns its signal off.
typedef enum {
    SIGNAL_ALWAYS = 0,
    SIGNAL_BUZZER = 1 << 0,
    SIGNAL_ACCEPTED = 1 << 1,
    SIGNAL_DONE = 1 << 2,
    SIGNAL_RELEASE = 1 << 3,
    SIGNAL_ERROR = 1 << 4,
    SIGNAL_TIMER = 1 << 5,
    SIGNAL_PRESS = 1 << 6,
    SIGNAL_ADDRESS = 1 << 7,
} signal_t;

// The rows of cl04fl_assumptions.
enum {
    CL04FL_BUFFER_SIZE = SSD1331_ASSUMPTION_COUNT,
    CL04FL_KEEPS_BOOT_BYTES,
    CL04FL_STORE_TIME,
    CL04FL_REPORTS_TWICE,
    CL04FL_REPORTS_START,
    CL04FL_PING_IS_DONE,
    CL04FL_REBOOT_IS_DONE,
    CL04FL_CARD_ERROR_IS_DONE,
    CL04FL_KEEPS_CLICKS,
    CL04FL_TAKES_LOWER_CASE,
    CL04FL_TIMERS_ENABLE,
    CL04FL_LOOP_ENABLES,
    CL04FL_TIMER_RESUMES,
    CL04FL_SHOW_LOADS_BLOCK,
    CL04FL_ADDRESS_WRAPS,
    CL04FL_BLANK_BLOCK,
    CL04FL_DIM_TURNS_ON,
    CL04FL_TEXT_WRAPS,
    CL04FL_RESTORES_WINDOW,
    CL04FL_BRIGHTNESS_WRAPS,
    CL04FL_POWER_OFF_HOLD,
    CL04FL_TIMER_BYTES,
};

extern const assumption_t cl04fl_assumptions[];
extern const struct probe_plan cl04fl_probe;

enum { TIMER1_FIRST, TIMER2_FIRST, TIMER_IN_MILLISECONDS };

typedef struct {
    assumed_t assumed;
    bool skip_boot;
    int firmware;
} cl04fl_config_t;

typedef struct {
    uint16_t action[SIDES]; // where each switch goes; 0 is nowhere
    uint16_t end;
    uint8_t timer1, timer2;
} block_t;

typedef struct {
    bool down;        // the contact itself
    bool seen_down;   // as far as the main loop has got
    int unseen_edges; // between the two
} contact_state_t;

typedef struct {
    uint16_t start, current;
    block_t block; // the active attributes
    switch_timer_t timer;
    bool timer_is_temporary;
    bool update;          // the image at `current` is still to be reported and shown
    bool keeps_picture;   // a picture was placed here, and the update under way must leave it
    bool may_be_empty;    // no image need be stored for the update under way
    bool loads_at_once;   // the update under way takes no time
    bool is_unreported;   // the update under way sends no address
    bool end_needs_block; // an unprogrammed end of the loop is a mistake, not yet reported
} switch_t;

// How the timers have kept up since a press or a command last set one.
typedef struct {
    bool is_ticking[SIDES]; // it has expired, and the other switch has not restarted it since
    nanos_t behind[SIDES];  // the loading time that its periods have left no room for
    bool is_reported;
} pace_t;

typedef enum { MODE_OFF, MODE_BRIGHTNESS, MODE_MAIN } controller_mode_t;

// The places in the manual's step 6 at which the main loop can be kept waiting.
typedef enum { STAGE_SCAN, STAGE_UPDATE_LEFT, STAGE_UPDATE_RIGHT, STAGE_COMMAND } stage_t;

// What hints need to know of the past. Nothing else reads it.
typedef struct {
    nanos_t restarted_at, ready_at, disabled_at, switched_off_at, pressed_at[SIDES];
    moment_t early_bytes, early_press[SIDES]; // during the brightness screen
    moment_t dark[SIDES], clipped[SIDES], stale[SIDES], setup_stored, silenced;
    int clipped_pixels[SIDES];
    uint8_t silenced_byte;
    bool press_ignored[SIDES];
} clues_t;

// Everything that a restart sets anew.
typedef struct {
    controller_mode_t mode;
    nanos_t brightness_screen_ends;
    stage_t stage;
    uint8_t flag1;
    bool executing;
    bool off_is_reported;
    bool drew_in_part; // so the window that it left matters to direct data
    pace_t pace;
    uint16_t row_colour, text_off_colour, text_on_colour;
    switch_t switches[SIDES];
    clues_t clues;
} session_t;

typedef struct {
    uint8_t bytes[RECEIVE_BUFFER_SIZE]; // a ring
    size_t first, count;
    bool overflowing;
} receive_buffer_t;

struct controller {
    ssd1331_t chips[SIDES];
    cl04fl_config_t config;
    bool card_out;
    nanos_t card_moved_at;
    contact_state_t contacts[SIDES];
    nanos_t power_off_due; // while both switches are held; else NEVER
    nanos_t busy_until;    // 0 once the main loop has gone on
    session_t session;
    parser_t parser;
    receive_buffer_t received;
};

static inline const char *side_name(int side)
{
    return side == LEFT ? "left" : "right";
}

static inline uint16_t word_at(const uint8_t *bytes)
{
    return (uint16_t)(bytes[0] << 8 | bytes[1]);
}

// There is no image 0000, so addresses wrap between FFFF and 0001.
static inline uint16_t address_after(uint16_t address)
{
    return address == CARD_LAST_ADDRESS ? 1 : address + 1;
}

static inline uint16_t address_before(uint16_t address)
{
    return address == 1 ? CARD_LAST_ADDRESS : address - 1;
}

// One step on or back, by the reading in force.
static inline uint16_t step_address(device_io_t *io, uint16_t address, bool forwards)
{
    bool at_end = address == (forwards ? CARD_LAST_ADDRESS : 1);
    if (at_end && !assumed(io, CL04FL_ADDRESS_WRAPS))
        return address;
    return forwards ? address_after(address) : address_before(address);
}

// startup.c: the manual's steps 1 to 5, and switching off.
void cl04fl_restart(controller_t *controller, device_io_t *io);
void cl04fl_brightness_key(controller_t *controller, device_io_t *io, int side);
void cl04fl_start_main_mode(controller_t *controller, device_io_t *io);
void cl04fl_switch_off(controller_t *controller, device_io_t *io);

// main_loop.c: the manual's step 6.

// Goes on until there is nothing to do at this instant.
void cl04fl_run_main_loop(controller_t *controller, device_io_t *io);
nanos_t cl04fl_main_loop_deadline(const controller_t *controller);

// Keeps the main loop waiting, in wire timing.
void cl04fl_spend(controller_t *controller, const device_io_t *io, nanos_t time);

// These send nothing if Flag1 turns the signal off.
void cl04fl_report_address(controller_t *controller, device_io_t *io, int side);
void cl04fl_send(controller_t *controller, device_io_t *io, signal_t signal, const char *name,
                 const uint8_t *bytes, size_t size);
void cl04fl_send_byte(controller_t *controller, device_io_t *io, signal_t signal, const char *name,
                      int byte);

// attributes.c: what presses and timers do.

// Makes `block` the switch's active one, restarts its timer and shows the image at `address`.
void cl04fl_activate(controller_t *controller, nanos_t now, int side, uint16_t address,
                     block_t block);
void cl04fl_set_temporary_timer(controller_t *controller, nanos_t now, int side, nanos_t period);
void cl04fl_set_executing(controller_t *controller, nanos_t now, bool executing);

// Stops or resumes the switch's timer, as its contact and execution require.
void cl04fl_gate_timer(controller_t *controller, nanos_t now, int side);
void cl04fl_act_on_press(controller_t *controller, device_io_t *io, int side);
void cl04fl_act_on_expiry(controller_t *controller, device_io_t *io, int side);

// frame_rate.c: called after each expiry, with the period that has just ended.
void cl04fl_check_frame_rate(session_t *session, device_io_t *io, int side, nanos_t period,
                             bool moved_other);

// hints.c
void cl04fl_hints(const void *state, nanos_t now, hint_sink_t *sink);
void cl04fl_note_light(controller_t *controller, nanos_t now, int side);

// card_access.c. Each failure is reported to the host.
bool cl04fl_card_responds(controller_t *controller, device_io_t *io);
record_status_t cl04fl_read_card(controller_t *controller, device_io_t *io, uint16_t area,
                                 uint16_t address, const uint8_t **data);
bool cl04fl_write_card(controller_t *controller, device_io_t *io, uint16_t area, uint16_t address,
                       const uint8_t *data);

// Leaves `block` alone unless one is found.
record_status_t cl04fl_read_block(controller_t *controller, device_io_t *io, uint16_t address,
                                  block_t *block);

// NULL on failure. An empty address reads as black, and raises `empty-slot` unless it may be so.
const uint8_t *cl04fl_read_image(controller_t *controller, device_io_t *io, uint16_t address,
                                 bool may_be_empty);

// display.c: what the firmware sends to the chips.
extern const ssd1331_panel_t cl04fl_panel;

void cl04fl_init_chip(controller_t *controller, nanos_t now, int side, uint8_t brightness);
void cl04fl_screens_changed(controller_t *controller, device_io_t *io);

// Sends to both chips, whatever their lock. It tells nobody of the change.
void cl04fl_command_chips(controller_t *controller, nanos_t now, const uint8_t *bytes, size_t size);
void cl04fl_set_display(controller_t *controller, device_io_t *io, uint8_t opcode);
void cl04fl_set_brightness(controller_t *controller, device_io_t *io, uint8_t level);
void cl04fl_draw_image(controller_t *controller, device_io_t *io, int side, const uint8_t *image);
void cl04fl_draw_rows(controller_t *controller, device_io_t *io, int side, int first, int count);
void cl04fl_draw_text(controller_t *controller, device_io_t *io, int side, int x, int y,
                      const uint8_t *text, int length);
void cl04fl_draw_brightness_screen(controller_t *controller, device_io_t *io, int side);
