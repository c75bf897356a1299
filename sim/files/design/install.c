// Puts a design into a simulated device, without the wire.
#include "sim/files/design/internal.h"

static bool place(const design_t *design, size_t index, int slot, unit_t *unit, problem_t *problem)
{
    uint8_t rgb[SCREEN_MAX_PIXELS * 3];
    design_picture_t picture = design_picture(design, index);
    return design_picture_rgb(design, index, rgb, problem) &&
           (unit_place_picture(unit, picture.screen, slot, rgb) ||
            problem_set(problem, "%s: %s could not store it; check its storage file and the disk",
                        picture.file, unit_spec(unit)->id));
}

bool design_store_records(const design_t *design, store_t *store, problem_t *problem)
{
    for (size_t i = 0; i < design_record_count(design); i++) {
        design_record_t record = design_record(design, i);
        if (!store_write(store, record.key, record.data, record.size, problem))
            return false;
    }
    return true;
}

static bool store_all(const design_t *design, unit_t *unit, bool replace, problem_t *problem)
{
    if (replace && !store_clear(unit_store(unit), problem))
        return false;
    for (size_t i = 0; i < design_picture_count(design); i++) {
        int slot = design_picture(design, i).slot;
        if (slot != NO_SLOT && !place(design, i, slot, unit, problem))
            return false;
    }
    return design_store_records(design, unit_store(unit), problem);
}

// A node with nothing in its power-up slot would stay blank, so it is shown its first picture.
static bool needs_showing(const design_t *design, size_t index)
{
    design_picture_t picture = design_picture(design, index);
    bool is_first = index == 0 || design_picture(design, index - 1).screen != picture.screen;
    return picture.slot == NO_SLOT ||
           (design->spec.desc->design_layout == DESIGN_BY_SLOT && is_first &&
            picture.slot != design->spec.screens[picture.screen].first_slot);
}

bool design_install(design_t *design, unit_t *unit, decks_t *decks, bool replace,
                    problem_t *problem)
{
    unit_announce(unit, "design", NULL);
    // A design that stores nothing leaves alone what the device keeps, such as its ID.
    if (design->spec.desc->design_layout != DESIGN_BY_SCREEN) {
        store_t *store = unit_store(unit);
        if (!store_begin(store, problem))
            return false;
        if (!store_all(design, unit, replace, problem) || !store_commit(store, problem)) {
            store_rollback(store);
            return false;
        }
    }
    unit_power_cycle(unit);
    decks_load(decks, unit, design->compiled ? design->compiled->deck : NULL);
    if (design->compiled) {
        design->compiled->deck = NULL;
        return true;
    }
    for (size_t i = 0; i < design_picture_count(design); i++) {
        if (needs_showing(design, i) && !place(design, i, NO_SLOT, unit, problem))
            return false;
    }
    return true;
}
