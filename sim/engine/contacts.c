// A unit's keys, and the bounce of their contacts.
#include "sim/engine/internal.h"

static void set_contact(unit_t *unit, int screen, bool closed)
{
    contact_t *contact = &unit->core.contacts[screen];
    if (contact->closed == closed)
        return;
    contact->closed = closed;
    if (unit_model_runs(unit) && unit->desc->key)
        unit->desc->key(unit->state, unit_io(unit), screen, closed);
}

// Chatters the contacts that are due, and finds the next edge.
void contacts_run_bounce(unit_t *unit)
{
    unit->core.bounce_due = NEVER;
    for (int screen = 0; screen < unit->info.spec->screen_count; screen++) {
        contact_t *contact = &unit->core.contacts[screen];
        if (contact->edges_left > 0 && contact->next_edge <= unit_now(unit)) {
            nanos_t longest = later(contact->length / (nanos_t)(contact->count * 2), 2);
            bool settled_side = contact->edges_left-- % 2 == 1;
            set_contact(unit, screen, unit->info.pressed[screen] == settled_side);
            contact->next_edge =
                unit_now(unit) + longest - random_next(&unit->core.random) % (longest / 2);
        }
        if (contact->edges_left > 0)
            unit->core.bounce_due = earlier(unit->core.bounce_due, contact->next_edge);
    }
}

void unit_set_key(unit_t *unit, int screen, bool down)
{
    if (unit->info.pressed[screen] == down)
        return;
    unit->info.pressed[screen] = down;
    unit_emit(unit, &(event_t){EVENT_KEY, .screen = screen, .down = down});
    contact_t *contact = &unit->core.contacts[screen];
    if (contact->count > 0) {
        contact->edges_left = contact->count * 2 + 1;
        contact->next_edge = unit->core.bounce_due = unit_now(unit);
    } else {
        set_contact(unit, screen, down);
    }
    unit_run(unit);
}

void unit_set_bounce(unit_t *unit, int screen, int count, nanos_t length)
{
    contact_t *contact = &unit->core.contacts[screen];
    *contact = (contact_t){.count = count, .length = length, .closed = contact->closed};
    set_contact(unit, screen, unit->info.pressed[screen]);
    unit_run(unit);
}
