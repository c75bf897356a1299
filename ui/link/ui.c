#include "ui/link/ui.h"

#include "sim/base/module.h"

const ui_t *ui_load(problem_t *problem)
{
    return module_load("window",
                       "this oledsim cannot draw, since its window is not installed; install the "
                       "package oledsim beside oledsim-headless, or build with -Dwindow=enabled",
                       problem);
}
