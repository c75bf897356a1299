#include "ui/look.h"

// A single byte or the briefest tap must last long enough to be seen.
#define LIGHT_TIME MILLISECONDS(80)
#define TAP_TIME MILLISECONDS(60)

// Text that changes faster than this cannot be read, and is slow to draw.
#define INSPECTOR_PERIOD MILLISECONDS(100)

static unsigned flag_if(bool condition, unsigned flag)
{
    return condition ? flag : 0;
}

static bool glowing(look_t *look, int which, uint64_t count, nanos_t length, nanos_t now)
{
    afterglow_t *glow = &look->glows[which];
    if (glow->started && glow->count != count)
        glow->until = now + length;
    glow->started = true;
    glow->count = count;
    if (glow->until > now)
        look->until = earlier(look->until, glow->until);
    return glow->until > now;
}

static void update_device_part(look_t *look, const part_t *part, const scene_unit_t *unit,
                               const controls_t *controls, nanos_t now)
{
    const scene_screen_t *screen = &unit->screens[part->screen];
    if (part->kind == PART_KEY) {
        bool tapped = glowing(look, 0, screen->presses, TAP_TIME, now);
        unsigned holds = controls->holds ? controls->holds->keys[part->unit][part->screen] : 0;
        look->flags |=
            flag_if(screen->pressed || tapped, LOOK_ON) | flag_if(holds & HOLD_LATCH, LOOK_LATCHED);
        look->content = screen->changes;
    } else if (part->kind == PART_LIGHTS) {
        look->flags =
            flag_if(unit->connected, LOOK_ON) |
            flag_if(glowing(look, 0, unit->bytes_to_device, LIGHT_TIME, now), LOOK_RECEIVING) |
            flag_if(glowing(look, 1, unit->bytes_to_host, LIGHT_TIME, now), LOOK_SENDING);
    } else {
        bool no_card = unit->spec->desc->set_card && !unit->card_inserted;
        bool on = (part->action == ACTION_PLUG && !unit->plugged) ||
                  (part->action == ACTION_CARD && no_card) ||
                  (part->action == ACTION_POWER_CYCLE && unit->switched_off);
        look->flags |= flag_if(!unit->plugged, LOOK_UNPLUGGED) | flag_if(no_card, LOOK_NO_CARD) |
                       flag_if(unit->switched_off, LOOK_SWITCHED_OFF) | flag_if(on, LOOK_ON);
    }
}

static bool setting_is_on(action_t action, const drawing_t *drawing)
{
    const controls_t *controls = drawing->controls;
    switch (action) {
    case ACTION_PAUSE:
        return controls->paused;
    case ACTION_REAL_TIME:
        return controls->speed != 1;
    case ACTION_INSPECTOR:
        return drawing->layout->viewport.inspector;
    case ACTION_PRESENT:
        return drawing->layout->viewport.presenting;
    case ACTION_GRID:
        return controls->grid;
    case ACTION_RECORD:
        return controls->recording;
    default:
        return false;
    }
}

static void update_tool(look_t *look, action_t action, const drawing_t *drawing)
{
    const controls_t *controls = drawing->controls;
    bool hides_message =
        drawing->layout->viewport.presenting &&
        (controls->toasts[TOAST_ERROR].text[0] || controls->toasts[TOAST_WARNINGS].text[0]);
    bool alert = (action == ACTION_INSPECTOR && drawing->scene->log.diagnostic_count > 0) ||
                 (action == ACTION_PRESENT && hides_message);
    look->flags |= flag_if(setting_is_on(action, drawing), LOOK_ON) | flag_if(alert, LOOK_ALERT);
    if (action == ACTION_REAL_TIME)
        look->content = (uint64_t)(controls->speed * 1e9);
    if (action == ACTION_MUTE)
        look->content = controls->muted ? 0 : (uint64_t)controls->volume;
}

static void update_inspector(look_t *look, const scene_t *scene, const controls_t *controls,
                             nanos_t now)
{
    uint64_t content =
        (scene->log.stamp + scene->status_changes) * TRAFFIC_LINES + controls->log_scroll;
    nanos_t *resting_until = &look->glows[0].until;
    look->flags = 0;
    if (content == look->content)
        return;
    if (now < *resting_until) {
        look->until = *resting_until;
        return;
    }
    look->content = content;
    *resting_until = now + INSPECTOR_PERIOD;
}

void look_update(look_t *look, const part_t *part, const drawing_t *drawing, nanos_t now)
{
    const scene_t *scene = drawing->scene;
    const controls_t *controls = drawing->controls;
    look->until = NEVER;
    look->flags = flag_if(part == controls->hovered, LOOK_HOVERED);
    if (part->unit >= 0) {
        update_device_part(look, part, &scene->units[part->unit], controls, now);
    } else if (part->kind == PART_BUTTON) {
        update_tool(look, part->action, drawing);
    } else if (part->kind == PART_INSPECTOR) {
        update_inspector(look, scene, controls, now);
    } else if (part->kind == PART_STATUS) {
        look->flags = flag_if(controls->paused, LOOK_ON);
        look->content = controls->hovered ? controls->hovered->action : ACTION_NONE;
    }
}
