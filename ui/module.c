#include "sim/files/disk/module.h"

#include "ui/artwork.h"
#include "ui/film.h"
#include "ui/still.h"
#include "ui/window.h"

MODULE_TABLE(ui_t) = {
    .version = OLEDSIM_VERSION,
    .front_end_set = front_end_set,
    .still_viewport = still_viewport,
    .still_paint = still_paint,
    .still_describe = still_describe,
    .artwork_describe = artwork_describe,
    .film_start = film_start,
    .film_shoot = film_shoot,
    .film_path = film_path,
    .film_finish = film_finish,
    .window_open = window_open,
    .window_close = window_close,
    .window_attach = window_attach,
    .window_run = window_run,
    .window_detach = window_detach,
    .window_toast = window_toast,
    .window_wake = window_wake,
    .window_forget_thread = window_forget_thread,
};
