#include "sim/files/trace/lines.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/text.h"

// Past this a message is image data, and only its start is given. Raw traffic is given whole.
enum { MESSAGE_BYTES_GIVEN = 64 };

static const char *direction_of(event_kind_t kind)
{
    if (kind == EVENT_COMMAND || kind == EVENT_HOST_BYTES || kind == EVENT_WIRE_IN)
        return "to_device";
    if (kind == EVENT_REPLY || kind == EVENT_DEVICE_BYTES || kind == EVENT_MODEL_BYTES)
        return "to_host";
    return NULL;
}

static void add_bytes(cJSON *object, const uint8_t *bytes, size_t size, size_t most)
{
    buffer_t hex = {0};
    buffer_append_hex(&hex, bytes, size < most ? size : most, most);
    cJSON_AddNumberToObject(object, "size", (double)size);
    cJSON_AddStringToObject(object, "bytes", buffer_text(&hex));
    buffer_free(&hex);
}

static void add_args(cJSON *object, const event_t *event)
{
    cJSON *args = cJSON_AddObjectToObject(object, "args");
    for (size_t i = 0; i < event->arg_count; i++) {
        const command_arg_t *arg = &event->args[i];
        if (arg->kind == ARG_TEXT)
            cJSON_AddStringToObject(args, arg->name, arg->text);
        else if (arg->kind == ARG_DATA)
            add_bytes(cJSON_AddObjectToObject(args, arg->name), (const uint8_t *)arg->text,
                      arg->number, ARG_TEXT_SIZE - 1);
        else
            cJSON_AddNumberToObject(args, arg->name, arg->number);
    }
}

static void add_screen(cJSON *object, const char *member, const event_t *event)
{
    const unit_spec_t *spec = unit_spec(event->unit);
    char name[UNIT_ID_SIZE + 16];
    snprintf(name, sizeof name, "%s.%d", spec->id, spec->screens[event->screen].number);
    cJSON_AddStringToObject(object, member, name);
}

cJSON *event_to_json(const event_t *event)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "event", event_kind_name(event->kind));
    cJSON_AddNumberToObject(object, "time", (double)event->time / 1e9);
    cJSON_AddStringToObject(object, "device", unit_spec(event->unit)->id);
    if (direction_of(event->kind))
        cJSON_AddStringToObject(object, "direction", direction_of(event->kind));
    if (event->name)
        cJSON_AddStringToObject(object, event->kind == EVENT_DIAGNOSTIC ? "code" : "name",
                                event->name);
    if (event->text && event->kind == EVENT_STATE)
        cJSON_AddItemToObject(object, "step", cJSON_Parse(event->text));
    else if (event->text)
        cJSON_AddStringToObject(object, "message", event->text);
    if (event->kind == EVENT_COMMAND) {
        cJSON_AddStringToObject(object, "opcode", event->command->opcode);
        add_args(object, event);
    }
    if (event->kind == EVENT_KEY) {
        add_screen(object, "key", event);
        cJSON_AddBoolToObject(object, "down", event->down);
    }
    if (event->kind == EVENT_SCREEN || (event->kind == EVENT_STATE && event->screen >= 0))
        add_screen(object, "screen", event);
    if (event->size > 0 && event->kind != EVENT_STATE)
        add_bytes(object, event->bytes, event->size,
                  event->kind == EVENT_REPLY ? MESSAGE_BYTES_GIVEN : event->size);
    return object;
}

void trace_append_line(const event_t *event, buffer_t *out)
{
    buffer_t line = {0};
    event_format(event, &line);
    for (size_t i = 0; i < line.size; i++)
        line.data[i] = line.data[i] == '\n' ? ' ' : line.data[i];
    text_append_harmless(out, buffer_text(&line), line.size);
    buffer_append_text(out, "\n");
    buffer_free(&line);
}

void trace_append_json_line(const event_t *event, buffer_t *out)
{
    cJSON *object = event_to_json(event);
    char *printed = cJSON_PrintUnformatted(object);
    text_append_json(out, printed);
    buffer_append_text(out, "\n");
    free(printed);
    cJSON_Delete(object);
}
