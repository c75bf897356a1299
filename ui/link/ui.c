#include "ui/link/ui.h"

#include "sim/files/disk/module.h"

const ui_t *ui_load(problem_t *problem)
{
    const ui_t *ui =
        module_load("window",
                    "this oledsim cannot draw, since its window is not installed; install the "
                    "package oledsim beside oledsim-headless, or build with -Dwindow=enabled",
                    problem);
    if (ui)
        ui->front_end_set(front_end_current());
    return ui;
}
