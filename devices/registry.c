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
