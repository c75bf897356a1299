// The bus as a device: its state, screens and descriptor.
#include "devices/cy7151/cy7151.h"

#include <stdio.h>
#include <string.h>

enum { PIXEL_PITCH_UM = 210 }; // usual for such panels; the specification gives none

static int list_screens(const void *settings, screen_t *screens)
{
    const cy7151_config_t *config = settings;
    for (int node = 0; node < config->node_count; node++) {
        const cy7151_panel_t *panel = cy7151_panel(config, node);
        screens[node] = (screen_t){
            .number = config->nodes[node].address,
            .width = panel->width,
            .height = panel->height,
            .format = cy7151_pixel_format(panel, cy7151_layout(config)),
            .pixel_width_um = PIXEL_PITCH_UM,
            .pixel_height_um = PIXEL_PITCH_UM,
            .has_key = true,
            .slot_count = panel->last_slot + 1,
            .tint = panel->monochrome ? 0xFFFFFF : 0,
            .bottom_up = cy7151_layout(config).bottom_row_first,
        };
    }
    return config->node_count;
}

static size_t largest_image(const cy7151_config_t *config)
{
    size_t size = 0;
    for (int node = 0; node < config->node_count; node++)
        size = max_size(size, cy7151_image_size(cy7151_panel(config, node)));
    return size;
}

// Where a node's image starts; for the node after the last, where they all end.
static size_t image_offset(const cy7151_config_t *config, int node)
{
    size_t offset = largest_image(config);
    for (int before = 0; before < node; before++)
        offset += cy7151_image_size(cy7151_panel(config, before));
    return offset;
}

static size_t state_size(const void *settings)
{
    const cy7151_config_t *config = settings;
    return sizeof(cy7151_t) + image_offset(config, config->node_count);
}

static void init(void *state, const void *settings)
{
    cy7151_t *bus = state;
    bus->config = *(const cy7151_config_t *)settings;
    bus->incoming_size = largest_image(&bus->config);
    for (int node = 0; node < bus->config.node_count; node++)
        bus->nodes[node].image_offset = image_offset(&bus->config, node);
}

static void power_on(void *state, device_io_t *io)
{
    cy7151_t *bus = state;
    cy7151_touch_gap(bus, io);
    bus->packet = (cy7151_packet_t){0};
    for (int node = 0; node < bus->config.node_count; node++)
        cy7151_node_start(bus, io, node);
}

static nanos_t deadline(const void *state)
{
    const cy7151_t *bus = state;
    nanos_t first = cy7151_packet_deadline(bus);
    for (int node = 0; bus->may_hold_replies && node < bus->config.node_count; node++) {
        if (bus->nodes[node].held.size > 0)
            first = earlier(first, bus->nodes[node].held.due);
    }
    return first;
}

static void run(void *state, device_io_t *io)
{
    cy7151_t *bus = state;
    if (cy7151_packet_deadline(bus) <= io->now)
        cy7151_time_out(bus, io);
    for (int node = 0; node < bus->config.node_count; node++) {
        cy7151_reply_t *held = &bus->nodes[node].held;
        if (held->size > 0 && held->due <= io->now) {
            io->transmit(io, held->name, held->bytes, held->size, assumed(io, CY7151_TURNAROUND));
            held->size = 0;
        }
    }
}

static bool is_lit(const cy7151_node_t *node)
{
    return node->on && !node->dead;
}

static void render(const void *state, int screen, view_t view, uint8_t *rgb)
{
    const cy7151_t *bus = state;
    const cy7151_node_t *node = &bus->nodes[screen];
    const cy7151_panel_t *panel = cy7151_panel(&bus->config, screen);
    size_t count = (size_t)panel->width * (size_t)panel->height;
    bool is_too_dim = node->brightness == 0 && cy7151_assumes(&bus->config, CY7151_B00_IS_DARK);
    if (view == VIEW_LIT && (!is_lit(node) || is_too_dim)) {
        memset(rgb, 0, count * 3);
        return;
    }
    cy7151_decode(panel, cy7151_layout(&bus->config), bus->images + node->image_offset, rgb);
    if (view == VIEW_LIT)
        pixels_dim(rgb, count, (unsigned)node->brightness + 1, CY7151_FULL_BRIGHTNESS + 1);
}

