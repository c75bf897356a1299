// design.json, and the flat form that it compiles to.
#include <string.h>

#include "sim/base/memory.h"
#include "sim/engine/deck/deck_player.h"
#include "sim/files/design/faces/compiled.h"
#include "tests/fuzz/targets.h"

static unit_spec_t usual_spec(const device_desc_t *desc)
{
    unit_spec_t spec = {.desc = desc, .config = (void *)desc->default_config};
    spec.screen_count = desc->list_screens(spec.config, spec.screens);
    return spec;
}

static void send_nowhere(void *context, const uint8_t *bytes, size_t size)
{
    (void)context, (void)bytes, (void)size;
}

// `replies` stands for whatever a line may bring.
static void play(const deck_t *deck, const unit_spec_t *spec, const uint8_t *replies, size_t size)
{
    deck_faces_t faces = faces_start(deck);
    deck_player_t *player = deck_player_create(spec, &faces, DEVICE_SHOWING, 0,
                                               &(deck_player_settings_t){.send = send_nowhere});
    for (size_t at = 0; at < min_size(size, 64); at++) {
        deck_player_run(player, MILLISECONDS(at * at));
        deck_player_receive(player, MILLISECONDS(at * at), replies + size - 1 - at, 1);
    }
    deck_player_destroy(player);
}

// Pictures have targets of their own, so none is opened here.
static void compile_for(const device_desc_t *desc, const uint8_t *data, size_t size)
{
    problem_t problem = {""};
    outline_t outline;
    if (!outline_parse(&outline, "design.json", data, size, &problem))
        return;
    for (outline_face_t *face = outline.faces; face < outline.faces + outline.face_count; face++) {
        free(face->icon);
        free(face->picture);
        face->icon = face->picture = NULL;
        face->label = NULL;
    }
    unit_spec_t spec = usual_spec(desc);
    compiled_t *compiled = compiled_create(&outline, &spec, &problem);
    require(compiled || problem.text[0]);
    if (!compiled)
        return;
    buffer_t flat = {0};
    deck_flatten(compiled->deck, &flat);
    deck_t *deck = deck_read(flat.data, flat.size, &spec, &problem);
    require(deck != NULL);
    play(deck, &spec, data, size);
    deck_free(deck);
    buffer_free(&flat);
    compiled_free(compiled);
}

void fuzz_design(const uint8_t *data, size_t size)
{
    for (const device_desc_t *const *desc = device_types; *desc; desc++)
        compile_for(*desc, data, size);
}

// The input lacks the pixels, which are one black image of the largest size.
void fuzz_deck(const uint8_t *data, size_t size)
{
    enum { PIXELS_SIZE = SCREEN_MAX_PIXELS * 2 };
    uint8_t *flat = allocate(size + PIXELS_SIZE, 1);
    memcpy(flat, data, size);
    for (const device_desc_t *const *desc = device_types; *desc; desc++) {
        unit_spec_t spec = usual_spec(*desc);
        problem_t problem;
        deck_t *deck = deck_read(flat, size + PIXELS_SIZE, &spec, &problem);
        if (deck)
            play(deck, &spec, data, size);
        deck_free(deck);
    }
    free(flat);
}
