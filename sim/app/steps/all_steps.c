#include "sim/app/steps/all_steps.h"

#include "sim/app/steps/panel.h"
#include "sim/system/spawn/hosts.h"

const step_kind_t *const all_steps[] = {spawn_steps, panel_steps, NULL};
