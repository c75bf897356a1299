// The page's engine: what its JavaScript may ask of a rig. It is compiled to WebAssembly alone.
// Times are in milliseconds, and devices and screens go by their indexes.
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/engine/deck/decks.h"
#include "sim/engine/hand.h"
#include "ui/link/page_data.h"
#include "ui/link/tint.h"

#ifdef __wasm__
#define EXPORTED(name) __attribute__((export_name(#name))) page_##name
#else
#define EXPORTED(name) page_##name
#endif

enum { UNREAD_LIMIT = 4096 }; // no host reads what a device reports

static struct {
    unit_spec_t *specs;
    rig_t *rig;
    scheduler_t scheduler;
    decks_t *decks;
    hand_t *hand;
    unsigned beeps;
    problem_t problem;
} page;

typedef struct {
    const uint8_t *data;
    size_t size;
} span_t;

static span_t take(span_t *from, size_t size)
{
    span_t taken = {from->data, min_size(size, from->size)};
    from->data += taken.size;
    from->size -= taken.size;
    return taken;
}

static uint32_t take_word(span_t *from)
{
    span_t bytes = take(from, 4);
    uint32_t word = 0;
    for (size_t i = 0; i < bytes.size; i++)
        word |= (uint32_t)bytes.data[i] << 8 * i;
    return word;
}

static span_t take_block(span_t *from)
{
    return take(from, take_word(from));
}

static bool add_device(unit_spec_t *spec, span_t *from)
{
    span_t type = take_block(from), id = take_block(from), config = take_block(from);
    char name[UNIT_ID_SIZE] = "";
    memcpy(name, type.data, min_size(type.size, sizeof name - 1));
    memcpy(spec->id, id.data, min_size(id.size, sizeof spec->id - 1));
    spec->desc = device_type_find(name);
    if (!spec->desc || config.size != spec->desc->config_size)
        return problem_set(&page.problem, "its engine is from another build of oledsim");
    spec->config = duplicate(config.data, config.size);
    spec->screen_count = spec->desc->list_screens(spec->config, spec->screens);
    rig_add(page.rig, spec, store_in_memory());
    return true;
}

static bool apply_item(span_t *from)
{
    page_item_t item = take_word(from);
    unit_t *unit = rig_unit(page.rig, take_word(from));
    uint32_t first = take_word(from), second = take_word(from);
    span_t block = take_block(from);
    if (item == ITEM_RECORD)
        return store_write(unit_store(unit), (record_key_t){(uint16_t)first, second}, block.data,
                           block.size, &page.problem);
    if (item == ITEM_POWER_ON)
        unit_power_cycle(unit);
    if (item == ITEM_PICTURE)
        unit_place_picture(unit, (int)first, NO_SLOT, block.data);
    if (item != ITEM_DECK)
        return true;
    deck_t *deck = deck_read(block.data, block.size, unit_spec(unit), &page.problem);
    decks_load(page.decks, unit, deck);
    return deck != NULL;
}

static void on_beep(void *context, const event_t *event)
{
    (void)context, (void)event;
    page.beeps++;
}

static void on_edge(void *context, unit_t *unit, int screen, bool down)
{
    (void)context;
    unit_set_key(unit, screen, down);
}

static bool build(span_t from)
{
    rig_settings_t settings = {.wire_timing = take_word(&from), .unread_limit = UNREAD_LIMIT};
    settings.seed = take_word(&from);
    settings.seed |= (uint64_t)take_word(&from) << 32;
    size_t count = take_word(&from);
    page.rig = rig_create(&settings);
    page.scheduler = (scheduler_t){.rig = page.rig, .speed = 1};
    page.specs = allocate(count, sizeof *page.specs);
    for (size_t i = 0; i < count; i++) {
        if (!add_device(&page.specs[i], &from))
            return false;
    }
    page.decks = decks_create(&page.scheduler);
    page.hand = hand_create(&page.scheduler, on_edge, NULL);
    rig_listen(page.rig, EVENT_MASK(EVENT_BEEP), on_beep, NULL);
    while (from.size > 0) {
        if (!apply_item(&from))
            return false;
    }
    return true;
}

void *EXPORTED(allocate)(size_t size)
{
    return allocate(size, 1);
}

// Takes the rig's data. Returns NULL, or why it cannot start.
const char *EXPORTED(start)(uint8_t *data, size_t size)
{
    bool built = build((span_t){data, size});
    free(data);
    return built ? NULL : page.problem.text;
}

void EXPORTED(advance)(double length)
{
    nanos_t end = rig_now(page.rig) + (nanos_t)(length * 1e6);
    scheduler_poll(&page.scheduler);
    while (rig_now(page.rig) < end)
        scheduler_advance(&page.scheduler, end, SIZE_MAX);
}

// How long until anything can change, or -1 if nothing will before the next press. A player that
// only polls does not count.
double EXPORTED(rest)(void)
{
    nanos_t now = rig_now(page.rig), due = hand_is_busy(page.hand) ? now : NEVER;
    for (size_t i = 0; i < rig_unit_count(page.rig); i++) {
        const unit_t *unit = rig_unit(page.rig, i);
        if (!decks_is_idle(page.decks, unit))
            due = earlier(due, scheduler_demand(&page.scheduler).deadline);
        else if (decks_is_playing(page.decks, unit))
            continue;
        due = earlier(due, unit_next_due(unit));
    }
    return due == NEVER ? -1 : (double)(later(due, now) - now) / 1e6;
}

void EXPORTED(move_key)(size_t unit, int screen, bool down)
{
    hand_move(page.hand, rig_unit(page.rig, unit), screen, down);
}

void EXPORTED(power_cycle)(size_t unit)
{
    unit_power_cycle(rig_unit(page.rig, unit));
}

unsigned EXPORTED(beeps)(void)
{
    return page.beeps;
}

bool EXPORTED(is_switched_off)(size_t unit)
{
    return unit_status(rig_unit(page.rig, unit), 0).switched_off;
}

bool EXPORTED(is_pressed)(size_t unit, int screen)
{
    return unit_info(rig_unit(page.rig, unit))->pressed[screen];
}

unsigned EXPORTED(changes)(size_t unit, int screen)
{
    return (unsigned)unit_info(rig_unit(page.rig, unit))->changes[screen];
}

// RGBA as the window shows it, until the next call.
const uint8_t *EXPORTED(render)(size_t unit, int screen)
{
    static uint8_t rgb[SCREEN_MAX_PIXELS * 3], rgba[SCREEN_MAX_PIXELS * 4];
    const screen_t *shape = &page.specs[unit].screens[screen];
    unit_render(rig_unit(page.rig, unit), screen, VIEW_LIT, rgb);
    for (size_t i = 0; i < screen_rgb_size(shape) / 3; i++) {
        uint32_t colour = tinted(rgb + 3 * i, shape->tint);
        memcpy(rgba + 4 * i,
               (uint8_t[]){(uint8_t)(colour >> 16), (uint8_t)(colour >> 8), (uint8_t)colour, 255},
               4);
    }
    return rgba;
}

int EXPORTED(address)(size_t unit, int screen)
{
    return unit_status(rig_unit(page.rig, unit), screen).address;
}

// The index of the face that a player has put on a screen, or -1.
int EXPORTED(face)(size_t unit, int screen)
{
    const unit_t *shown = rig_unit(page.rig, unit);
    const deck_face_t *face = decks_face(page.decks, shown, screen);
    return face ? (int)(face - decks_deck(page.decks, shown)->faces) : -1;
}
