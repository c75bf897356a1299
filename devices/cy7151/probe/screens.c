// Experiments that a person must look at.
#include <stdio.h>

#include "devices/cy7151/probe/probe.h"

// The first half of the image repeats the two bytes of `first`, and the rest those of `second`.
static bool draw(probe_t *probe, int node, unsigned first, unsigned second)
{
    uint8_t packet[CY7151_REPLY_ROOM + CY7151_MAX_IMAGE_SIZE];
    char text[16];
    size_t size = cy7151_image_size(cy7151_panel(config_of(probe), node));
    snprintf(text, sizeof text, "G%04XS", (unsigned)size);
    size_t start = cy7151_write_packet(address_of(probe, node), text, packet);
    for (size_t i = 0; i < size; i++)
        packet[start + i] = (uint8_t)((i < size / 2 ? first : second) >> (i % 2 ? 0 : 8));
    probe->send(probe, packet, start + size);
    return cy7151_hear(probe, "OK", size * BYTE_TIME + PROBE_PATIENCE);
}

static bool show(probe_t *probe, int node, unsigned first, unsigned second)
{
    return draw(probe, node, first, second) && cy7151_command(probe, node, "B15") &&
           cy7151_command(probe, node, "d1");
}

// A node of that kind; or -1, and then the row cannot matter.
static int find_panel(probe_t *probe, int row, bool monochrome)
{
    for (int node = 0; node < config_of(probe)->node_count; node++) {
        if (cy7151_panel(config_of(probe), node)->monochrome == monochrome)
            return node;
    }
    probe_leave_open(probe, row, probe_no_difference);
    return -1;
}

void cy7151_look_at_colours(probe_t *probe)
{
    find_panel(probe, CY7151_BLUE_FIRST, false);
    int node = find_panel(probe, CY7151_LOW_BYTE_FIRST, false);
    if (node < 0 || !show(probe, node, 0x07E0, 0x07E0))
        return;
    probe_look(probe, CY7151_LOW_BYTE_FIRST, LOOK_MIDDLE, node,
               ANSWERS(SEEN_GREEN, SEEN_RED | SEEN_BLUE));
    unsigned high_bits = probe_value(probe, CY7151_LOW_BYTE_FIRST) ? 0x00F8 : 0xF800;
    if (!probe_knows(probe, CY7151_LOW_BYTE_FIRST))
        probe_leave_open(probe, CY7151_BLUE_FIRST, probe_skipped);
    else if (draw(probe, node, high_bits, high_bits))
        probe_look(probe, CY7151_BLUE_FIRST, LOOK_MIDDLE, node, ANSWERS(SEEN_RED, SEEN_BLUE));
}

void cy7151_look_at_bits(probe_t *probe)
{
    find_panel(probe, CY7151_LOW_BIT_FIRST, true);
    int node = find_panel(probe, CY7151_ZERO_IS_LIT, true);
    if (node < 0 || !show(probe, node, 0, 0))
        return;
    probe_look(probe, CY7151_ZERO_IS_LIT, LOOK_MIDDLE, node, ANSWERS(SEEN_BLACK, SEEN_LIT));
    if (!probe_knows(probe, CY7151_ZERO_IS_LIT)) {
        probe_leave_open(probe, CY7151_LOW_BIT_FIRST, probe_skipped);
        return;
    }
    // Each row has 07 E0 in its middle, whose lit bits touch only if the high bit is leftmost.
    static const uint8_t row[8] = {[3] = 0x07, 0xE0};
    uint8_t packet[CY7151_REPLY_ROOM + sizeof row * 48];
    size_t size = cy7151_write_packet(address_of(probe, node), "G0180S", packet);
    for (size_t i = 0; i < sizeof row * 48; i++)
        packet[size++] = row[i % sizeof row] ^ (probe_value(probe, CY7151_ZERO_IS_LIT) ? 0xFF : 0);
    probe->send(probe, packet, size);
    if (cy7151_hear(probe, "OK", PROBE_PATIENCE))
        probe_look(probe, CY7151_LOW_BIT_FIRST, LOOK_LINES, node,
                   ANSWERS(SEEN_ONE_LINE, SEEN_TWO_LINES));
}

// What lights the first node's pixels. False if that is not known, and then the row stays open.
static bool find_white(probe_t *probe, int row, unsigned *white)
{
    bool monochrome = cy7151_panel(config_of(probe), 0)->monochrome;
    *white = monochrome && probe_value(probe, CY7151_ZERO_IS_LIT) ? 0 : 0xFFFF;
    if (!monochrome || probe_knows(probe, CY7151_ZERO_IS_LIT))
        return true;
    probe_leave_open(probe, row, probe_skipped);
    return false;
}

