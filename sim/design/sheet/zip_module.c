#include "sim/design/sheet/zip_module.h"

#include "sim/base/module.h"

#define ZIP_ENTRY(name) .name = (name),

MODULE_TABLE(zip_module_t) = {.version = OLEDSIM_VERSION, ZIP_FUNCTIONS(ZIP_ENTRY)};
