// Finds packets in the bytes on the bus.
#include <stdio.h>
#include <string.h>

#include "devices/cy7151/cy7151.h"

// Takes one byte. False if that byte broke the packet.
typedef bool phase_handler_t(cy7151_t *bus, device_io_t *io, uint8_t byte);

static const cy7151_command_t *command_of(const cy7151_packet_t *packet)
{
    return &cy7151_commands[packet->command];
}

static void finish(cy7151_t *bus, device_io_t *io)
{
    cy7151_execute(bus, io);
    bus->packet = (cy7151_packet_t){0};
}

static bool take_id(cy7151_t *bus, device_io_t *io, uint8_t byte)
{
    (void)io;
    bus->packet.id = byte;
    bus->packet.phase = PACKET_COMPLEMENT;
    return true;
}

static void report_absent_node(const cy7151_t *bus, device_io_t *io)
{
    char addresses[CY7151_MAX_NODES * sizeof ", 16"] = "";
    for (int node = 0; node < bus->config.node_count; node++) {
        size_t length = strlen(addresses);
        snprintf(addresses + length, sizeof addresses - length, "%s%d", node > 0 ? ", " : "",
                 bus->config.nodes[node].address);
    }
    uint8_t id = bus->packet.id;
    const char *remark = "";
    if (id == CY7151_HOST_ID)
        remark = ", which is the host's own ID";
    else if (id >= '1' && id <= '9')
        remark = ", which is an ASCII digit where a binary number belongs";
    diagnose(io, "no-such-node",
             "no node has the address %u (byte %02X)%s; use one on this bus (%s), or add the node "
             "to the rig's \"nodes\"",
             id, id, remark, addresses);
}

static bool take_complement(cy7151_t *bus, device_io_t *io, uint8_t byte)
{
    cy7151_packet_t *packet = &bus->packet;
    if (byte != 0xFF - packet->id) {
        diagnose(io, "bad-address-complement",
                 "a packet for ID %02X has %02X as its third byte; send FF minus the ID, %02X",
                 packet->id, byte, 0xFF - packet->id);
        return false;
    }
    bool present = false;
    for (int node = 0; node < bus->config.node_count; node++) {
        if (packet->id != CY7151_BROADCAST && packet->id != bus->config.nodes[node].address)
            continue;
        present = true;
        if (cy7151_node_hears(bus, io, node))
            packet->nodes |= 1U << node;
    }
    // The others cannot know that a node is absent, so they still follow its packet.
    if (!present)
        report_absent_node(bus, io);
    packet->phase = PACKET_COMMAND;
    return true;
}

static bool take_command(cy7151_t *bus, device_io_t *io, uint8_t byte)
{
    cy7151_packet_t *packet = &bus->packet;
    for (; packet->command < cy7151_command_table.row_count; packet->command++) {
        if ((uint8_t)command_of(packet)->command.opcode[0] != byte)
            continue;
        packet->phase = PACKET_DIGITS;
        if (command_of(packet)->digits == 0)
            finish(bus, io);
        return true;
    }
    diagnose(io, "unknown-command",
             "a packet for node %u has the command byte %02X; use one of the letters D, d, B, G, "
             "S, I and T, in that case",
             packet->id, byte);
    return false;
}

// 16 if it is no digit.
static unsigned digit_value(device_io_t *io, uint8_t byte)
{
    if (byte >= '0' && byte <= '9')
        return byte - (unsigned)'0';
    if (byte >= 'A' && byte <= 'F')
        return byte - (unsigned)'A' + 10;
    if (byte >= 'a' && byte <= 'f' && assumed(io, CY7151_TAKES_LOWER_CASE))
        return byte - (unsigned)'a' + 10;
    return 16;
}

static bool take_digit(cy7151_t *bus, device_io_t *io, uint8_t byte)
{
    cy7151_packet_t *packet = &bus->packet;
    const cy7151_command_t *row = command_of(packet);
    unsigned digit = digit_value(io, byte);
    if (digit >= row->radix) {
        diagnose(io, "bad-argument",
                 "%s (%s) for node %u has the byte %02X where digit %zu belongs; send %zu ASCII %s "
                 "digit%s",
                 row->command.name, row->command.opcode, packet->id, byte, packet->count + 1,
                 row->digits, row->radix == 16 ? "upper-case hex" : "decimal",
                 row->digits > 1 ? "s, with leading zeros" : "");
        return false;
    }
    packet->value = packet->value * row->radix + digit;
    if (++packet->count < row->digits)
        return true;
    if (row->has_image)
        packet->phase = PACKET_SEPARATOR;
    else
        finish(bus, io);
    return true;
}

