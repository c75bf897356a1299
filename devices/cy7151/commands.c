// The seven commands, and the replies of the nodes that carry them out.
#include <stdio.h>
#include <string.h>

#include "devices/cy7151/cy7151.h"

static void show_new_image(cy7151_t *bus, device_io_t *io, int node)
{
    bus->nodes[node].on = bus->nodes[node].on || assumed(io, CY7151_IMAGE_TURNS_ON);
    io->screen_changed(io, node);
}

static bool show_slot(cy7151_t *bus, device_io_t *io, int node)
{
    unsigned slot = bus->packet.value;
    record_status_t status = cy7151_node_load(bus, io, node, (int)slot);
    if (status == RECORD_FAILED)
        return false;
    if (status == RECORD_ABSENT)
        diagnose(io, "empty-slot",
                 "node %d shows %s, since nothing was saved in its slot %03u; send an image "
                 "with G and save it with S%03u first",
                 bus->config.nodes[node].address,
                 assumed(io, CY7151_BLANK_FLASH) ? "white" : "black", slot, slot);
    show_new_image(bus, io, node);
    return true;
}

static bool set_display(cy7151_t *bus, device_io_t *io, int node)
{
    bus->nodes[node].on = bus->packet.value == 1;
    bus->nodes[node].light_set_at = io->now;
    io->screen_changed(io, node);
    return true;
}

static bool set_brightness(cy7151_t *bus, device_io_t *io, int node)
{
    bus->nodes[node].brightness = (int)bus->packet.value;
    bus->nodes[node].brightness_was_set = true;
    if (bus->packet.value == 0)
        assumption_touch(io, CY7151_B00_IS_DARK);
    bus->nodes[node].light_set_at = io->now;
    io->screen_changed(io, node);
    return true;
}

static bool transfer_image(cy7151_t *bus, device_io_t *io, int node)
{
    const cy7151_panel_t *panel = cy7151_panel(&bus->config, node);
    size_t sent = bus->packet.value, size = cy7151_image_size(panel);
    if (sent != size)
        diagnose(io, "image-size",
                 "node %d was sent an image of %zu bytes, and its %dx%d panel takes %zu; send "
                 "G%04zXS and that many bytes",
                 bus->config.nodes[node].address, sent, panel->width, panel->height, size, size);
    memcpy(cy7151_node_image(bus, node), bus->images, min_size(sent, size));
    bus->nodes[node].slot = NO_SLOT;
    bus->nodes[node].is_unsaved = true;
    bus->nodes[node].image_lost.happened = false;
    cy7151_touch_layout(io, panel);
    show_new_image(bus, io, node);
    return true;
}

static bool save_slot(cy7151_t *bus, device_io_t *io, int node)
{
    int slot = (int)bus->packet.value;
    if (!cy7151_node_store(bus, io, node, slot, cy7151_node_image(bus, node)))
        return false;
    bus->nodes[node].slot = slot;
    bus->nodes[node].is_unsaved = false;
    bus->nodes[node].saved = (moment_t){io->wire_timing, io->now};
    return true;
}

static cy7151_payload_t product_info(cy7151_t *bus, device_io_t *io, int node)
{
    (void)io;
    const char *own = bus->config.nodes[node].firmware;
    cy7151_payload_t payload;
    snprintf(payload.text, sizeof payload.text, "%s%s",
             cy7151_panel(&bus->config, node)->product_id, own[0] ? own : bus->config.firmware);
    return payload;
}

static cy7151_payload_t switch_status(cy7151_t *bus, device_io_t *io, int node)
{
    cy7151_node_t *own = &bus->nodes[node];
    bool closed = own->pressed || (own->was_pressed && assumed(io, CY7151_CLICK_IS_LATCHED));
    own->was_pressed = false;
    cy7151_note_poll(own, io->now);
    return (cy7151_payload_t){{closed ? '1' : '0'}};
}

static const uint32_t ids[] = {
    1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, CY7151_BROADCAST, 0};

// clang-format off
#define NODE {"node", ARG_DECIMAL, 1, CY7151_BROADCAST, ids}
#define NUMBER(name, most) TAKES(NODE, {name, ARG_DECIMAL, 0, most})
#define SLOT NUMBER("slot", CY7151_LAST_SLOT)

