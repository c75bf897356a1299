// clang-format off
// Weak stand-ins that let the program link while its parts are being written.
#include <stdio.h>
#include <string.h>

#include "devices/device.h"
#include "sim/cli/command.h"
#include "sim/scenario/step.h"

#define WEAK __attribute__((weak))
#define MISSING(symbol)                                                                            \
    WEAK void missing_##symbol(void) __asm__(#symbol);                                             \
    void missing_##symbol(void)                                                                    \
    {                                                                                              \
        fputs("oledsim: " #symbol " is not written yet\n", stderr);                                \
        __builtin_trap();                                                                          \
    }
#define NOTHING(symbol)                                                                            \
    WEAK int missing_##symbol(void) __asm__(#symbol);                                              \
    int missing_##symbol(void)                                                                     \
    {                                                                                              \
        return 0;                                                                                  \
    }
#define DEVICE(name)                                                                               \
    WEAK const device_desc_t name##_device = {"no-" #name, "", .diagnostics = (const char *[]){0}};

DEVICE(cy7151)
DEVICE(cl04fl) DEVICE(optimus) DEVICE(pictiva) WEAK const step_kind_t host_steps[1], wear_steps[1],
    panel_steps[1];
WEAK const cli_command_t test_command = {"no-test"}, exec_command = {"no-exec"},
                         card_command = {"no-card"}, upload_command = {"no-upload"},
                         convert_command = {"no-convert"}, schema_command = {"no-schema"};
MISSING(store_open)
MISSING(store_close) MISSING(store_read) MISSING(store_write) MISSING(store_clear)
    MISSING(store_seek) MISSING(store_begin) MISSING(store_commit) MISSING(store_rollback)
        MISSING(store_clone) MISSING(store_assign) MISSING(picture_create) MISSING(picture_free)
            MISSING(picture_load) MISSING(picture_load_sized) MISSING(picture_save)
                MISSING(picture_fit) MISSING(design_load) MISSING(design_free)
                    MISSING(design_install) MISSING(design_guess_device) MISSING(ports_default_dir)
                        MISSING(ports_open) NOTHING(ports_close) MISSING(ports_dir)
                            MISSING(ports_path) MISSING(ports_drain) MISSING(listener_open)
                                MISSING(listener_close) MISSING(listener_url) MISSING(mirror_attach)
                                    MISSING(board_attach) MISSING(board_skip_reason)
                                        MISSING(board_gate) MISSING(trace_attach)
                                            MISSING(recorder_attach) MISSING(event_to_json)
                                                MISSING(demo_load) MISSING(demo_host_attach)
                                                    NOTHING(window_serve)
