#include "sim/files/design/card/card.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/process/signals.h"
#include "sim/files/design/internal.h"
#include "sim/files/disk/files.h"
#include "sim/files/json/device_entry.h"
#include "sim/files/storage/storage.h"

static void take_contents(card_t *card)
{
    if (card->design->sheet)
        *card->sheet = *card->design->sheet;
    for (size_t i = 0; i < design_picture_count(card->design); i++)
        card->images[design_picture(card->design, i).slot] = (uint32_t)i + 1;
}

static bool read_design(card_t *card, problem_t *problem)
{
    unit_spec_t own = {0};
    bool good = design_own_spec(card->path, &own, problem);
    if (own.desc)
        card->spec = own;
    card->design = good ? design_read(card->path, &card->spec, problem) : NULL;
    if (!card->design || card->spec.desc->design_layout != DESIGN_CARD)
        return card->design != NULL;
    take_contents(card);
    return true;
}

// NULL on failure.
static const uint8_t *read_record(const card_t *card, record_key_t key, size_t size,
                                  problem_t *problem)
{
    const uint8_t *data = NULL;
    size_t found = 0;
    if (store_read(card->store, key, &data, &found, problem) == RECORD_FAILED)
        return NULL;
    if (found == size)
        return data;
    problem_set(problem,
                "%s: the card is damaged: a record of address %04X has %zu bytes, not %zu; import "
                "its design again",
                card->path, key.index, found, size);
    return NULL;
}

static bool read_storage(card_t *card, problem_t *problem)
{
    card->store = store_open(card->path, card->spec.desc->type, STORE_SCRATCH, problem);
    if (!card->store) {
        design_explain_part(card->path, problem);
        return false;
    }
    record_status_t status;
    for (record_key_t key = {CARD_AREA_IMAGES, 1};
         (status = store_seek(card->store, &key, problem)) == RECORD_FOUND; key.index++) {
        if (key.index > CARD_LAST_ADDRESS || key.area > CARD_AREA_BLOCKS)
            return problem_set(problem,
                               "%s: the card is damaged: it has a record that no card can hold; "
                               "import its design again",
                               card->path);
        if (key.area == CARD_AREA_IMAGES) {
            card->images[key.index] = 1;
            continue;
        }
        const uint8_t *bytes = read_record(card, key, CARD_BLOCK_SIZE, problem);
        if (!bytes)
            return false;
        card->sheet->blocks[key.index].present = true;
        memcpy(card->sheet->blocks[key.index].bytes, bytes, CARD_BLOCK_SIZE);
    }
    return status != RECORD_FAILED;
}

card_t *card_open(const char *path, fit_t fit, problem_t *problem)
{
    card_t *card = allocate(1, sizeof *card);
    const device_desc_t *desc = device_with_layout(DESIGN_CARD);
    card->path = path;
    card->spec = (unit_spec_t){.desc = desc, .fit = fit};
    card->spec.screen_count = desc->list_screens(desc->default_config, card->spec.screens);
    card->sheet = allocate(1, sizeof *card->sheet);
    if (!(design_is_at(path) ? read_design(card, problem) : read_storage(card, problem))) {
        card_close(card);
        return NULL;
    }
    for (unsigned address = 1; address <= CARD_LAST_ADDRESS; address++) {
        card->image_count += card->images[address] != 0;
        card->block_count += card->sheet->blocks[address].present;
    }
    return card;
}

void card_close(card_t *card)
{
    if (!card)
        return;
    design_free(card->design);
    store_close(card->store);
    device_entry_free(&card->spec);
    free(card->sheet);
    free(card);
}

bool card_has_faces(const card_t *card)
{
    return card->design && card->design->compiled;
}

size_t card_face_count(const card_t *card)
{
    return card_has_faces(card) ? card->design->compiled->outline.face_count : 0;
}

void card_warn_of_findings(const card_t *card)
{
    if (card_has_faces(card))
        findings_warn(&card->design->compiled->findings);
}

void card_check_design(design_t *design, FILE *out)
{
    if (design->compiled || design->spec.desc->design_layout != DESIGN_CARD)
        return;
    card_t *card = allocate(1, sizeof *card);
    card->design = design;
    card->sheet = allocate(1, sizeof *card->sheet);
    take_contents(card);
    card_check(card, out);
    free(card->sheet);
    free(card);
}

bool card_read_image(const card_t *card, unsigned address, picture_t *picture, problem_t *problem)
{
    *picture = picture_create(CARD_IMAGE_WIDTH, CARD_IMAGE_HEIGHT);
    bool good;
    if (card->design) {
        good = design_picture_rgb(card->design, card->images[address] - 1, picture->rgb, problem);
    } else {
        const uint8_t *raw =
            read_record(card, (record_key_t){CARD_AREA_IMAGES, address}, CARD_IMAGE_SIZE, problem);
        good = raw != NULL;
        if (good)
            pixels_decode(PIXELS_BGR565, raw, CARD_IMAGE_SIZE / 2, picture->rgb);
    }
    if (!good)
        picture_free(picture);
    return good;
}

bool card_job_goes_on(problem_t *problem)
{
    return !stop_signal_is_waiting() || problem_set(problem, "interrupted; nothing was changed");
}

void card_append_source(const card_t *card, unsigned address, buffer_t *out)
{
    if (!card->design || !card->images[address])
        return;
    char *name = design_picture_name(card->design, card->images[address] - 1);
    buffer_append_text(out, name);
    free(name);
}
