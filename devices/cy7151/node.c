// One node's image and flash.
#include <string.h>

#include "devices/cy7151/cy7151.h"

enum { POWER_ON_SLOT = 0 };

// A stored format. Slots belong to an address and a panel, wherever the node is in the rig's list.
// Nodes that share both are told apart by their order.
static record_key_t slot_key(const cy7151_config_t *config, int node, int slot)
{
    const cy7151_node_config_t *own = &config->nodes[node];
    int twins_before = 0;
    for (const cy7151_node_config_t *other = config->nodes; other < own; other++)
        twins_before += other->address == own->address && other->panel == own->panel;
    return (record_key_t){(uint16_t)own->address,
                          (uint32_t)(own->panel << 16 | twins_before << 8 | slot)};
}

uint8_t *cy7151_node_image(cy7151_t *bus, int node)
{
    return bus->images + bus->nodes[node].image_offset;
}

static void show_blank(cy7151_t *bus, device_io_t *io, int node)
{
    const cy7151_panel_t *panel = cy7151_panel(&bus->config, node);
    if (panel->monochrome)
        assumption_touch(io, CY7151_ZERO_IS_LIT);
    memset(cy7151_node_image(bus, node), (int)assumed(io, CY7151_BLANK_FLASH),
           cy7151_image_size(panel));
}

record_status_t cy7151_node_load(cy7151_t *bus, device_io_t *io, int node, int slot)
{
    size_t size = cy7151_image_size(cy7151_panel(&bus->config, node));
    const uint8_t *stored = NULL;
    record_status_t status = io->read(io, slot_key(&bus->config, node, slot), size, &stored);
    if (status == RECORD_FAILED)
        return status;
    if (status == RECORD_FOUND) {
        cy7151_touch_layout(io, cy7151_panel(&bus->config, node));
        memcpy(cy7151_node_image(bus, node), stored, size);
    } else {
        show_blank(bus, io, node);
    }
    bus->nodes[node].slot = slot;
    bus->nodes[node].is_unsaved = bus->nodes[node].image_lost.happened = false;
    return status;
}

bool cy7151_node_store(const cy7151_t *bus, device_io_t *io, int node, int slot,
                       const uint8_t *image)
{
    return io->write(io, slot_key(&bus->config, node, slot), image,
                     cy7151_image_size(cy7151_panel(&bus->config, node)));
}

bool cy7151_node_hears(cy7151_t *bus, device_io_t *io, int node)
{
    cy7151_node_t *own = &bus->nodes[node];
    nanos_t start = bus->packet.started_at;
    if (own->dead)
        return false;
    if (!assumed_above(io, CY7151_BOOT_TIME, start - earlier(start, own->started_at)) &&
        !(own->saved.happened && assumed_above(io, CY7151_FLASH_TIME, start - own->saved.time)))
        return true;
    own->unheard = moment_at(start);
    return false;
}

void cy7151_node_start(cy7151_t *bus, device_io_t *io, int node)
{
    moment_t image_lost = {bus->nodes[node].is_unsaved, io->now};
    bus->nodes[node].on = assumed(io, CY7151_STARTS_ON);
    bus->nodes[node].brightness = (int)assumed(io, CY7151_FIRST_BRIGHTNESS);
    bus->nodes[node].brightness_was_set = false;
    bus->nodes[node].started_at = bus->nodes[node].light_set_at = io->now;
    bus->nodes[node].saved.happened = bus->nodes[node].was_pressed = false;
    bus->nodes[node].held.size = 0;
    if (cy7151_node_load(bus, io, node, POWER_ON_SLOT) == RECORD_FAILED) {
        show_blank(bus, io, node);
        bus->nodes[node].slot = NO_SLOT;
    }
    bus->nodes[node].image_lost = image_lost;
    io->screen_changed(io, node);
}
