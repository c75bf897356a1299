// Finds what ships with the program, in a build tree or wherever it is installed. It starts from
// the file that holds this code, which is the program or the shared library.
// Every returned string is the caller's to free.
#pragma once

// `name` is a path under scenarios/, which is installed as share/oledsim/.
char *resource_data(const char *name);

// A private library: built in sim/system/exec/, installed in oledsim/ under the library folder.
char *resource_library(const char *name);

// The same for a module, which is built beside the program.
char *resource_module(const char *name);
