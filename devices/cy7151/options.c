#include "devices/cy7151/cy7151.h"

static const char *const panels[] = {
    [CY7151_64X48] = "64x48",     [CY7151_96X64] = "96x64",    [CY7151_96X96] = "96x96",
    [CY7151_128X128] = "128x128", [CY7151_PANEL_COUNT] = NULL,
};

static const option_t node_options[] = {
    {"address", OPTION_INTEGER, offsetof(cy7151_node_config_t, address),
     "the DIP switch's address; default 1", 1, CY7151_MAX_NODES},
    {"panel", OPTION_CHOICE, offsetof(cy7151_node_config_t, panel), "the display; default 96x64",
     .choices = panels},
    {"firmware", OPTION_TEXT, offsetof(cy7151_node_config_t, firmware),
     "this node's firmware version; by default, the bus's", CY7151_FIRMWARE_SIZE,
     CY7151_FIRMWARE_SIZE},
    {0},
};

static const option_item_t node_item = {node_options, sizeof(cy7151_node_config_t),
                                        &cy7151_default_config.nodes[0],
                                        offsetof(cy7151_config_t, node_count)};

const option_t cy7151_options[] = {
    {"nodes", OPTION_LIST, offsetof(cy7151_config_t, nodes),
     "the buttons on the bus; by default, one 96x64 at address 1", 1, CY7151_MAX_NODES,
     .item = &node_item},
    {"firmware", OPTION_TEXT, offsetof(cy7151_config_t, firmware),
     "the four characters that end the reply to I; default V1.0", CY7151_FIRMWARE_SIZE,
     CY7151_FIRMWARE_SIZE},
    {0},
};

const cy7151_config_t cy7151_default_config = {
    .nodes = {{.address = 1, .panel = CY7151_96X64}},
    .node_count = 1,
    .firmware = "V1.0",
};
