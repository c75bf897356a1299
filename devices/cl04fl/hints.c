// The likely causes of a failure.
#include "devices/cl04fl/controller.h"

// How long after the start a host may still be failing for having sent too early.
#define EARLY_BYTES_MATTER SECONDS(15)

static const char *darkness_of(const ssd1331_t *chip)
{
    if (chip->power == SSD1331_DISPLAY_OFF)
        return "the display is off; turn it on with 26 51 66";
    if (!chip->supplied)
        return "the display's 16 V supply is off; send 26 51 69, 26 51 75 and 26 51 66";
    const char *darkness = ssd1331_darkness(chip);
    if (!darkness && chip->master_current == 0)
        return "the display is dimmed almost to nothing; raise the brightness with 27 4E";
    return darkness;
}

void cl04fl_note_light(controller_t *controller, nanos_t now, int side)
{
    moment_t *dark = &controller->session.clues.dark[side];
    if (dark->happened != (darkness_of(&controller->chips[side]) != NULL))
        *dark = (moment_t){!dark->happened, now};
}

static void hint_at_start(const controller_t *controller, nanos_t now, hint_sink_t *sink)
{
    const session_t *session = &controller->session;
    const clues_t *clues = &session->clues;
    if (session->mode == MODE_BRIGHTNESS)
        hint(sink, HINT_DEVICE, 0, clues->restarted_at,
             "it began booting, and still is: it answers nothing until 2.6 s pass with no key "
             "down%s; wait for 11, or set \"skip_boot\"",
             session->brightness_screen_ends == NEVER ? ", and one is held" : "");
    else if (clues->early_bytes.happened && now - clues->ready_at < EARLY_BYTES_MATTER)
        hint(sink, HINT_DEVICE, 0, clues->early_bytes.time,
             "bytes came while it was still booting, %.3g s before it was ready; wait for 11 "
             "before sending, or set \"skip_boot\"",
             (double)(clues->ready_at - clues->early_bytes.time) / (double)SECONDS(1));
    for (int side = LEFT; side < SIDES; side++) {
        if (clues->early_press[side].happened)
            hint(sink, HINT_KEY, side, clues->early_press[side].time,
                 "a press while it was still booting set the brightness, and was not reported; "
                 "wait for 11 before pressing");
    }
}

static void hint_at_firmware(const controller_t *controller, nanos_t now, hint_sink_t *sink)
{
    const clues_t *clues = &controller->session.clues;
    if (controller->card_out)
        hint(sink, HINT_DEVICE, 0, controller->card_moved_at,
             "the card was ejected, so no image can be stored or shown; insert it");
    if (controller->parser.phase == PARSER_WORKING)
        hint(sink, HINT_DEVICE, 0, now,
             "it is still storing an image, for another %.3g s; allow 3.5 s for a download",
             (double)(controller->busy_until - now) / (double)SECONDS(1));
    if (clues->silenced.happened)
        hint(sink, HINT_DEVICE, 0, clues->silenced.time,
             "it did not send %02X, which Flag1 (%02X) of its set-up data turns off; a flag bit of "
             "0 enables",
             clues->silenced_byte, controller->session.flag1);
    if (clues->setup_stored.happened)
        hint(sink, HINT_DEVICE, 0, clues->setup_stored.time,
             "set-up data was stored, and has no effect until a restart; send 24");
}

static void hint_at_switch(const controller_t *controller, int side, hint_sink_t *sink)
{
    const session_t *session = &controller->session;
    const clues_t *clues = &session->clues;
    const char *darkness = darkness_of(&controller->chips[side]);
    bool has_timer = session->switches[side].timer.period > 0;
    if (darkness)
        hint(sink, HINT_SCREEN, side, clues->dark[side].time, "%s", darkness);
    if (clues->clipped[side].happened)
        hint(sink, HINT_SCREEN, side, clues->clipped[side].time,
             "text was clipped at the right edge, by %d pixels; a character is 8 pixels wide and "
             "the screen 96, so start further left or send fewer",
             clues->clipped_pixels[side]);
    if (clues->stale[side].happened)
        hint(sink, HINT_SCREEN, side, clues->stale[side].time,
             "a new image was stored at the address on show, which changes no screen; show it "
             "with 2E 31 or 2E 32");
    if (!session->executing && (has_timer || clues->press_ignored[side]))
        hint(sink, HINT_KEY, side, clues->disabled_at,
             "execution was disabled, so timers stand still and presses move nothing; downloads, "
             "uploads and 2E 31 to 2E 36 all disable it, so send 26 51 65 after them");
    else if (has_timer && controller->contacts[side].down)
        hint(sink, HINT_KEY, side, clues->pressed_at[side],
             "the switch was pressed, and its timer stands still while it is held; release it");
}

void cl04fl_hints(const void *state, nanos_t now, hint_sink_t *sink)
{
    const controller_t *controller = state;
    if (controller->session.mode == MODE_OFF) {
        hint(sink, HINT_DEVICE, 0, controller->session.clues.switched_off_at,
             "holding both switches turned it off; cycle its power");
        return;
    }
    hint_at_start(controller, now, sink);
    hint_at_firmware(controller, now, sink);
    for (int side = LEFT; side < SIDES; side++)
        hint_at_switch(controller, side, sink);
}
