#include "sim/cli/command.h"

const cli_command_t *const cli_commands[] = {
    &run_command,   &test_command,        &exec_command,   &ctl_command,    &new_command,
    &card_command,  &upload_command,      &play_command,   &probe_command,  &convert_command,
    &share_command, &assumptions_command, &schema_command, &manual_command, NULL,
};
