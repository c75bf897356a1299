#include "sim/engine/hints.h"

#include <string.h>

#include "sim/base/memory.h"
#include "tests/unit/devices/fixture.h"
#include "tests/unit/unit.h"

#define POLL "1B 01 FE 'T'"
#define ROW "01 01 0000 FF*192 sum8"
#define SHOW "04 01 00*194 sum8"

// Each action is bytes or a word, and 100 ms follow it. NULL `hint`: there must be none.
static const struct {
    const char *type, *actions[6], *hint;
    int screen_number; // 0: all
} cases[] = {
    {"cy7151", {POLL, "down", POLL, "up", POLL}},
    {"cy7151", {"bounce", "down", POLL, "up", POLL}},
    {"cy7151",
     {POLL, "down", "up", POLL},
     "    device.1 at 0.100 s: a click of 0.1 s fell between"},
    {"cy7151", {"bounce", POLL, "down", "up", POLL}, "fell between two polls"},
    {"cy7151", {"down", "up", POLL}, "before the first poll"},
    {"cy7151", {POLL, "down", "up"}, "after the last poll"},
    {"cy7151", {"1B 01 FE 'd0'"}, "display is off"},
    {"cy7151", {"1B 01 FE 'd0'", "1B 01 FE 'd1'"}},
    {"cy7151", {"1B 01 FE 'B00'"}, "dimmed"},
    {"cy7151", {"1B 01 FE 'G3000S' 00*12288"}, "still on the line"},
    {"cy7151", {"1B 01 FE 'G0001S' 00", "cycle"}, "never saved"},
    {"cy7151", {"1B 01 FE 'G0001S' 00", "1B 01 FE 'S000'", "cycle"}},
    {"cy7151", {"mute"}, "mute fault"},
    {"cl04fl", {"boot"}},
    {"cl04fl", {"01"}, "    device at 0.000 s: it began booting, and still is"},
    {"cl04fl", {"down"}, "one is held"},
    {"cl04fl", {"01", "boot"}, "2.6 s before it was ready"},
    {"cl04fl", {"down", "up", "boot"}, "was not reported"},
    {"cl04fl", {"boot", "26 51 69", "01"}, "    device.1, device.2 at 3.100 s: the display is off"},
    {"cl04fl", {"boot", "26 51 69", "26 51 66"}},
    {"cl04fl", {"boot", "26 51 74"}, "16 V"},
    {"cl04fl", {"boot", "2F 47 '06810082008300'"}, "dimmed to nothing"},
    {"cl04fl", {"boot", "2F 47 '01A6'"}, "hides"},
    {"cl04fl", {"boot", "27 51 '020050' 'Hi'"}},
    {"cl04fl", {"boot", "27 51 '020053' 'Hi'"}, "clipped at the right edge, by 3 pixels", 1},
    {"cl04fl", {"boot", "27 51 '020053' 'Hi'"}, NULL, 2},
    {"cl04fl", {"boot", "27 51 '020053' 'Hi'", "27 59 '4000'"}},
    {"cl04fl", {"boot", "2E 71 '0001000200FF'", "2B 56 '0001'"}, "execution was disabled"},
    {"cl04fl", {"boot", "2E 71 '0001000200FF'", "down"}, "while it is held"},
    {"cl04fl", {"boot", "2B 56 '0001'", "down", "up"}},
    {"cl04fl", {"boot", "28 56 '0001' '00'*12288", "boot"}, "changes no screen"},
    {"cl04fl", {"boot", "2A 56 '00005540000100020000'"}, "until a restart"},
    {"cl04fl", {"boot", "2A 56 '00005540000100020000' 24", "boot", "down"}, "did not send 81"},
    {"optimus", {SHOW, "02 00*195 sum8", "03 00*195 sum8"}},
    {"optimus", {"03 00*195 sum8"}, "display is off", 2},
    {"optimus", {ROW, SHOW}, "device.1 at 0.000 s: the display is off"},
    {"optimus", {ROW}, "send show (04)"},
    {"optimus", {"02 00*194"}, "195 of its 197"},
    {"pictiva", {"'C' 0001 E3"}},
    {"pictiva", {"'D' 0001 FF"}, "display is off"},
    {"pictiva", {"'C' 0001 AF 'D' 0001 FF"}},
    {"pictiva", {"'C' 0001 AF", "'C' 0002 8100 'D' 0001 FF"}, "0.100 s: the display is dimmed"},
    {"pictiva", {"'C' 0004 AF 15303F 'D' 0001 FF"}, "clipped"},
    {"pictiva", {"'C' 0002 1500"}, "more arguments"},
};

static void act(fixture_t *fixture, const char *action)
{
    if (strcmp(action, "down") == 0 || strcmp(action, "up") == 0)
        unit_set_key(fixture->unit, 0, action[0] == 'd');
    else if (strcmp(action, "bounce") == 0)
        unit_set_bounce(fixture->unit, 0, 3, MILLISECONDS(10));
    else if (strcmp(action, "boot") == 0)
        fixture_wait(fixture, SECONDS(3));
    else if (strcmp(action, "cycle") == 0)
        unit_power_cycle(fixture->unit);
    else if (strcmp(action, "mute") == 0)
        unit_set_mute(fixture->unit, true);
    else
        fixture_send(fixture, action);
    fixture_wait(fixture, MILLISECONDS(100));
}

START_TEST(a_likely_cause_is_told_only_where_it_holds)
{
    fixture_t *fixture = fixture_open(device_type_find(cases[_i].type), NULL, NULL, true, 0);
    for (const char *const *action = cases[_i].actions; *action; action++)
        act(fixture, *action);
    buffer_t hints = {0};
    unit_append_hints(fixture->unit, cases[_i].screen_number - 1, &hints);
    ck_assert_msg(cases[_i].hint ? strstr(buffer_text(&hints), cases[_i].hint) != NULL
                                 : hints.size == 0,
                  "the hints are: %s", buffer_text(&hints));
    buffer_free(&hints);
    fixture_close(fixture);
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_likely_cause_is_told_only_where_it_holds, 0, COUNT_OF(cases));
}
