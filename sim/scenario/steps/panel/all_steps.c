#include "sim/scenario/steps/panel/all_steps.h"

#include "sim/scenario/steps/host/hosts.h"
#include "sim/scenario/steps/panel/panel.h"

const step_kind_t *const all_steps[] = {spawn_steps, panel_steps, NULL};
