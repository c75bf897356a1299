#include "sim/engine/event.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "sim/base/text.h"
#include "sim/engine/unit.h"

enum { BYTES_SHOWN = 16, DATA_SHOWN = 4 };

static const struct {
    const char *name, *mark;
} kinds[EVENT_KIND_COUNT] = {
    [EVENT_COMMAND] = {"command", "->"},
    [EVENT_REPLY] = {"reply", "<-"},
    [EVENT_DIAGNOSTIC] = {"diagnostic", "!!"},
    [EVENT_KEY] = {"key", "--"},
    [EVENT_BEEP] = {"beep", "--"},
    [EVENT_SCREEN] = {"screen", "--"},
    [EVENT_STATE] = {"state", "--"},
    [EVENT_HOST_BYTES] = {"host-bytes", "->"},
    [EVENT_WIRE_IN] = {"wire-in", "->"},
    [EVENT_DEVICE_BYTES] = {"device-bytes", "<-"},
    [EVENT_MODEL_BYTES] = {"model-bytes", "<-"},
};

const char *event_kind_name(event_kind_t kind)
{
    return kinds[kind].name;
}

event_kind_t event_kind_find(const char *name)
{
    event_kind_t kind = 0;
    while (kind < EVENT_KIND_COUNT && strcasecmp(kinds[kind].name, name) != 0)
        kind++;
    return kind;
}

static void describe_arg(const command_arg_t *arg, buffer_t *out)
{
    buffer_printf(out, " %s=", arg->name);
    switch (arg->kind) {
    case ARG_DECIMAL:
        buffer_printf(out, "%" PRIu32, arg->number);
        break;
    case ARG_HEX8:
    case ARG_HEX16:
        buffer_printf(out, "%0*" PRIX32, arg->kind == ARG_HEX8 ? 2 : 4, arg->number);
        break;
    case ARG_TEXT:
        buffer_append_text(out, "\"");
        text_append_harmless(out, arg->text, strlen(arg->text));
        buffer_append_text(out, "\"");
        break;
    case ARG_DATA:
        buffer_append_text(out, "[");
        buffer_append_hex(out, (const uint8_t *)arg->text, arg->number,
                          arg->number < ARG_TEXT_SIZE ? ARG_TEXT_SIZE : DATA_SHOWN);
        buffer_append_text(out, "]");
        break;
    }
}

void event_describe(const event_t *event, buffer_t *out)
{
    const screen_t *screens = unit_spec(event->unit)->screens;
    switch (event->kind) {
    case EVENT_COMMAND:
        buffer_append_text(out, event->name);
        for (size_t i = 0; i < event->arg_count; i++)
            describe_arg(&event->args[i], out);
        break;
    case EVENT_DIAGNOSTIC:
        buffer_printf(out, "%s: %s", event->name, event->text);
        break;
    case EVENT_KEY:
        buffer_printf(out, "key %d %s", screens[event->screen].number, event->down ? "down" : "up");
        break;
    case EVENT_SCREEN:
        buffer_printf(out, "screen %d changed", screens[event->screen].number);
        break;
    default:
        buffer_append_text(out, event->name ? event->name : event_kind_name(event->kind));
        if (event->size > 0 && event->kind != EVENT_STATE) {
            buffer_append_text(out, " ");
            buffer_append_hex(out, event->bytes, event->size, BYTES_SHOWN);
        }
    }
}

void event_format(const event_t *event, buffer_t *out)
{
    buffer_printf(out, "%4" PRIu64 ".%06" PRIu64 " %s %s ", event->time / SECONDS(1),
                  event->time % SECONDS(1) / MICROSECONDS(1), unit_spec(event->unit)->id,
                  kinds[event->kind].mark);
    event_describe(event, out);
}
