// Modules: parts that bring heavy libraries, and so are loaded only when they are needed.
//
// A module exports one constant table of functions, and takes no symbol from what loads it. It has
// its own copy of the layers that it uses, so it may use only those that keep no state.
#pragma once

#include "sim/base/config.h"
#include "sim/base/problem.h"

// Begins the definition of a module's table. The type's first member is `const char *version`,
// which is set to OLEDSIM_VERSION.
#define MODULE_TABLE(type) __attribute__((visibility("default"))) const type oledsim_module

// The table of oledsim-NAME.so, which stays loaded; or NULL. If there is no such file, the
// problem is `if_absent`. Any thread may call it, any number of times.
const void *module_load(const char *name, const char *if_absent, problem_t *problem);
