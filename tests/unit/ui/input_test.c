#include "ui/input.h"

#include "tests/unit/ui/stage_rig.h"
#include "tests/unit/unit.h"

static stage_rig_t rig;
static painter_t *painter;
static holds_t holds;
static controls_t controls;
static input_t input;
static buffer_t happened; // "+0" is screen 0 going down

static void on_edge(void *context, int unit, int screen, bool down)
{
    (void)context, (void)unit;
    buffer_printf(&happened, "%c%d ", down ? '+' : '-', screen);
}

static void on_action(void *context, action_t action, int unit)
{
    (void)context, (void)unit;
    buffer_printf(&happened, "%s ", actions[action].name);
}

static void set_up(void)
{
    rig = stage_rig_open("{\"type\": \"optimus\"}, {\"type\": \"pictiva\"}");
    painter = painter_create(rig.scene, &(viewport_t){900, 600, 1, true});
    holds = holds_create(2, on_edge, NULL);
    controls = (controls_t){0};
    input = (input_t){rig.scene, painter, &holds, &controls, on_action};
}

static void tear_down(void)
{
    buffer_free(&happened);
    holds_free(&holds);
    painter_destroy(painter);
    stage_rig_close(&rig);
}

static void expect(const char *wanted)
{
    ck_assert_str_eq(buffer_text(&happened), wanted);
    buffer_clear(&happened);
}

// Screens count through the whole rig.
static void mouse(Uint32 type, Uint8 button, int screen)
{
    const part_t *part = painter_layout(painter)->parts;
    while (part->kind != PART_KEY || screen-- > 0)
        part++;
    input_handle(&input, &(SDL_Event){.button = {type, .button = button, .x = part->pixels.x,
                                                 .y = part->pixels.y}});
}

static void key(Uint32 type, SDL_Keysym keysym, Uint8 repeat)
{
    input_handle(&input, &(SDL_Event){.key = {type, .repeat = repeat, .keysym = keysym}});
}

static const SDL_Keysym one = {SDL_SCANCODE_1, SDLK_1}, keypad_one = {SDL_SCANCODE_KP_1, SDLK_KP_1};

START_TEST(a_key_is_down_from_its_first_hold_to_its_last)
{
    mouse(SDL_MOUSEBUTTONDOWN, SDL_BUTTON_LEFT, 0);
    expect("+0 ");
    key(SDL_KEYDOWN, one, 0);
    key(SDL_KEYDOWN, one, 1);
    key(SDL_KEYDOWN, keypad_one, 0);
    mouse(SDL_MOUSEBUTTONDOWN, SDL_BUTTON_RIGHT, 0);
    mouse(SDL_MOUSEBUTTONUP, SDL_BUTTON_RIGHT, 0);
    mouse(SDL_MOUSEBUTTONUP, SDL_BUTTON_LEFT, 2);
    key(SDL_KEYUP, one, 0);
    mouse(SDL_MOUSEBUTTONDOWN, SDL_BUTTON_RIGHT, 0);
    expect("");
    key(SDL_KEYUP, keypad_one, 0);
    expect("-0 ");
}
END_TEST

START_TEST(losing_the_focus_releases_all_but_latches_once)
{
    mouse(SDL_MOUSEBUTTONDOWN, SDL_BUTTON_RIGHT, 2);
    mouse(SDL_MOUSEBUTTONDOWN, SDL_BUTTON_LEFT, 1);
    key(SDL_KEYDOWN, one, 0);
    input_handle(&input,
                 &(SDL_Event){.window = {SDL_WINDOWEVENT, .event = SDL_WINDOWEVENT_FOCUS_LOST}});
    expect("+2 +1 +0 -0 -1 ");
    key(SDL_KEYDOWN, one, 1);
    key(SDL_KEYUP, one, 0);
    mouse(SDL_MOUSEBUTTONUP, SDL_BUTTON_LEFT, 1);
    expect("");
}
END_TEST

START_TEST(a_second_press_makes_up_for_a_lost_release)
{
    mouse(SDL_MOUSEBUTTONDOWN, SDL_BUTTON_LEFT, 0);
    mouse(SDL_MOUSEBUTTONDOWN, SDL_BUTTON_LEFT, 1);
    expect("+0 -0 +1 ");
}
END_TEST

START_TEST(modifiers_and_layouts)
{
    key(SDL_KEYDOWN, (SDL_Keysym){SDL_SCANCODE_1, SDLK_1, KMOD_LALT}, 0);
    key(SDL_KEYDOWN, (SDL_Keysym){SDL_SCANCODE_TAB, SDLK_TAB, KMOD_LALT}, 0);
    key(SDL_KEYDOWN, (SDL_Keysym){SDL_SCANCODE_Q, SDLK_q}, 0);
    expect("");
    key(SDL_KEYDOWN, (SDL_Keysym){SDL_SCANCODE_1, SDLK_AMPERSAND}, 0); // French
    key(SDL_KEYUP, (SDL_Keysym){SDL_SCANCODE_1, SDLK_AMPERSAND, KMOD_LCTRL}, 0);
    key(SDL_KEYDOWN, (SDL_Keysym){SDL_SCANCODE_Q, SDLK_q, KMOD_LCTRL}, 0);
    key(SDL_KEYDOWN, (SDL_Keysym){SDL_SCANCODE_SPACE, SDLK_SPACE}, 0);
    key(SDL_KEYDOWN, (SDL_Keysym){SDL_SCANCODE_SPACE, SDLK_SPACE}, 1);
    expect("+0 -0 quit pause ");
    ck_assert_int_eq(shortcut_for_key(&(SDL_Keysym){SDL_SCANCODE_Q, SDLK_a}), 'A');
    ck_assert_int_eq(shortcut_for_key(&(SDL_Keysym){SDL_SCANCODE_Q, 0x439}), 'Q'); // Cyrillic
}
END_TEST

START_TEST(help_and_a_screen_with_no_key_take_no_press)
{
    mouse(SDL_MOUSEBUTTONDOWN, SDL_BUTTON_LEFT, 3);
    controls.help = true;
    mouse(SDL_MOUSEBUTTONDOWN, SDL_BUTTON_LEFT, 0);
    ck_assert(!controls.help);
    expect("");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, a_key_is_down_from_its_first_hold_to_its_last);
    tcase_add_test(tests, losing_the_focus_releases_all_but_latches_once);
    tcase_add_test(tests, a_second_press_makes_up_for_a_lost_release);
    tcase_add_test(tests, modifiers_and_layouts);
    tcase_add_test(tests, help_and_a_screen_with_no_key_take_no_press);
}
