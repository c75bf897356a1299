// Steps that do things to the hardware: power, cable, card and faults.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/scenario/steps/shared.h"

static step_status_t run_power_cycle(step_run_t *run)
{
    unit_power_cycle(run->unit);
    return STEP_DONE;
}

static step_status_t run_unplug(step_run_t *run)
{
    unit_set_plugged(run->unit, false);
    return STEP_DONE;
}

static step_status_t run_plug(step_run_t *run)
{
    unit_set_plugged(run->unit, true);
    return STEP_DONE;
}

static bool check_card(const step_t *step, const scenario_t *scenario, problem_t *problem)
{
    const unit_spec_t *spec = &scenario->units[step->unit];
    return spec->desc->set_card ||
           problem_set(problem, "%s (type %s) has no card", spec->id, spec->desc->type);
}

static step_status_t run_eject(step_run_t *run)
{
    unit_set_card(run->unit, false);
    return STEP_DONE;
}

static step_status_t run_insert(step_run_t *run)
{
    unit_set_card(run->unit, true);
    return STEP_DONE;
}

// The line's own kinds come first, in the order of fault_kind_t.
enum { KIND_MUTE = FAULT_KIND_COUNT, KIND_DEAD_NODE, KIND_BOUNCE, KIND_CLEAR };
enum { MOST_BOUNCES = 100 };
static const char *const fault_kinds[] = {"drop",      "corrupt", "insert", "delay", "mute",
                                          "dead_node", "bounce",  "clear",  NULL};
static const char *const directions[] = {"to_device", "to_host", "both", NULL};

static const field_t fault_fields[] = {
    DEVICE_FIELD,
    {"kind", FIELD_CHOICE, true, "the fault, or clear to end them all", .choices = fault_kinds},
    {"direction", FIELD_CHOICE, false, "which bytes it strikes; default to_device",
     .choices = directions},
    {"rate", FIELD_NUMBER, false, "the chance for each byte; 0 ends the fault", 0, 1},
    {"nth", FIELD_INTEGER, false, "strike only this byte, counting from 1 from now", 1, 1e15},
    {"byte", FIELD_TEXT, false, "two hex digits to insert or corrupt into; by default random"},
    {"for", FIELD_DURATION, false, "the delay; or how long a contact bounces, default 5ms"},
    {"key", FIELD_KEY, false, "the dead node, or the key that bounces (by default, all)"},
    {"count", FIELD_INTEGER, false,
     "with nth, how many bytes in a row, default 1; or bounces after each edge, default 3", 0,
     1e15},
    {0},
};

// What each kind takes beside its device and kind.
static const char *const fields_by_kind[] = {
    [FAULT_DROP] = ", direction, rate, nth, count",
    [FAULT_CORRUPT] = ", direction, rate, nth, count, byte",
    [FAULT_INSERT] = ", direction, rate, nth, count, byte",
    [FAULT_DELAY] = ", direction, rate, nth, count, for",
    [KIND_MUTE] = "",
    [KIND_DEAD_NODE] = ", key",
    [KIND_BOUNCE] = ", key, count, for",
    [KIND_CLEAR] = "",
};

static bool check_fault(const step_t *step, const scenario_t *scenario, problem_t *problem)
{
    int kind = step_choice(step, "kind", 0);
    for (const field_t *field = fault_fields + 2; field->name; field++) {
        if (step_has(step, field->name) && !strstr(fields_by_kind[kind], field->name))
            return problem_set(problem, "a %s fault takes no \"%s\"; use only: device, kind%s",
                               fault_kinds[kind], field->name, fields_by_kind[kind]);
    }
    if (kind < FAULT_KIND_COUNT && step_has(step, "rate") == step_has(step, "nth"))
        return problem_set(problem, "give either \"rate\" or \"nth\"");
    if (kind < FAULT_KIND_COUNT && step_has(step, "count") &&
        (!step_has(step, "nth") || step_integer(step, "count", 1) == 0))
        return problem_set(
            problem,
            "\"count\" is how many bytes are struck from \"nth\" on; give both, and 1 or more");
    if (kind == KIND_BOUNCE && step_integer(step, "count", 0) > MOST_BOUNCES)
        return problem_set(problem, "\"count\": give from 0 to %d bounces", MOST_BOUNCES);
    if (kind == FAULT_DELAY && !step_has(step, "for"))
        return problem_set(problem, "give the delay as \"for\"");
    if (step_has(step, "byte") && !field_is_hex(step_text(step, "byte"), 2))
        return problem_set(problem, "write \"byte\" as two hex digits, such as \"FF\"");
    if (kind == KIND_DEAD_NODE && !scenario->units[step->unit].desc->set_dead)
        return problem_set(problem, "%s has no nodes; use a mute fault",
                           scenario->units[step->unit].id);
    return kind != KIND_DEAD_NODE || step->screen >= 0 ||
           problem_set(problem, "name the node as \"key\", such as \"%s.%d\"",
                       scenario->units[step->unit].id,
                       scenario->units[step->unit].screens[0].number);
}

