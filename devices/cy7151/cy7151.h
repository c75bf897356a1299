// Chung Yuan CY-7151: an RS-485 bus of up to 16 OLED push-buttons, each with image flash.
//
// Every node follows every packet, so one parser stands for all of theirs. Not modelled: the wear
// of flash, the bus's termination, and the echo that some RS-485 adapters give their host.
#pragma once

#include "devices/cy7151/panel.h"
#include "devices/device.h"

enum {
    CY7151_MAX_NODES = 16,
    CY7151_START = 0x1B,
    CY7151_HOST_ID = 0x00,
    CY7151_BROADCAST = 0xFF,
    CY7151_HEADER_SIZE = 3, // the start byte, the ID and its complement
    CY7151_FIRMWARE_SIZE = 4,
    CY7151_FULL_BRIGHTNESS = 15,
};

#define CY7151_PACKET_TIMEOUT MILLISECONDS(100)

// The rows of cy7151_assumptions.
enum {
    CY7151_TURNAROUND,
    CY7151_FLASH_TIME,
    CY7151_BOOT_TIME,
    CY7151_PACKET_GAP,
    CY7151_STARTS_ON,
    CY7151_FIRST_BRIGHTNESS,
    CY7151_B00_IS_DARK,
    CY7151_IMAGE_TURNS_ON,
    CY7151_BLANK_FLASH,
    CY7151_CLICK_IS_LATCHED,
    CY7151_TAKES_LOWER_CASE,
    CY7151_REPLY_FRAMING,
    CY7151_BLUE_FIRST,
    CY7151_LOW_BYTE_FIRST,
    CY7151_BOTTOM_ROW_FIRST,
    CY7151_LOW_BIT_FIRST,
    CY7151_ZERO_IS_LIT,
};

extern const assumption_t cy7151_assumptions[];

typedef struct {
    int address;
    int panel;                               // index in cy7151_panels
    char firmware[CY7151_FIRMWARE_SIZE + 1]; // empty: the bus's
} cy7151_node_config_t;

typedef struct {
    assumed_t assumed;
    cy7151_node_config_t nodes[CY7151_MAX_NODES];
    int node_count;
    char firmware[CY7151_FIRMWARE_SIZE + 1];
} cy7151_config_t;

typedef struct {
    char text[16];
} cy7151_payload_t;

enum { CY7151_REPLY_ROOM = CY7151_HEADER_SIZE + sizeof(cy7151_payload_t) };

typedef struct {
    const char *name;
    uint8_t bytes[CY7151_REPLY_ROOM];
    size_t size; // 0: there is none
    nanos_t due;
} cy7151_reply_t;

// What the host's polls have seen of a switch.
typedef struct {
    nanos_t pressed_at, missed_length;
    moment_t released, polled, missed;
    bool is_seen, missed_before_polls;
} cy7151_clicks_t;

typedef struct {
    bool on, pressed, dead;
    int brightness;
    bool brightness_was_set;
    int slot;            // the one that the image came from or went to, or NO_SLOT
    size_t image_offset; // in the bus's `images`
    nanos_t started_at;
    moment_t saved;
    cy7151_reply_t held; // until its flash is written
    bool was_pressed;    // since the last poll

    // For hints.
    cy7151_clicks_t clicks;
    nanos_t light_set_at;
    bool is_unsaved;
    moment_t image_lost, unheard;
} cy7151_node_t;

typedef enum {
    PACKET_SEARCH,
    PACKET_ID,
    PACKET_COMPLEMENT,
    PACKET_COMMAND,
    PACKET_DIGITS,
    PACKET_SEPARATOR,
    PACKET_DATA,
} cy7151_phase_t;

typedef struct {
    cy7151_phase_t phase;
    uint8_t id;
    unsigned nodes; // a bit for each node that is addressed and has heard all of it
    size_t command; // index in cy7151_commands
    unsigned value; // the number in the payload
    size_t count;   // digits, then image bytes, so far
    bool broken;    // what is being skipped is the rest of a packet already reported
    size_t stray_count;
    uint8_t first_stray;
    nanos_t started_at, last_byte_at;
} cy7151_packet_t;

typedef struct {
    cy7151_config_t config;
    cy7151_node_t nodes[CY7151_MAX_NODES];
    cy7151_packet_t packet;
    bool may_hold_replies; // spares a look at every node after every byte
    size_t incoming_size;
    uint8_t images[]; // the image that is arriving, then each node's, as the wire carries them
} cy7151_t;

typedef struct {
    command_t command;
    size_t digits; // of its number; 0 if the command only asks
    unsigned radix;
    bool takes_slot, has_image;
    bool (*carry_out)(cy7151_t *bus, device_io_t *io, int node); // false: no reply
    cy7151_payload_t (*answer)(cy7151_t *bus, device_io_t *io, int node);
} cy7151_command_t;

// assumptions.c
cy7151_layout_t cy7151_layout(const cy7151_config_t *config);
void cy7151_touch_layout(device_io_t *io, const cy7151_panel_t *panel);

static inline uint64_t cy7151_assumes(const cy7151_config_t *config, int row)
{
    return assumed_value(cy7151_assumptions, config, row);
}

// options.c
extern const option_t cy7151_options[];
extern const cy7151_config_t cy7151_default_config;

static inline const cy7151_panel_t *cy7151_panel(const cy7151_config_t *config, int node)
{
    return &cy7151_panels[config->nodes[node].panel];
}

// packet.c
void cy7151_receive(void *state, device_io_t *io, const uint8_t *bytes, size_t size);
nanos_t cy7151_packet_deadline(const cy7151_t *bus);
void cy7151_time_out(cy7151_t *bus, device_io_t *io);
void cy7151_touch_gap(const cy7151_t *bus, device_io_t *io);

// commands.c
extern const cy7151_command_t cy7151_commands[];
extern const command_table_t cy7151_command_table;
void cy7151_execute(cy7151_t *bus, device_io_t *io); // the packet that has just ended

// node.c
uint8_t *cy7151_node_image(cy7151_t *bus, int node);
bool cy7151_node_hears(cy7151_t *bus, device_io_t *io, int node); // the packet that has begun
void cy7151_node_start(cy7151_t *bus, device_io_t *io, int node);
record_status_t cy7151_node_load(cy7151_t *bus, device_io_t *io, int node, int slot);
bool cy7151_node_store(const cy7151_t *bus, device_io_t *io, int node, int slot,
                       const uint8_t *image);

// hints.c
void cy7151_hints(const void *state, nanos_t now, hint_sink_t *sink);
void cy7151_note_edge(cy7151_node_t *node, nanos_t now);
void cy7151_note_poll(cy7151_node_t *node, nanos_t now);

// probe/
extern const struct probe_plan cy7151_probe;

// host.c
extern const host_protocol_t cy7151_host;

// These write a packet, or a node's reply as the wire carries it, and return its size.
size_t cy7151_write_packet(int id, const char *text, uint8_t *packet);
size_t cy7151_frame_reply(const cy7151_config_t *config, const char *payload, uint8_t *reply);
