// The host's side of the bus.
#include <stdio.h>
#include <string.h>

#include "devices/cy7151/cy7151.h"

enum { TEXT_ROOM = 16 };

// A real node's time to write its flash is not documented.
#define PATIENCE SECONDS(2)

size_t cy7151_write_packet(int id, const char *text, uint8_t *packet)
{
    packet[0] = CY7151_START;
    packet[1] = (uint8_t)id;
    packet[2] = (uint8_t)(0xFF - id);
    size_t size = CY7151_HEADER_SIZE;
    while (*text)
        packet[size++] = (uint8_t)*text++;
    return size;
}

size_t cy7151_frame_reply(const cy7151_config_t *config, const char *payload, uint8_t *reply)
{
    size_t size = cy7151_write_packet(CY7151_HOST_ID, payload, reply);
    if (cy7151_assumes(config, CY7151_REPLY_FRAMING))
        return size;
    memmove(reply, reply + CY7151_HEADER_SIZE, size - CY7151_HEADER_SIZE);
    return size - CY7151_HEADER_SIZE;
}

static void add_exchange(const cy7151_config_t *config, const char *purpose, const uint8_t *request,
                         size_t size, exchange_sink_t *sink)
{
    uint8_t ok[CY7151_REPLY_ROOM];
    size_t ok_size = cy7151_frame_reply(config, "OK", ok);
    sink->add(sink, &(exchange_t){purpose, request, size, ok, ok_size, PATIENCE});
}

static void add_command(const cy7151_config_t *config, int screen, const char *purpose,
                        const char *text, exchange_sink_t *sink)
{
    uint8_t packet[CY7151_HEADER_SIZE + TEXT_ROOM];
    add_exchange(config, purpose, packet,
                 cy7151_write_packet(config->nodes[screen].address, text, packet), sink);
}

static void light(const void *config, int screen, exchange_sink_t *sink)
{
    add_command(config, screen, "turning the display on", "d1", sink);
}

static void brighten(const void *config, int screen, exchange_sink_t *sink)
{
    add_command(config, screen, "setting the brightness", "B15", sink);
}

static void show_slot(const void *config, int screen, int slot, exchange_sink_t *sink)
{
    char text[TEXT_ROOM];
    snprintf(text, sizeof text, "D%03d", slot);
    add_command(config, screen, "showing a slot", text, sink);
}

static void poll_key(const void *settings, int screen, exchange_sink_t *sink)
{
    const cy7151_config_t *config = settings;
    uint8_t packet[CY7151_HEADER_SIZE + TEXT_ROOM], reply[CY7151_REPLY_ROOM];
    size_t size = cy7151_write_packet(config->nodes[screen].address, "T", packet);
    for (int down = 0; down <= 1; down++)
        sink->add(sink,
                  &(exchange_t){"polling the switch", packet, size, reply,
                                cy7151_frame_reply(config, down ? "1" : "0", reply), PATIENCE});
}

static void put_picture(const void *settings, int screen, int slot, const uint8_t *rgb, bool verify,
                        exchange_sink_t *sink)
{
    (void)verify; // nothing can be read back
    const cy7151_config_t *config = settings;
    const cy7151_panel_t *panel = cy7151_panel(config, screen);
    int address = config->nodes[screen].address;
    uint8_t packet[CY7151_HEADER_SIZE + TEXT_ROOM + CY7151_MAX_IMAGE_SIZE];
    char text[TEXT_ROOM];

    snprintf(text, sizeof text, "G%04XS", (unsigned)cy7151_image_size(panel));
    size_t size = cy7151_write_packet(address, text, packet);
    cy7151_encode(panel, cy7151_layout(config), rgb, packet + size);
    add_exchange(config, "sending the image", packet, size + cy7151_image_size(panel), sink);

    if (slot == NO_SLOT) {
        light(config, screen, sink);
    } else {
        snprintf(text, sizeof text, "S%03d", slot);
        add_command(config, screen, "saving the image", text, sink);
    }
}

static bool reply_is(const cy7151_config_t *config, const char *payload, const uint8_t *reply,
                     size_t size)
{
    uint8_t framed[CY7151_REPLY_ROOM];
    return cy7151_frame_reply(config, payload, framed) == size && memcmp(framed, reply, size) == 0;
}

static bool read_polled_key(const void *settings, const command_t *row, const command_arg_t *args,
                            const uint8_t *reply, size_t size, report_t *report)
{
    const cy7151_config_t *config = settings;
    bool pressed = reply_is(config, "1", reply, size);
    if (strcmp(row->opcode, "T") != 0 || !(pressed || reply_is(config, "0", reply, size)))
        return false;
    for (int node = 0; node < config->node_count; node++) {
        if ((uint32_t)config->nodes[node].address == args[0].number) {
            *report = (report_t){size, node, pressed};
            return true;
        }
    }
    return false;
}

#define SEND_AGAIN "when no reply comes, keep silent for over 100 ms and send the packet again"

const host_protocol_t cy7151_host = {
    .put_picture = put_picture,
    .show_slot = show_slot,
    .light = light,
    .brighten = brighten,
    .usual_turnaround = MILLISECONDS(1),
    .poll_key = poll_key,
    .recovery_silence = CY7151_PACKET_TIMEOUT * 3 / 2,
    .read_polled_key = read_polled_key,
    .mishaps =
        {
            .fixes =
                {
                    [MISHAP_LOST_BYTE] = SEND_AGAIN,
                    [MISHAP_LOST_REPLY] = SEND_AGAIN,
                    [MISHAP_LATE_REPLY] = "drop old replies before each packet, and after a wrong "
                                          "one keep silent for over 100 ms and send it again",
                },
            .diagnostics = (const char *const[]){"frame-timeout", "bad-address-complement",
                                                 "bad-argument", "bus-collision", "no-such-node",
                                                 "stray-bytes", "unknown-command", NULL},
        },
};
