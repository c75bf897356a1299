#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/engine/deck/deck_player.h"
#include "sim/engine/rig.h"
#include "tests/unit/unit.h"

enum { FRAME_SIZE = 197 };

static unit_spec_t optimus(void)
{
    unit_spec_t spec = {.id = "mini", .desc = device_type_find("optimus")};
    spec.config = (void *)spec.desc->default_config;
    spec.screen_count = spec.desc->list_screens(spec.config, spec.screens);
    return spec;
}

// A white face on each key.
static deck_t *white_deck(const unit_spec_t *spec)
{
    deck_t *deck = allocate(1, sizeof *deck);
    *deck = (deck_t){.start = {0, 3},
                     .faces = allocate(3, sizeof(deck_face_t)),
                     .frames = allocate(1, sizeof(deck_frame_t)),
                     .moves = allocate(3, sizeof(uint32_t)),
                     .face_count = 3,
                     .frame_count = 1,
                     .move_count = 3};
    for (uint32_t i = 0; i < 3; i++) {
        deck->faces[i] = (deck_face_t){.screen = i, .frames = {0, 1}, .press = {i, 1}};
        deck->moves[i] = i;
    }
    while (deck->pixels.size < deck_image_size(spec->screens))
        buffer_append(&deck->pixels, "\xFF", 1);
    buffer_append(&deck->texts, "white", sizeof "white");
    return deck;
}

START_TEST(the_flat_form_reads_back_and_a_damaged_one_is_refused)
{
    unit_spec_t spec = optimus();
    deck_t *deck = white_deck(&spec);
    buffer_t flat = {0}, again = {0};
    problem_t problem;
    deck_flatten(deck, &flat);
    ck_assert_mem_eq(flat.data, "DECK\1\0\0\0", 8);
    deck_t *read = deck_read(flat.data, flat.size, &spec, &problem);
    ck_assert_str_eq(deck_text(read, read->faces[2].name), "white");
    ck_assert_uint_eq(deck_target(read, read->faces[2].press, 2), 2);
    deck_flatten(read, &again);
    ck_assert(again.size == flat.size && memcmp(again.data, flat.data, flat.size) == 0);

    ck_assert_ptr_null(deck_read(flat.data, flat.size - 1, &spec, &problem));
    deck->frames[0].pixels = 1;
    buffer_clear(&again);
    deck_flatten(deck, &again);
    ck_assert_ptr_null(deck_read(again.data, again.size, &spec, &problem));
    spec.screen_count = 2;
    ck_assert_ptr_null(deck_read(flat.data, flat.size, &spec, &problem));
    buffer_free(&flat);
    buffer_free(&again);
    deck_free(read);
    deck_free(deck);
}
END_TEST

static void send_bytes(void *unit, const uint8_t *bytes, size_t size)
{
    unit_send(unit, bytes, size);
}

static void count_diagnostic(void *count, const event_t *event)
{
    (void)event;
    ++*(int *)count;
}

START_TEST(a_player_finds_an_optimus_at_any_byte_of_a_frame)
{
    unit_spec_t spec = optimus();
    deck_t *deck = white_deck(&spec);
    deck_faces_t faces = faces_start(deck);
    for (size_t sent = 0; sent < FRAME_SIZE; sent++) {
        rig_t *rig = rig_create(&(rig_settings_t){.unread_limit = 64});
        unit_t *unit = rig_add(rig, &spec, store_in_memory());
        int diagnostics = 0;
        rig_listen(rig, EVENT_MASK(EVENT_DIAGNOSTIC), count_diagnostic, &diagnostics);
        unit_power_cycle(unit);
        unit_send(unit, (uint8_t[FRAME_SIZE]){1, 1}, sent);
        deck_player_t *player =
            deck_player_create(&spec, &faces, DEVICE_UNKNOWN, 0,
                               &(deck_player_settings_t){.context = unit, .send = send_bytes});
        while (deck_player_due(player) < MILLISECONDS(200)) {
            rig_advance(rig, deck_player_due(player));
            deck_player_run(player, rig_now(rig));
            deck_player_receive(player, rig_now(rig), unit_unread(unit)->data,
                                unit_unread(unit)->size);
            buffer_clear(unit_unread(unit));
        }
        ck_assert_msg(unit_status(unit, 0).on && deck_player_is_idle(player), "%zu bytes", sent);
        ck_assert_int_eq(diagnostics, sent > 0); // for the frame that was left half sent
        deck_player_destroy(player);
        rig_destroy(rig);
    }
    deck_free(deck);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_flat_form_reads_back_and_a_damaged_one_is_refused);
    tcase_add_test(tests, a_player_finds_an_optimus_at_any_byte_of_a_frame);
}
