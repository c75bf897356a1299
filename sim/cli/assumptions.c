// oledsim assumptions
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/front_end.h"
#include "sim/base/text.h"
#include "sim/cli/command.h"
#include "sim/files/json/assume.h"
#include "sim/files/json/device_entry.h"

enum { TEXT_COLUMN = 28 };

static void print_entry(int indent, const char *name, buffer_t *text)
{
    cli_print_wrapped(printf("%*s%s", indent, "", name), TEXT_COLUMN, buffer_text(text));
    buffer_free(text);
}

static void print_assumption(const assumption_t *row)
{
    buffer_t text = {0};
    buffer_printf(&text, "%s (left open by %s%s). %s: %s.", row->question, row->source,
                  row->wire_timing_only ? "; in wire timing only" : "",
                  row->must_match ? "A host must match the board" : "Safe either way", row->fix);
    putchar('\n');
    print_entry(2, row->name, &text);
    for (const assumed_reading_t *reading = row->readings; reading->name; reading++) {
        buffer_printf(&text, "%s%s", reading == row->readings ? "(default) " : "", reading->effect);
        if (reading->fix)
            buffer_printf(&text, "; %s", reading->fix);
        print_entry(6, reading->name, &text);
    }
}

static cJSON *describe(const assumption_t *row)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "name", row->name);
    cJSON_AddStringToObject(object, "question", row->question);
    cJSON_AddStringToObject(object, "source", row->source);
    cJSON_AddBoolToObject(object, "must_match", row->must_match);
    cJSON_AddStringToObject(object, "shows_on", row->only_on_screen ? "screen" : "wire");
    cJSON_AddBoolToObject(object, "wire_timing_only", row->wire_timing_only);
    cJSON_AddBoolToObject(object, "is_option", row->is_option);
    cJSON_AddItemToObject(object, "default", assume_reading_json(row->readings));
    cJSON_AddItemToObject(object, "harshest",
                          assume_reading_json(&row->readings[assumption_harshest(row)]));
    cJSON *readings = cJSON_AddArrayToObject(object, "readings");
    for (int i = 0; row->readings[i].name; i++) {
        cJSON *reading = cJSON_CreateObject();
        cJSON_AddItemToObject(reading, "value", assume_reading_json(&row->readings[i]));
        cJSON_AddStringToObject(reading, "effect", row->readings[i].effect);
        cJSON_AddStringToObject(reading, "fix", reading_fix(row, i));
        cJSON_AddNumberToObject(reading, "harshness", row->readings[i].harshness);
        cJSON_AddItemToArray(readings, reading);
    }
    return object;
}

// A NULL type is every type.
static void print_json(const device_desc_t *type)
{
    cJSON *all = cJSON_CreateObject();
    for (const device_desc_t *const *desc = device_types; *desc; desc++) {
        if (type && type != *desc)
            continue;
        cJSON *list = cJSON_AddArrayToObject(all, (*desc)->type);
        for (const assumption_t *row = (*desc)->assumptions; row->name; row++)
            cJSON_AddItemToArray(list, describe(row));
    }
    char *text = cJSON_Print(all);
    puts(text);
    free(text);
    cJSON_Delete(all);
}

static void print_text(const device_desc_t *type)
{
    for (const device_desc_t *const *desc = device_types; *desc; desc++) {
        if (type && type != *desc)
            continue;
        printf("%s%s: %s\n", type || desc == device_types ? "" : "\n", (*desc)->type,
               (*desc)->title);
        for (const assumption_t *row = (*desc)->assumptions; row->name; row++)
            print_assumption(row);
    }
}

static int list_assumptions(const cli_arguments_t *arguments)
{
    if (arguments->operand_count > 1)
        return cli_misuse(&assumptions_command, "give one type of device, or none for all");
    problem_t problem;
    const device_desc_t *type = NULL;
    if (arguments->operand_count == 1 &&
        !(type = device_type_require(arguments->operands[0], &problem)))
        return cli_misuse(&assumptions_command, "%s", problem.text);
    (cli_flag(arguments, "json") ? print_json : print_text)(type);
    if (fflush(stdout) == 0 && !ferror(stdout))
        return 0;
    notice("cannot write the list: %s", strerror(errno));
    return EXIT_BAD_INPUT;
}

const cli_command_t assumptions_command = {
    .name = "assumptions",
    .usage = "[TYPE]",
    .summary = "List what the manuals leave open, and how the models can read it",
    .details = "Nothing was checked on hardware. To try another reading, add it to a device\n"
               "in a scenario: \"assume\": {\"download_time\": \"3.5s\"}.",
    .options = (const cli_option_t[]){{.name = "json", .help = "print it as JSON"}, {0}},
    .examples = (const char *const[]){"oledsim assumptions cl04fl", NULL},
    .main = list_assumptions,
};
