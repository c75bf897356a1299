#include "sim/system/pty/port_set.h"

#include <stdlib.h>

#include "sim/base/memory.h"

port_set_t port_set_create(size_t port_count)
{
    return (port_set_t){.members = allocate(port_count, sizeof(size_t)),
                        .places = allocate(port_count, sizeof(size_t))};
}

void port_set_free(port_set_t *set)
{
    free(set->members);
    free(set->places);
}

bool port_set_has(const port_set_t *set, size_t port)
{
    return set->places[port] > 0;
}

void port_set_put(port_set_t *set, size_t port, bool member)
{
    if (member == port_set_has(set, port))
        return;
    if (member) {
        set->members[set->count++] = port;
        set->places[port] = set->count;
        return;
    }
    size_t last = set->members[--set->count];
    set->members[set->places[port] - 1] = last;
    set->places[last] = set->places[port];
    set->places[port] = 0;
}

size_t port_set_take(port_set_t *set)
{
    size_t port = set->members[set->count - 1];
    port_set_put(set, port, false);
    return port;
}