const cy7151_command_t cy7151_commands[] = {
    {{"show-slot", "D", SLOT}, 3, 10, .takes_slot = true, .carry_out = show_slot},
    {{"set-display", "d", NUMBER("on", 1)}, 1, 10, .carry_out = set_display},
    {{"set-brightness", "B", NUMBER("level", CY7151_FULL_BRIGHTNESS)}, 2, 10,
     .carry_out = set_brightness},
    {{"transfer-image", "G", NUMBER("size", 0xFFFF)}, 4, 16, .has_image = true,
     .carry_out = transfer_image},
    {{"save-slot", "S", SLOT}, 3, 10, .takes_slot = true, .carry_out = save_slot},
    {{"get-info", "I", TAKES(NODE)}, .answer = product_info},
    {{"get-switch", "T", TAKES(NODE)}, .answer = switch_status},
};
// clang-format on

const command_table_t cy7151_command_table = COMMAND_TABLE("cy7151", cy7151_commands);

// A bit for each addressed node that finds the packet's number in range.
static unsigned accepting_nodes(const cy7151_t *bus, device_io_t *io, const cy7151_command_t *row)
{
    unsigned nodes = bus->packet.nodes, value = bus->packet.value;
    for (int node = 0; nodes >> node; node++) {
        unsigned last_slot = (unsigned)cy7151_panel(&bus->config, node)->last_slot;
        unsigned most = row->takes_slot ? last_slot : row->command.parameters[1].max;
        if (!(nodes & 1U << node) || value <= most)
            continue;
        const char *letter = row->command.opcode;
        int digits = (int)row->digits;
        diagnose(io, "bad-argument",
                 "%s (%s%0*u) is out of range for node %d; use %s%0*u to %s%0*u", row->command.name,
                 letter, digits, value, bus->config.nodes[node].address, letter, digits, 0U, letter,
                 digits, most);
        nodes &= ~(1U << node);
    }
    return nodes;
}

static void announce(const cy7151_t *bus, device_io_t *io, const cy7151_command_t *row)
{
    const parameter_t *parameters = row->command.parameters;
    command_arg_t args[] = {arg_number(&parameters[0], bus->packet.id),
                            arg_number(&parameters[1], bus->packet.value)};
    io->command(io, &row->command, args, command_parameter_count(&row->command));
    if (row->answer && bus->packet.id == CY7151_BROADCAST)
        diagnose(io, "broadcast-query",
                 "%s (%s) was sent to ID FF, which no node answers; ask each node by its address",
                 row->command.name, row->command.opcode);
}

// Every byte comes out wrong, and in the same way on every run with this seed.
static void collide(const cy7151_t *bus, device_io_t *io, uint8_t *reply, size_t size)
{
    uint64_t random = io->seed;
    for (size_t i = 0; i < size; i++)
        reply[i] ^= (uint8_t)(1 + random_next(&random) % 255);
    diagnose(io, "bus-collision",
             "the nodes that share address %u replied at once, which garbled the reply; give each "
             "node an address of its own",
             bus->packet.id);
}

void cy7151_execute(cy7151_t *bus, device_io_t *io)
{
    const cy7151_command_t *row = &cy7151_commands[bus->packet.command];
    unsigned nodes = accepting_nodes(bus, io, row);
    if (nodes == 0)
        return;
    announce(bus, io, row);

    cy7151_payload_t payload = {"OK"};
    int speakers = 0, speaker = 0;
    for (int node = 0; nodes >> node; node++) {
        if (!(nodes & 1U << node) || (row->carry_out && !row->carry_out(bus, io, node)))
            continue;
        if (speakers++ > 0)
            continue;
        speaker = node;
        if (row->answer && bus->packet.id != CY7151_BROADCAST)
            payload = row->answer(bus, io, node);
    }
    if (speakers == 0 || bus->packet.id == CY7151_BROADCAST)
        return;

    cy7151_reply_t reply = {row->answer ? "answer" : "ok", .due = io->now};
    assumption_touch(io, CY7151_REPLY_FRAMING);
    reply.size = cy7151_frame_reply(&bus->config, payload.text, reply.bytes);
    if (speakers > 1) {
        collide(bus, io, reply.bytes, reply.size);
        reply.name = "collision";
    }
    if (row->carry_out == save_slot && io->wire_timing)
        reply.due += assumed(io, CY7151_FLASH_TIME);
    if (reply.due > io->now) {
        bus->nodes[speaker].held = reply;
        bus->may_hold_replies = true;
        return;
    }
    io->transmit(io, reply.name, reply.bytes, reply.size,
                 io->wire_timing ? assumed(io, CY7151_TURNAROUND) : 0);
}
