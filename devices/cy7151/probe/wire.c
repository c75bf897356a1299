// Finds the nodes, experiments on the wire, and lists all the experiments in their order.
#include <stdio.h>
#include <string.h>

#include "devices/cy7151/probe/probe.h"

enum { PRODUCT_SIZE = 7, INFO_SIZE = PRODUCT_SIZE + CY7151_FIRMWARE_SIZE, MOST_FILLER = 1200 };

// Zeros, which the nodes skip, go before and after the packet.
static void send_padded(probe_t *probe, int address, size_t before, const char *text, size_t after)
{
    uint8_t bytes[MOST_FILLER + CY7151_REPLY_ROOM] = {0};
    probe->send(probe, bytes, before + cy7151_write_packet(address, text, bytes + before) + after);
}

void cy7151_send_packet(probe_t *probe, int node, const char *text)
{
    send_padded(probe, address_of(probe, node), 0, text, 0);
}

bool cy7151_hear(probe_t *probe, const char *payload, nanos_t patience)
{
    uint8_t expected[CY7151_REPLY_ROOM], actual[CY7151_REPLY_ROOM];
    size_t size = cy7151_frame_reply(config_of(probe), payload, expected);
    if (probe_read(probe, actual, size, patience) && memcmp(expected, actual, size) == 0)
        return true;
    probe_pause(probe, QUIET);
    return false;
}

bool cy7151_command(probe_t *probe, int node, const char *text)
{
    cy7151_send_packet(probe, node, text);
    return cy7151_hear(probe, "OK", PROBE_PATIENCE);
}

bool cy7151_hear_info(probe_t *probe, nanos_t patience)
{
    const cy7151_config_t *config = config_of(probe);
    const char *own = config->nodes[0].firmware;
    cy7151_payload_t info;
    snprintf(info.text, sizeof info.text, "%s%s", cy7151_panel(config, 0)->product_id,
             own[0] ? own : config->firmware);
    return cy7151_hear(probe, info.text, patience);
}

// Finding the nodes

static void add_node(probe_t *probe, int address, const uint8_t *info)
{
    cy7151_config_t *config = config_of(probe);
    cy7151_node_config_t node = {.address = address};
    while (node.panel < CY7151_PANEL_COUNT &&
           memcmp(info, cy7151_panels[node.panel].product_id, PRODUCT_SIZE) != 0)
        node.panel++;
    for (size_t i = 0; i < CY7151_FIRMWARE_SIZE; i++) {
        uint8_t letter = info[PRODUCT_SIZE + i];
        node.firmware[i] = (char)(letter >= ' ' && letter <= '~' ? letter : '?');
    }
    if (node.panel == CY7151_PANEL_COUNT) {
        probe_add_caveat(probe, "an address answered I with no known product, and is left out; "
                                "two nodes may share it");
        return;
    }
    if (config->node_count == 0)
        memcpy(config->firmware, node.firmware, sizeof node.firmware);
    if (strcmp(node.firmware, config->firmware) == 0)
        memset(node.firmware, 0, sizeof node.firmware);
    config->nodes[config->node_count++] = node;
}

static bool identify(probe_t *probe, int address)
{
    uint8_t reply[CY7151_HEADER_SIZE + INFO_SIZE] = {0};
    send_padded(probe, address, 0, "I", 0);
    if (!probe_read(probe, reply, INFO_SIZE, PROBE_PATIENCE))
        return false;
    bool framed = reply[0] == CY7151_START;
    probe_read(probe, reply + INFO_SIZE, CY7151_HEADER_SIZE, framed ? PROBE_PATIENCE : QUIET);
    int before = config_of(probe)->node_count;
    add_node(probe, address, reply + (framed ? CY7151_HEADER_SIZE : 0));
    if (config_of(probe)->node_count > before)
        probe_settle(probe, CY7151_REPLY_FRAMING, framed);
    return true;
}

// A reply does not say whose it is, so each is asked for again. If that fails, it was a late one.
static void find_nodes(probe_t *probe)
{
    config_of(probe)->node_count = 0;
    for (int address = 1, searched = 0, late = 0; address <= CY7151_MAX_NODES; address++) {
        send_padded(probe, address, 0, "I", 0);
        if (probe->receive(probe, probe->now(probe) + QUIET) < 0)
            continue;
        probe_pause(probe, QUIET);
        if (identify(probe, address) || ++late > 3)
            searched = address;
        address = searched;
    }
}

static const char *meet(probe_t *probe)
{
    probe_pause(probe, MILLISECONDS(600)); // it may have only just been switched on
    find_nodes(probe);
    if (config_of(probe)->node_count == 0)
        return "no node answered I at any address from 1 to 16";
    for (int round = 0; round < 3; round++) {
        nanos_t start = probe->now(probe);
        send_padded(probe, address_of(probe, 0), MOST_FILLER, "I", 0);
        probe->is_untimed |= cy7151_hear_info(probe, PROBE_PATIENCE) &&
                             probe->now(probe) - start < MOST_FILLER * BYTE_TIME * 3 / 4;
    }
    return NULL;
}

// On the wire

