// The one interface to a device model.
//
// A model is a state machine in caller-owned plain data, with no pointer into itself, so a copy
// is a snapshot. It does no I/O, allocates nothing and reads no clock.
#pragma once

#include "devices/hint.h"
#include "devices/host.h"
#include "devices/io.h"
#include "devices/option.h"
#include "devices/pixels.h"

enum { DEVICE_MAX_SCREENS = 16, SCREEN_MAX_PIXELS = 128 * 128 };

// A screen and the key around it. Calls name a screen by its index in the device's list.
typedef struct {
    int number; // the n of <id>.<n>
    int width, height;
    pixel_format_t format;
    int pixel_width_um, pixel_height_um;
    bool has_key;
    int first_slot, slot_count; // where pictures can be stored; no slots is a count of 0
    uint32_t tint;              // 0xRRGGBB: the colour a one-colour panel glows; else 0
    bool bottom_up;             // its raw pictures start with the bottom row
} screen_t;

static inline size_t screen_rgb_size(const screen_t *screen)
{
    return (size_t)screen->width * (size_t)screen->height * 3;
}

typedef enum {
    VIEW_PIXELS, // as it lies on the panel, whatever the brightness or power
    VIEW_LIT,    // as an eye would see it
} view_t;

typedef struct {
    bool on;
    int brightness;      // the device's own number
    bool undrawn;        // it still holds the noise of power-up
    bool dim_from_start; // it started below full brightness, and none has been set since
    bool switched_off;   // the whole device is, until its power is cycled
    bool has_address;
    int address;
    char detail[128]; // one line for the inspector; may be empty
} screen_status_t;

// How the screens are mounted, for the window.
typedef enum {
    HOUSING_MODULES, // a small board under each screen, joined by a cable
    HOUSING_BOARD,   // one circuit board under them all
    HOUSING_CASE,    // one closed case
} housing_t;

// How a design folder's pictures find their places.
typedef enum {
    DESIGN_BY_SCREEN, // one picture a screen, shown at once
    DESIGN_BY_SLOT,   // pictures by screen and slot
    DESIGN_CARD,      // consecutive slots that all screens share, and an attribute sheet
} design_layout_t;

// The options by which a device is made to suit a design, by name. Any may be NULL.
typedef struct {
    const char *screens;     // a list with an entry for each screen
    const char *number;      // in such an entry: the screen's number
    const char *panel;       // the choice of panel: in such an entry, if there is a list
    const char *quick_start; // a flag that has the design shown at once
} design_options_t;

typedef struct {
    uint16_t vendor_id, product_id;
    const char *manufacturer, *product;
} usb_identity_t;

typedef struct {
    const char *type;  // "cl04fl"
    const char *title; // "NKK IS-CL04FL"
    uint32_t baud;     // always 8N1
    bool half_duplex;
    usb_identity_t usb;
    housing_t housing;
    design_layout_t design_layout;
    design_options_t design_options;

    const option_t *options;
    const assumption_t *assumptions; // ends with a row that has no name
    size_t config_size;              // a config starts with an assumed_t
    const void *default_config;

    const command_table_t *const *command_tables; // ends with NULL
    const char *const *diagnostics;               // every code the model raises; ends with NULL
    const host_protocol_t *host;
    const struct probe_plan *probe; // see probe.h

    // Fills up to DEVICE_MAX_SCREENS entries, and returns how many.
    int (*list_screens)(const void *config, screen_t *screens);

    size_t (*state_size)(const void *config);

    // Given zeroed state, once, before power_on.
    void (*init)(void *state, const void *config);

    // The first start and every power cycle. Held keys, dead nodes and an ejected card stay so.
    void (*power_on)(void *state, device_io_t *io);

    // Takes all the bytes. How input is split between calls at one instant never matters.
    void (*receive)(void *state, device_io_t *io, const uint8_t *bytes, size_t size);

    // When run must next be called, or NEVER. Asked after every other call.
    nanos_t (*deadline)(const void *state);

    // Does what is due at io->now. It comes before bytes that arrive at the same instant.
    void (*run)(void *state, device_io_t *io);

    void (*render)(const void *state, int screen, view_t view, uint8_t *rgb);

    // Given a zeroed status.
    void (*status)(const void *state, nanos_t now, int screen, screen_status_t *status);

    // Puts a picture in a slot (perhaps before power_on), or with NO_SLOT on the screen, lit,
    // without the wire. False if storage failed.
    bool (*place_picture)(void *state, device_io_t *io, int screen, int slot, const uint8_t *rgb);

    // The rest are optional.

    // Asked when a check has failed.
    void (*hints)(const void *state, nanos_t now, hint_sink_t *sink);

    // Called on real edges only.
    void (*key)(void *state, device_io_t *io, int screen, bool down);
    void (*host_closed)(void *state, device_io_t *io);
    void (*run_ended)(void *state, device_io_t *io); // for mistakes that no time-out will show
    void (*set_plugged)(void *state, device_io_t *io, bool plugged);
    void (*set_card)(void *state, device_io_t *io, bool inserted);

    // The part of `state` that decides how a screen looks in both views, so that a watcher can
    // know a picture again without rendering it.
    const void *(*screen_state)(const void *state, int screen, size_t *size);

    // A dead node hears nothing, says nothing and is dark.
    void (*set_dead)(void *state, device_io_t *io, int screen, bool dead);
} device_desc_t;

// Longer than any device takes to start up, to store a picture or to give up on half a command.
#define DEVICE_WORKING_TIME SECONDS(3)

// The time that a run of bytes takes on its line, at ten bits each.
static inline nanos_t device_line_time(const device_desc_t *desc, size_t bytes)
{
    return SECONDS(bytes * 10) / desc->baud;
}

// Every device type; ends with NULL.
extern const device_desc_t *const device_types[];

// These ignore letter case. NULL if there is none.
const device_desc_t *device_type_find(const char *type);
const command_t *device_command_find(const device_desc_t *desc, const char *name);
