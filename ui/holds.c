#include "ui/holds.h"

#include <stdlib.h>

#include "sim/base/memory.h"

holds_t holds_create(size_t unit_count, hold_edge_t *edge, void *context)
{
    return (holds_t){unit_count, allocate(unit_count, DEVICE_MAX_SCREENS), edge, context};
}

void holds_free(holds_t *holds)
{
    free(holds->keys);
    *holds = (holds_t){0};
}

void holds_set(holds_t *holds, int unit, int screen, unsigned kinds, bool held)
{
    uint8_t *key = &holds->keys[unit][screen];
    bool was_down = *key != 0;
    *key = (uint8_t)(held ? *key | kinds : *key & ~kinds);
    if (was_down != (*key != 0))
        holds->edge(holds->context, unit, screen, !was_down);
}

bool holds_release(holds_t *holds, unsigned kinds)
{
    bool any = false;
    for (size_t unit = 0; unit < holds->unit_count; unit++) {
        for (int screen = 0; screen < DEVICE_MAX_SCREENS; screen++) {
            any |= (holds->keys[unit][screen] & kinds) != 0;
            holds_set(holds, (int)unit, screen, kinds, false);
        }
    }
    return any;
}

void holds_follow(holds_t *holds, const scene_t *scene)
{
    for (size_t unit = 0; unit < holds->unit_count; unit++) {
        for (int screen = 0; screen < scene->units[unit].spec->screen_count; screen++) {
            if (!scene->units[unit].screens[screen].pressed)
                holds->keys[unit][screen] = 0;
        }
    }
}
