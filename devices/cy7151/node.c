// One node's image and flash.
#include <string.h>

#include "devices/cy7151/cy7151.h"

enum { ERASED_FLASH = 0xFF, POWER_ON_SLOT = 0 };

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

record_status_t cy7151_node_load(cy7151_t *bus, device_io_t *io, int node, int slot)
{
    size_t size = cy7151_image_size(cy7151_panel(&bus->config, node));
    const uint8_t *stored = NULL;
    record_status_t status = io->read(io, slot_key(&bus->config, node, slot), size, &stored);
    if (status == RECORD_FAILED)
        return status;
    if (status == RECORD_FOUND)
        memcpy(cy7151_node_image(bus, node), stored, size);
    else
        memset(cy7151_node_image(bus, node), ERASED_FLASH, size);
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

void cy7151_node_start(cy7151_t *bus, device_io_t *io, int node)
{
    moment_t image_lost = {bus->nodes[node].is_unsaved, io->now};
    bus->nodes[node].on = true;
    bus->nodes[node].brightness = CY7151_FULL_BRIGHTNESS;
    if (cy7151_node_load(bus, io, node, POWER_ON_SLOT) == RECORD_FAILED) {
        memset(cy7151_node_image(bus, node), ERASED_FLASH,
               cy7151_image_size(cy7151_panel(&bus->config, node)));
        bus->nodes[node].slot = NO_SLOT;
    }
    bus->nodes[node].image_lost = image_lost;
    io->screen_changed(io, node);
}
