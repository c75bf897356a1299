#include "sim/files/design/sheet/zip_module.h"

#include "sim/files/disk/module.h"

#define ZIP_ENTRY(name) .name = (name),

MODULE_TABLE(zip_module_t) = {.version = OLEDSIM_VERSION, ZIP_FUNCTIONS(ZIP_ENTRY)};
