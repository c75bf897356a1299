// Gives a run of Wine a wineserver and COM names of its own.
//
// Programs that share a prefix share one wineserver, which opens their ports. So the run gets a
// stand-in for the prefix, with the same drives and a copy of the registry.
#pragma once

#include "sim/system/exec/supervisor/stage.h"

// It does nothing unless `program` is Wine or a device has been given a COM name.
bool wine_prepare(stage_t *stage, const char *program, problem_t *problem);
void wine_clean_up(const stage_t *stage); // once its programs have gone
