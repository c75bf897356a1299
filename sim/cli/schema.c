// oledsim schema
#include <stdio.h>
#include <stdlib.h>

#include "sim/app/suite/schema.h"
#include "sim/cli/command.h"

static int print_schema(const cli_arguments_t *arguments)
{
    if (arguments->operand_count > 0)
        return cli_misuse(&schema_command, "it takes no file; redirect its output to one");
    cJSON *schema = cli_flag(arguments, "design") ? schema_create_for_designs() : schema_create();
    char *text = cJSON_Print(schema);
    puts(text);
    free(text);
    cJSON_Delete(schema);
    return 0;
}

const cli_command_t schema_command = {
    "schema",
    "",
    "Print the JSON Schema of scenario files or design.json, for editors",
    "Save it beside your scenarios, and start each with\n"
    "\"$schema\": \"scenario.schema.json\". An editor then completes and checks them.",
    (const cli_option_t[]){{"design", 0, NULL, "That of design.json"}, {0}},
    (const char *const[]){"oledsim schema > scenario.schema.json",
                          "oledsim schema --design > design.schema.json", NULL},
    .main = print_schema,
};
