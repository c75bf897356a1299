#include "sim/app/probe/wording.h"

#include "sim/base/memory.h"

// The number goes between the two parts, if there are two.
typedef struct {
    const char *before, *after;
} phrase_t;

static const phrase_t deeds[DEED_COUNT] = {
    [DEED_WATCH] = {"Watch screen ", " while you press Enter"},
    [DEED_CLICK] = {"Click key ", ", then press Enter"},
    [DEED_CLICK_SOON] = {"Press Enter, and about a second later click key ", " once"},
    [DEED_HOLD] = {"Hold key ", " down, and press Enter"},
    [DEED_HOLD_BOTH_SOON] = {"Press Enter, then hold both keys down until told to let go"},
    [DEED_LET_GO] = {"Let go, then press Enter"},
    [DEED_CONFIRM_CLICK] = {"Press Enter if you clicked key ", " once, within two seconds"},
    [DEED_POWER_CYCLE] = {"Switch the board off and on again, or replug it, then press Enter"},
    [DEED_POWER_ON_NOW] = {"Switch the board off, and press Enter just as you switch it on again"},
    [DEED_EJECT] = {"Take the card out, then press Enter"},
    [DEED_INSERT] = {"Put the card back, then press Enter"},
};

static const phrase_t questions[LOOK_COUNT] = {
    [LOOK_MIDDLE] = {"What is in the middle of screen ", "?"},
    [LOOK_TOP] = {"What is along the top edge of screen ", "?"},
    [LOOK_LEFT] = {"What is along the left edge of screen ", "?"},
    [LOOK_LINES] = {"Look closely: how many separate upright lines are lit on screen ", "?"},
    [LOOK_CHANGE] = {"How did screen ", " change?"},
};

// By bit.
static const char *const sights[] = {
    "black",    "white, or lit in the panel's one colour",
    "red",      "green",
    "blue",     "random pixels",
    "one line", "two lines",
    "dimmer",   "no change",
    "brighter",
};

static void append_phrase(const phrase_t *phrase, int number, buffer_t *out)
{
    buffer_append_text(out, phrase->before);
    if (phrase->after)
        buffer_printf(out, "%d%s", number, phrase->after);
}

void wording_deed(deed_t deed, int number, buffer_t *out)
{
    append_phrase(&deeds[deed], number, out);
    buffer_append_text(out, " (s skips): ");
}

void wording_question(look_t look, int number, const unsigned *answers, buffer_t *out)
{
    append_phrase(&questions[look], number, out);
    for (int i = 0; answers[i]; i++) {
        buffer_printf(out, "\n  %d", i + 1);
        const char *joint = "  ";
        for (size_t bit = 0; bit < COUNT_OF(sights); bit++) {
            if (answers[i] >> bit & 1) {
                buffer_printf(out, "%s%s", joint, sights[bit]);
                joint = " or ";
            }
        }
    }
    buffer_append_text(out, "\nType its number (s if it is none of these): ");
}
