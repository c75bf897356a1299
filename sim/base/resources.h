// Finds what ships with the program, in a build tree or wherever it is installed.
// Every returned string is the caller's to free.
#pragma once

char *resource_program(void);

// `name` is a path under scenarios/, which is installed as share/oledsim/.
char *resource_data(const char *name);

// A private library: built in sim/exec/, installed in oledsim/ under the library folder.
char *resource_library(const char *name);