void cy7151_look_at_rows(probe_t *probe)
{
    unsigned white;
    if (find_white(probe, CY7151_BOTTOM_ROW_FIRST, &white) && show(probe, 0, white, ~white))
        probe_look(probe, CY7151_BOTTOM_ROW_FIRST, LOOK_TOP, 0, ANSWERS(SEEN_LIT, SEEN_BLACK));
}

void cy7151_look_at_b00(probe_t *probe)
{
    unsigned white;
    if (find_white(probe, CY7151_B00_IS_DARK, &white) && show(probe, 0, white, white) &&
        cy7151_command(probe, 0, "B00"))
        probe_look(probe, CY7151_B00_IS_DARK, LOOK_MIDDLE, 0, ANSWERS(SEEN_LIT, SEEN_BLACK));
}

void cy7151_draw_while_off(probe_t *probe)
{
    unsigned white;
    if (find_white(probe, CY7151_IMAGE_TURNS_ON, &white) && cy7151_command(probe, 0, "B15") &&
        cy7151_command(probe, 0, "d0") && draw(probe, 0, white, white))
        probe_look(probe, CY7151_IMAGE_TURNS_ON, LOOK_MIDDLE, 0, ANSWERS(SEEN_BLACK, SEEN_LIT));
}

void cy7151_look_at_last_slot(probe_t *probe)
{
    unsigned white;
    if (!find_white(probe, CY7151_BLANK_FLASH, &white) || !cy7151_on_last_slot(probe, 'D') ||
        !cy7151_command(probe, 0, "d1"))
        return;
    probe_look(probe, CY7151_BLANK_FLASH, LOOK_MIDDLE, 0,
               white ? ANSWERS(SEEN_LIT, SEEN_BLACK) : ANSWERS(SEEN_BLACK, SEEN_LIT));
    if (probe_knows(probe, CY7151_BLANK_FLASH))
        probe_add_caveat(probe, "blank_slot holds only if the first node's last slot was unused");
}

// After power-up

static bool time_boot(probe_t *probe)
{
    nanos_t start = probe->now(probe);
    for (nanos_t asked = start; asked < start + SECONDS(5); asked = probe->now(probe)) {
        cy7151_send_packet(probe, 0, "I");
        if (cy7151_hear_info(probe, QUIET)) {
            probe_settle(probe, CY7151_BOOT_TIME, asked - start);
            return true;
        }
    }
    return false;
}

// An image may turn a display on, and slot 000 may be black. But d0 darkens only one that is on.
static void look_at_first_light(probe_t *probe, unsigned white)
{
    if (probe_knows(probe, CY7151_IMAGE_TURNS_ON) && !probe_value(probe, CY7151_IMAGE_TURNS_ON)) {
        if (draw(probe, 0, white, white))
            probe_look(probe, CY7151_STARTS_ON, LOOK_MIDDLE, 0, ANSWERS(SEEN_LIT, SEEN_BLACK));
        return;
    }
    if (!probe_have_done(probe, CY7151_STARTS_ON, DEED_WATCH, 0) || !cy7151_command(probe, 0, "d0"))
        return;
    probe_look(probe, CY7151_STARTS_ON, LOOK_CHANGE, 0, ANSWERS(SEEN_DIMMER, SEEN_NO_CHANGE));
    if (!probe_knows(probe, CY7151_STARTS_ON) || probe_value(probe, CY7151_STARTS_ON) ||
        !probe_have_done(probe, CY7151_STARTS_ON, DEED_WATCH, 0) || !cy7151_command(probe, 0, "d1"))
        return;
    if (probe->ask(probe, LOOK_CHANGE, 0, ANSWERS(SEEN_BRIGHTER, SEEN_NO_CHANGE)) != 0)
        probe_leave_open(probe, CY7151_STARTS_ON,
                         "the first node's slot 000 is black; save a picture there");
}

void cy7151_cycle_power(probe_t *probe)
{
    probe_leave_open(probe, CY7151_STARTS_ON, probe_skipped);
    probe_leave_open(probe, CY7151_FIRST_BRIGHTNESS, probe_skipped);
    unsigned white;
    if (!probe_have_done(probe, CY7151_BOOT_TIME, DEED_POWER_ON_NOW, 0) || !time_boot(probe) ||
        !find_white(probe, CY7151_STARTS_ON, &white))
        return;
    look_at_first_light(probe, white);
    if (draw(probe, 0, white, white) && cy7151_command(probe, 0, "d1") &&
        probe_have_done(probe, CY7151_FIRST_BRIGHTNESS, DEED_WATCH, 0) &&
        cy7151_command(probe, 0, "B15"))
        probe_look(probe, CY7151_FIRST_BRIGHTNESS, LOOK_CHANGE, 0,
                   ANSWERS(SEEN_NO_CHANGE, SEEN_BRIGHTER));
}
