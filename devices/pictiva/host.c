// The host's side: set the chip up, write the picture, perhaps read it back, and light it.
#include <string.h>

#include "devices/pictiva/pictiva.h"

enum { MOST_BYTES = SSD0323_COLUMNS * SSD0323_ROWS };

static void send_frame(exchange_sink_t *sink, const char *purpose, uint8_t tag,
                       const uint8_t *bytes, size_t count)
{
    uint8_t frame[BRIDGE_HEADER_SIZE + MOST_BYTES] = {tag, (uint8_t)(count >> 8), (uint8_t)count};
    memcpy(frame + BRIDGE_HEADER_SIZE, bytes, count);
    sink->add(sink, &(exchange_t){purpose, frame, BRIDGE_HEADER_SIZE + count});
}

// A whole picture has brought the pointer back to the window's start.
static void read_back(exchange_sink_t *sink, const uint8_t *dummy_and_data, size_t count)
{
    uint8_t frame[] = {BRIDGE_READ, (uint8_t)(count >> 8), (uint8_t)count};
    sink->add(sink, &(exchange_t){"reading the picture back", frame, sizeof frame, dummy_and_data,
                                  count, MILLISECONDS(100), .ignored = 1});
}

static void put_picture(const void *config, int screen, int slot, const uint8_t *rgb, bool verify,
                        exchange_sink_t *sink)
{
    (void)screen;
    (void)slot;
    static const uint8_t resync[] = {PICTIVA_RESYNC}, display_on[] = {0xAF};
    const pictiva_panel_t *panel = pictiva_panel(config);
    uint8_t dummy_and_data[1 + MOST_BYTES] = {0};
    size_t size = pictiva_encode(config, rgb, dummy_and_data + 1);
    send_frame(sink, "ending any open command", BRIDGE_COMMANDS, resync, sizeof resync);
    send_frame(sink, "setting the panel up", BRIDGE_COMMANDS, panel->setup, panel->setup_size);
    send_frame(sink, "sending the picture", BRIDGE_DATA, dummy_and_data + 1, size);
    if (verify)
        read_back(sink, dummy_and_data, 1 + size);
    send_frame(sink, "lighting the panel", BRIDGE_COMMANDS, display_on, sizeof display_on);
}

// Setting the window again brings the pointer back to its start, even after a lost byte.
static void redraw(const void *config, int screen, const uint8_t *rgb, exchange_sink_t *sink)
{
    enum { WINDOW_SIZE = 6 }; // the last bytes of the set-up
    (void)screen;
    const pictiva_panel_t *panel = pictiva_panel(config);
    uint8_t data[MOST_BYTES];
    send_frame(sink, "setting the window", BRIDGE_COMMANDS,
               panel->setup + panel->setup_size - WINDOW_SIZE, WINDOW_SIZE);
    send_frame(sink, "sending the picture", BRIDGE_DATA, data, pictiva_encode(config, rgb, data));
}

// It has no mishaps: the real panel is on a parallel bus, which loses nothing.
const host_protocol_t pictiva_host = {
    .put_picture = put_picture,
    .redraw = redraw,
    .recovery_silence = MILLISECONDS(2 * BRIDGE_TIMEOUT_MS),
};