static bool take_separator(cy7151_t *bus, device_io_t *io, uint8_t byte)
{
    cy7151_packet_t *packet = &bus->packet;
    if (byte != 'S') {
        diagnose(io, "bad-argument",
                 "transfer-image (G) for node %u has the byte %02X after its length; send the "
                 "letter S between the four hex digits and the image",
                 packet->id, byte);
        return false;
    }
    packet->phase = PACKET_DATA;
    packet->count = 0;
    if (packet->value == 0)
        finish(bus, io);
    return true;
}

static phase_handler_t *const handlers[] = {
    [PACKET_ID] = take_id,
    [PACKET_COMPLEMENT] = take_complement,
    [PACKET_COMMAND] = take_command,
    [PACKET_DIGITS] = take_digit,
    [PACKET_SEPARATOR] = take_separator,
};

// The next three return how many bytes they used.

static size_t search(cy7151_packet_t *packet, nanos_t now, const uint8_t *bytes, size_t size)
{
    const uint8_t *start = memchr(bytes, CY7151_START, size);
    if (start) {
        *packet = (cy7151_packet_t){.phase = PACKET_ID, .started_at = now};
        return (size_t)(start - bytes) + 1;
    }
    if (packet->stray_count == 0)
        packet->first_stray = bytes[0];
    packet->stray_count += size;
    return size;
}

static size_t take_image(cy7151_t *bus, device_io_t *io, const uint8_t *bytes, size_t size)
{
    cy7151_packet_t *packet = &bus->packet;
    size_t used = min_size(size, packet->value - packet->count);
    if (packet->count < bus->incoming_size)
        memcpy(bus->images + packet->count, bytes,
               min_size(used, bus->incoming_size - packet->count));
    packet->count += used;
    if (packet->count == packet->value)
        finish(bus, io);
    return used;
}

static size_t take_byte(cy7151_t *bus, device_io_t *io, uint8_t byte)
{
    if (handlers[bus->packet.phase](bus, io, byte))
        return 1;
    bus->packet = (cy7151_packet_t){.broken = true};
    return 0; // it may be the start of the next packet
}

nanos_t cy7151_packet_deadline(const cy7151_t *bus)
{
    const cy7151_packet_t *packet = &bus->packet;
    if (packet->phase == PACKET_SEARCH && packet->stray_count == 0)
        return NEVER;
    return packet->last_byte_at + cy7151_assumes(&bus->config, CY7151_PACKET_GAP);
}

void cy7151_touch_gap(const cy7151_t *bus, device_io_t *io)
{
    if (cy7151_packet_deadline(bus) != NEVER)
        assumed_above(io, CY7151_PACKET_GAP, io->now - bus->packet.last_byte_at);
}

void cy7151_receive(void *state, device_io_t *io, const uint8_t *bytes, size_t size)
{
    cy7151_t *bus = state;
    cy7151_packet_t *packet = &bus->packet;
    if (io->now - packet->last_byte_at > MILLISECONDS(1))
        cy7151_touch_gap(bus, io);
    for (size_t at = 0; at < size;) {
        if (packet->phase == PACKET_SEARCH)
            at += search(packet, io->now, bytes + at, size - at);
        else if (packet->phase == PACKET_DATA)
            at += take_image(bus, io, bytes + at, size - at);
        else
            at += take_byte(bus, io, bytes[at]);
    }
    if (size > 0)
        packet->last_byte_at = io->now;
}

void cy7151_time_out(cy7151_t *bus, device_io_t *io)
{
    unsigned gap = (unsigned)(assumed(io, CY7151_PACKET_GAP) / MILLISECONDS(1));
    const cy7151_packet_t *packet = &bus->packet;
    if (packet->phase == PACKET_DATA)
        diagnose(io, "frame-timeout",
                 "an image for node %u stopped after %zu of its %u bytes, and was dropped after "
                 "%u ms; send as many bytes as the length says, without a pause",
                 packet->id, packet->count, packet->value, gap);
    else if (packet->phase >= PACKET_DIGITS)
        diagnose(io, "frame-timeout",
                 "%s (%s) for node %u stopped after %zu of its %zu digits, and was dropped after "
                 "%u ms; send the whole packet at once, with leading zeros",
                 command_of(packet)->command.name, command_of(packet)->command.opcode, packet->id,
                 packet->count, command_of(packet)->digits, gap);
    else if (packet->phase != PACKET_SEARCH)
        diagnose(io, "frame-timeout",
                 "a packet stopped before its command, and was dropped after %u ms; send 1B, the "
                 "ID, FF minus the ID and the payload at once",
                 gap);
    else if (!packet->broken)
        diagnose(io, "stray-bytes",
                 "bytes outside any packet were skipped (%zu, starting with %02X); start each "
                 "packet with 1B, the ID and FF minus the ID, and add no line end",
                 packet->stray_count, packet->first_stray);
    bus->packet = (cy7151_packet_t){0};
}