// An adapter blurs times of a millisecond, but a reply that starts while we still send is garbled.
static bool replies_within(probe_t *probe, size_t byte_times)
{
    send_padded(probe, address_of(probe, 0), 0, "I", byte_times);
    bool garbled = !cy7151_hear_info(probe, PROBE_PATIENCE);
    probe_pause(probe, QUIET);
    return garbled;
}

static void time_turnaround(probe_t *probe)
{
    if (replies_within(probe, 6))
        probe_settle(probe, CY7151_TURNAROUND, MICROSECONDS(100));
    else
        probe_settle(probe, CY7151_TURNAROUND, MILLISECONDS(replies_within(probe, 120) ? 1 : 20));
}

// A busy computer can stretch or swallow a pause, so the first result to come three times counts.
static void pause_in_a_packet(probe_t *probe)
{
    int votes[2] = {0};
    for (int round = 0; round < 20 && votes[false] < 3 && votes[true] < 3; round++) {
        nanos_t start = probe->now(probe);
        cy7151_send_packet(probe, 0, "");
        probe_pause(probe, MILLISECONDS(40));
        PROBE_SEND(probe, "I");
        bool is_fair = probe->now(probe) - start < MILLISECONDS(70);
        votes[cy7151_hear_info(probe, 2 * QUIET)] += is_fair;
    }
    if (votes[false] == 3 || votes[true] == 3)
        probe_settle(probe, CY7151_PACKET_GAP, MILLISECONDS(votes[true] == 3 ? 100 : 10));
}

// No panel's own size has a letter in it, so these images are of ten bytes.
static void send_lower_case(probe_t *probe)
{
    if (cy7151_command(probe, 0, "G000AS0123456789"))
        probe_settle(probe, CY7151_TAKES_LOWER_CASE, cy7151_command(probe, 0, "G000aS0123456789"));
}

bool cy7151_on_last_slot(probe_t *probe, char letter)
{
    char text[16];
    snprintf(text, sizeof text, "%c%03d", letter, cy7151_panel(config_of(probe), 0)->last_slot);
    return cy7151_command(probe, 0, text);
}

// The slot gets the picture that it had.
static void time_saving(probe_t *probe)
{
    nanos_t least = NEVER;
    for (int round = 0; round < 2; round++) {
        if (!cy7151_on_last_slot(probe, 'D'))
            return;
        nanos_t start = probe->now(probe);
        if (!cy7151_on_last_slot(probe, 'S'))
            return;
        least = earlier(least, probe->now(probe) - start);
    }
    probe_settle(probe, CY7151_FLASH_TIME, least);
}

static void click_unpolled(probe_t *probe)
{
    for (int poll = 0; poll < 2; poll++) {
        cy7151_send_packet(probe, 0, "T");
        probe_pause(probe, QUIET);
    }
    if (!probe_have_done(probe, CY7151_CLICK_IS_LATCHED, DEED_CLICK, 0))
        return;
    cy7151_send_packet(probe, 0, "T");
    bool latched = cy7151_hear(probe, "1", PROBE_PATIENCE);
    cy7151_send_packet(probe, 0, "T");
    if (cy7151_hear(probe, "0", PROBE_PATIENCE))
        probe_settle(probe, CY7151_CLICK_IS_LATCHED, latched);
}

static void leave(probe_t *probe)
{
    for (int node = 0; node < config_of(probe)->node_count; node++)
        cy7151_command(probe, node, "D000");
}

#define ROW(name) PROBE_ROW(CY7151_##name)

static const experiment_t experiments[] = {
    {time_turnaround, ROW(TURNAROUND), PROBE_NEEDS_TIMING},
    {pause_in_a_packet, ROW(PACKET_GAP)},
    {send_lower_case, ROW(TAKES_LOWER_CASE)},
    {time_saving, ROW(FLASH_TIME), PROBE_NEEDS_TIMING | PROBE_NEEDS_STORAGE},
    {click_unpolled, ROW(CLICK_IS_LATCHED), PROBE_NEEDS_PERSON},
    {cy7151_look_at_colours, ROW(LOW_BYTE_FIRST) | ROW(BLUE_FIRST), PROBE_NEEDS_PERSON},
    {cy7151_look_at_bits, ROW(ZERO_IS_LIT) | ROW(LOW_BIT_FIRST), PROBE_NEEDS_PERSON},
    {cy7151_look_at_rows, ROW(BOTTOM_ROW_FIRST), PROBE_NEEDS_PERSON},
    {cy7151_look_at_b00, ROW(B00_IS_DARK), PROBE_NEEDS_PERSON},
    {cy7151_draw_while_off, ROW(IMAGE_TURNS_ON), PROBE_NEEDS_PERSON},
    {cy7151_look_at_last_slot, ROW(BLANK_FLASH), PROBE_NEEDS_PERSON},
    {cy7151_cycle_power, ROW(BOOT_TIME) | ROW(STARTS_ON) | ROW(FIRST_BRIGHTNESS),
     PROBE_NEEDS_PERSON},
    {0},
};

const probe_plan_t cy7151_probe = {meet, experiments, leave};