static void status(const void *state, nanos_t now, int screen, screen_status_t *out)
{
    (void)now;
    const cy7151_t *bus = state;
    const cy7151_node_t *node = &bus->nodes[screen];
    const char *product = cy7151_panel(&bus->config, screen)->product_id;
    out->on = is_lit(node);
    out->brightness = node->brightness;
    out->dim_from_start = !node->brightness_was_set && node->brightness < CY7151_FULL_BRIGHTNESS;
    if (node->dead)
        snprintf(out->detail, sizeof out->detail, "%s, dead", product);
    else if (node->slot == NO_SLOT)
        snprintf(out->detail, sizeof out->detail, "%s, image not saved", product);
    else
        snprintf(out->detail, sizeof out->detail, "%s, slot %03d", product, node->slot);
}

static bool place_picture(void *state, device_io_t *io, int screen, int slot, const uint8_t *rgb)
{
    cy7151_t *bus = state;
    const cy7151_panel_t *panel = cy7151_panel(&bus->config, screen);
    cy7151_touch_layout(io, panel);
    if (slot != NO_SLOT) {
        uint8_t image[CY7151_MAX_IMAGE_SIZE];
        cy7151_encode(panel, cy7151_layout(&bus->config), rgb, image);
        return cy7151_node_store(bus, io, screen, slot, image);
    }
    cy7151_encode(panel, cy7151_layout(&bus->config), rgb, cy7151_node_image(bus, screen));
    bus->nodes[screen].on = true;
    bus->nodes[screen].slot = NO_SLOT;
    bus->nodes[screen].image_lost.happened = false;
    io->screen_changed(io, screen);
    return true;
}

static void key(void *state, device_io_t *io, int screen, bool down)
{
    cy7151_node_t *node = &((cy7151_t *)state)->nodes[screen];
    node->pressed = down;
    node->was_pressed |= down;
    cy7151_note_edge(node, io->now);
}

// A dead node has lost its power, so it comes back as from a power-up.
static void set_dead(void *state, device_io_t *io, int screen, bool dead)
{
    cy7151_t *bus = state;
    bus->nodes[screen].dead = dead;
    bus->nodes[screen].light_set_at = io->now;
    bus->nodes[screen].held.size = 0;
    bus->packet.nodes &= ~(1U << screen);
    if (dead)
        io->screen_changed(io, screen);
    else
        cy7151_node_start(bus, io, screen);
}

static const command_table_t *const command_tables[] = {&cy7151_command_table, NULL};

static const char *const diagnostics[] = {
    "bad-address-complement",
    "bad-argument",
    "broadcast-query",
    "bus-collision",
    "empty-slot",
    "frame-timeout",
    "image-size",
    "no-such-node",
    "stray-bytes",
    "unknown-command",
    NULL,
};

const device_desc_t cy7151_device = {
    .type = "cy7151",
    .title = "Chung Yuan CY-7151",
    .baud = 115200,
    .half_duplex = true,
    .usb = {0x0403, 0x6001, "FTDI", "FT232R USB UART"}, // a common RS-485 adapter
    .housing = HOUSING_MODULES,
    .design_layout = DESIGN_BY_SLOT,
    .design_options = {.screens = "nodes", .number = "address", .panel = "panel"},
    .options = cy7151_options,
    .assumptions = cy7151_assumptions,
    .config_size = sizeof(cy7151_config_t),
    .default_config = &cy7151_default_config,
    .command_tables = command_tables,
    .diagnostics = diagnostics,
    .host = &cy7151_host,
    .probe = &cy7151_probe,
    .list_screens = list_screens,
    .state_size = state_size,
    .init = init,
    .power_on = power_on,
    .receive = cy7151_receive,
    .deadline = deadline,
    .run = run,
    .render = render,
    .status = status,
    .place_picture = place_picture,
    .hints = cy7151_hints,
    .key = key,
    .set_dead = set_dead,
};
