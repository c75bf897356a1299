// Follows each switch's clicks, and gives the likely causes of a failure.
#include "devices/cy7151/cy7151.h"

// A closure shorter than this, this near another, is the contact's chatter and no click.
#define CHATTER_LENGTH MILLISECONDS(10)
#define CHATTER_REACH MILLISECONDS(50)

void cy7151_note_edge(cy7151_node_t *node, nanos_t now)
{
    cy7151_clicks_t *clicks = &node->clicks;
    if (node->pressed) {
        clicks->pressed_at = now;
        clicks->is_seen = false;
        return;
    }
    nanos_t length = now - clicks->pressed_at;
    bool is_chatter = length < CHATTER_LENGTH && clicks->released.happened &&
                      clicks->pressed_at - clicks->released.time < CHATTER_REACH;
    clicks->released = moment_at(now);
    if (clicks->is_seen || is_chatter || node->dead)
        return;
    clicks->missed = moment_at(clicks->pressed_at);
    clicks->missed_length = length;
    clicks->missed_before_polls = !clicks->polled.happened;
}

void cy7151_note_poll(cy7151_node_t *node, nanos_t now)
{
    cy7151_clicks_t *clicks = &node->clicks;
    clicks->polled = moment_at(now);
    clicks->is_seen = node->pressed;
    if (clicks->is_seen && clicks->missed_length < CHATTER_LENGTH &&
        clicks->pressed_at - clicks->missed.time < CHATTER_REACH)
        clicks->missed.happened = false;
}

static void hint_at_click(const cy7151_clicks_t *clicks, int screen, hint_sink_t *sink)
{
    const char *when = "fell between two polls";
    const char *fix = "poll more often, or hold the key longer";
    if (clicks->missed_before_polls) {
        when = "came before the first poll";
        fix = "wait for a get-switch command before clicking";
    } else if (clicks->polled.time <= clicks->missed.time) {
        when = "came after the last poll";
    }
    hint(sink, HINT_KEY, screen, clicks->missed.time,
         "a click of %.3g s %s (T), so the host never saw it; %s",
         (double)clicks->missed_length / (double)SECONDS(1), when, fix);
}

void cy7151_hints(const void *state, nanos_t now, hint_sink_t *sink)
{
    (void)now;
    const cy7151_t *bus = state;
    for (int screen = 0; screen < bus->config.node_count; screen++) {
        const cy7151_node_t *node = &bus->nodes[screen];
        if (node->clicks.missed.happened && !cy7151_assumes(&bus->config, CY7151_CLICK_IS_LATCHED))
            hint_at_click(&node->clicks, screen, sink);
        if (node->unheard.happened)
            hint(sink, HINT_KEY, screen, node->unheard.time,
                 "a packet went unheard, since the node was still booting or saving an image; "
                 "repeat a packet that gets no reply");
        if (node->dead)
            hint(sink, HINT_KEY, screen, node->light_set_at,
                 "the dead_node fault made it deaf, silent and dark; clear the fault");
        else if (!node->on)
            hint(sink, HINT_SCREEN, screen, node->light_set_at, "the display is off; send d1");
        else if (node->brightness == 0)
            hint(sink, HINT_SCREEN, screen, node->light_set_at,
                 "the display is dimmed almost to nothing; send a brightness above B00");
        if (node->image_lost.happened)
            hint(sink, HINT_SCREEN, screen, node->image_lost.time,
                 "a power-up showed slot 000 in place of an image that was never saved; send it "
                 "again, or save it with S000");
    }
}