static void set_line_fault(step_run_t *run, fault_kind_t kind)
{
    const step_t *step = run->step;
    const char *byte = step_text(step, "byte");
    fault_t fault = {
        .rate = step_number(step, "rate", 0),
        .nth = (uint64_t)step_integer(step, "nth", 0),
        .more = (uint64_t)step_integer(step, "count", 1) - 1,
        .has_value = byte != NULL,
        .value = byte ? (uint8_t)strtoul(byte, NULL, 16) : 0,
        .delay = step_duration(step, "for", 0),
    };
    int chosen = step_choice(step, "direction", TO_DEVICE);
    for (int direction = 0; direction < DIRECTION_COUNT; direction++) {
        if (chosen == direction || chosen == DIRECTION_COUNT)
            unit_set_fault(run->unit, (direction_t)direction, kind, &fault);
    }
}

static step_status_t run_fault(step_run_t *run)
{
    const step_t *step = run->step;
    int kind = step_choice(step, "kind", 0);
    step_announce(run, "fault");
    switch (kind) {
    case KIND_MUTE:
        unit_set_mute(run->unit, true);
        break;
    case KIND_DEAD_NODE:
        unit_set_dead(run->unit, step->screen, true);
        break;
    case KIND_BOUNCE:
        for (int screen = 0; screen < unit_spec(run->unit)->screen_count; screen++) {
            if (step->screen < 0 || step->screen == screen)
                unit_set_bounce(run->unit, screen, (int)step_integer(step, "count", 3),
                                step_duration(step, "for", MILLISECONDS(5)));
        }
        break;
    case KIND_CLEAR:
        unit_clear_faults(run->unit);
        break;
    default:
        set_line_fault(run, (fault_kind_t)kind);
    }
    return STEP_DONE;
}

static void describe_unit(const simulator_t *simulator, const unit_t *unit, cJSON *entry)
{
    const unit_info_t *info = unit_info(unit);
    const unit_spec_t *spec = info->spec;
    char text[UNIT_ID_SIZE + 16];
    cJSON_AddStringToObject(entry, "id", spec->id);
    cJSON_AddStringToObject(entry, "type", spec->desc->type);
    if (simulator->ports)
        cJSON_AddStringToObject(entry, "port", simulator->port_paths[info->index]);
    cJSON_AddNumberToObject(entry, "baud", spec->desc->baud);
    snprintf(text, sizeof text, "%04x:%04x", spec->usb.vendor_id, spec->usb.product_id);
    cJSON_AddStringToObject(entry, "usb_id", text);
    cJSON_AddBoolToObject(entry, "plugged", info->plugged);
    cJSON_AddBoolToObject(entry, "connected", info->hosts > 0);
    cJSON_AddNumberToObject(entry, "bytes_to_device", (double)info->bytes_to_device);
    cJSON_AddNumberToObject(entry, "bytes_to_host", (double)info->bytes_to_host);
    cJSON *screens = cJSON_AddArrayToObject(entry, "screens");
    for (int i = 0; i < spec->screen_count; i++) {
        snprintf(text, sizeof text, "%s.%d", spec->id, spec->screens[i].number);
        cJSON_AddItemToArray(screens, cJSON_CreateString(text));
    }
}

static step_status_t run_devices(step_run_t *run)
{
    cJSON *list = cJSON_AddArrayToObject(step_result(run), "devices");
    for (size_t i = 0; i < rig_unit_count(run->simulator->rig); i++) {
        cJSON *entry = cJSON_CreateObject();
        describe_unit(run->simulator, rig_unit(run->simulator->rig, i), entry);
        cJSON_AddItemToArray(list, entry);
    }
    return STEP_DONE;
}

static const field_t device_only[] = {DEVICE_FIELD, {0}};

const step_kind_t hardware_steps[] = {
    {"power_cycle", "Restarts a device, which loses what the hardware would.", device_only,
     NEEDS_MODEL_TO_ACT, .run = run_power_cycle, .effect = STEP_ACTS},
    {"unplug", "Pulls the serial cable: the port vanishes, and the device stays powered.",
     device_only, NEEDS_MODEL_TO_ACT, .run = run_unplug, .effect = STEP_ACTS},
    {"plug", "Brings the port back under the same name.", device_only, NEEDS_MODEL_TO_ACT,
     .run = run_plug, .effect = STEP_ACTS},
    {"eject", "Takes the microSD out.", device_only, NEEDS_MODEL_TO_ACT, .check = check_card,
     .run = run_eject, .effect = STEP_ACTS},
    {"insert", "Puts the microSD back.", device_only, NEEDS_MODEL_TO_ACT, .check = check_card,
     .run = run_insert, .effect = STEP_ACTS},
    {"fault", "Starts a seeded fault, which lasts until it is cleared.", fault_fields,
     NEEDS_MODEL_TO_ACT, .check = check_fault, .run = run_fault},
    {"devices", "Returns each device's id, type, port, screens and connection.", no_fields,
     .run = run_devices},
    {0},
};
