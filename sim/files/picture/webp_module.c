#include "sim/files/picture/webp_module.h"

#include "sim/files/disk/module.h"

#define WEBP_ENTRY(name) .name = (name),

MODULE_TABLE(webp_module_t) = {.version = OLEDSIM_VERSION, WEBP_FUNCTIONS(WEBP_ENTRY)};
