#include <strings.h>

#include "devices/device.h"
#include "devices/registry.h" // made from the list in meson.build

#define DEVICE(name) extern const device_desc_t name##_device;
DEVICE_REGISTRY
#undef DEVICE

#define DEVICE(name) &name##_device,
const device_desc_t *const device_types[] = {DEVICE_REGISTRY NULL};

const device_desc_t *device_type_find(const char *type)
{
    for (const device_desc_t *const *desc = device_types; *desc; desc++) {
        if (strcasecmp((*desc)->type, type) == 0)
            return *desc;
    }
    return NULL;
}

const command_t *device_command_find(const device_desc_t *desc, const char *name)
{
    for (const command_table_t *const *table = desc->command_tables; *table; table++) {
        for (size_t i = 0; i < (*table)->row_count; i++) {
            if (strcasecmp(command_table_row(*table, i)->name, name) == 0)
                return command_table_row(*table, i);
        }
    }
    return NULL;
}
