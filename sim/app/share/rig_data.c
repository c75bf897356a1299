#include "sim/app/share/rig_data.h"

#include <string.h>

#include "sim/app/share/share.h"
#include "sim/engine/deck/decks.h"
#include "ui/link/page_data.h"

static void append_word(buffer_t *out, uint64_t word)
{
    for (int shift = 0; shift < 32; shift += 8)
        buffer_append(out, &(uint8_t){(uint8_t)(word >> shift)}, 1);
}

void rig_data_append_block(buffer_t *out, const void *bytes, size_t size)
{
    append_word(out, size);
    buffer_append(out, bytes, size);
}

typedef struct {
    page_item_t kind;
    uint32_t first, second;
    const uint8_t *bytes;
    size_t size;
} item_t;

static void append_item(buffer_t *out, const unit_t *unit, item_t item)
{
    append_word(out, item.kind);
    append_word(out, unit_info(unit)->index);
    append_word(out, item.first);
    append_word(out, item.second);
    rig_data_append_block(out, item.size ? item.bytes : (const uint8_t *)"", item.size);
}

static void append_devices(const scenario_t *scenario, buffer_t *out)
{
    append_word(out, scenario->wire_timing);
    append_word(out, scenario->seed);
    append_word(out, scenario->seed >> 32);
    append_word(out, scenario->unit_count);
    for (size_t i = 0; i < scenario->unit_count; i++) {
        const unit_spec_t *spec = &scenario->units[i];
        rig_data_append_block(out, spec->desc->type, strlen(spec->desc->type));
        rig_data_append_block(out, spec->id, strlen(spec->id));
        rig_data_append_block(out, spec->config, spec->desc->config_size);
    }
}

static bool has_room(const buffer_t *out, const unit_t *unit, problem_t *problem)
{
    return out->size <= (size_t)SHARE_MAX_MIB << 20 ||
           problem_set(problem,
                       "%s: a page holds at most %d MiB of stored pictures, and this device takes "
                       "it past that; share a smaller design or storage file",
                       unit_spec(unit)->id, SHARE_MAX_MIB);
}

static bool append_records(const unit_t *unit, buffer_t *out, problem_t *problem)
{
    store_t *store = unit_store(unit);
    record_status_t status;
    for (record_key_t key = {0}; (status = store_seek(store, &key, problem)) == RECORD_FOUND;) {
        item_t item = {ITEM_RECORD, key.area, key.index};
        if (store_read(store, key, &item.bytes, &item.size, problem) == RECORD_FAILED)
            return false;
        append_item(out, unit, item);
        if (!has_room(out, unit, problem))
            return false;
        if (++key.index == 0 && ++key.area == 0)
            return true;
    }
    return status != RECORD_FAILED;
}

// A card runs from its records alone, so its deck would only repeat their pixels.
static bool append_deck(const simulator_t *simulator, const unit_t *unit, buffer_t *out,
                        problem_t *problem)
{
    if (!decks_is_playing(simulator->decks, unit))
        return true;
    buffer_t flat = {0};
    deck_flatten(decks_deck(simulator->decks, unit), &flat);
    append_item(out, unit, (item_t){ITEM_DECK, .bytes = flat.data, .size = flat.size});
    buffer_free(&flat);
    return has_room(out, unit, problem);
}

// A design's pictures that have no slot are in no store. A deck's first ones are placed again when
// it loads, which changes nothing.
static void note_picture(void *items, const event_t *event)
{
    if (strcmp(event->name, "picture") == 0)
        append_item(items, event->unit,
                    (item_t){ITEM_PICTURE, (uint32_t)event->screen, .bytes = event->bytes,
                             .size = event->size});
}

bool rig_data_gather(simulator_t *simulator, buffer_t *out, problem_t *problem)
{
    rig_t *rig = simulator->rig;
    buffer_t pictures = {0};
    rig_listen(rig, EVENT_MASK(EVENT_STATE), note_picture, &pictures);
    bool good = simulator_start(simulator, problem);
    rig_unlisten(rig, note_picture, &pictures);

    append_devices(simulator->scenario, out);
    for (size_t i = 0; good && i < rig_unit_count(rig); i++) {
        good = append_records(rig_unit(rig, i), out, problem);
        append_item(out, rig_unit(rig, i), (item_t){ITEM_POWER_ON});
    }
    buffer_append(out, buffer_text(&pictures), pictures.size);
    buffer_free(&pictures);
    for (size_t i = 0; good && i < rig_unit_count(rig); i++)
        good = append_deck(simulator, rig_unit(rig, i), out, problem);
    return good;
}
