// oledsim new
#include <stdlib.h>
#include <sys/stat.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/base/process/signals.h"
#include "sim/base/process/terminal.h"
#include "sim/cli/command.h"
#include "sim/files/design/faces/outline.h"
#include "sim/files/disk/files.h"
#include "sim/files/disk/resources.h"
#include "sim/files/json/device_entry.h"

typedef struct {
    char *source, *copy;
    buffer_t content;
} part_t;

static part_t part_of(const char *resource, const char *folder, const char *name)
{
    return (part_t){resource_data(resource), path_join(folder, name ? name : path_name(resource))};
}

static bool check_part(part_t *part, problem_t *problem)
{
    struct stat status;
    if (lstat(part->copy, &status) == 0)
        return problem_set(problem,
                           "%s is there already, and new overwrites nothing; name another folder",
                           part->copy);
    return file_read(part->source, OUTLINE_MAX_SIZE, &part->content, problem) ||
           problem_append(problem, "; install oledsim again");
}

static bool write_starter(const device_desc_t *desc, const char *folder, problem_t *problem)
{
    char *design = text_format("starters/%s/" OUTLINE_FILE_NAME, desc->type);
    part_t parts[] = {part_of("starters/bulb.svg", folder, NULL),
                      part_of("starters/back.svg", folder, NULL),
                      part_of("schema/design.schema.json", folder, NULL),
                      part_of(design, folder, OUTLINE_FILE_NAME)};
    bool good = true;
    for (size_t i = 0; good && i < COUNT_OF(parts); i++)
        good = check_part(&parts[i], problem);
    sigset_t signals = stop_signals_delay();
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        good = good &&
               file_write(parts[i].copy, parts[i].content.data, parts[i].content.size, problem);
        free(parts[i].source);
        free(parts[i].copy);
        buffer_free(&parts[i].content);
    }
    stop_signals_resume(&signals);
    free(design);
    return good;
}

static int new_main(const cli_arguments_t *arguments)
{
    if (arguments->operand_count != 2 || !*arguments->operands[1])
        return cli_misuse(&new_command, "give a device TYPE and a FOLDER");
    problem_t problem;
    const char *folder = arguments->operands[1];
    const device_desc_t *desc = device_type_require(arguments->operands[0], &problem);
    if (!desc || !write_starter(desc, folder, &problem))
        return problem_report(&problem);
    text_print(stdout,
               "wrote a starter design into %s; run it, and edit its " OUTLINE_FILE_NAME "\n",
               folder);
    return 0;
}

const cli_command_t new_command = {
    "new",
    "TYPE FOLDER",
    "Write a starter design for a type of device",
    "It writes a design.json with a small menu, two icons, and the schema with which\n"
    "an editor completes and checks the file. It overwrites nothing.",
    NULL,
    (const char *const[]){"oledsim new optimus my-design", NULL},
    .main = new_main,
};
