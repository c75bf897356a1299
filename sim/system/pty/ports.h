// A rig's pseudo-terminals, behind stable links in one private folder.
#pragma once

#include <sys/stat.h>

#include "sim/system/loop/loop.h"

typedef struct ports ports_t;

// $OLEDSIM_DIR, else $XDG_RUNTIME_DIR/oledsim, else /tmp/oledsim-$UID. The caller frees it.
char *ports_default_dir(void);

// Takes the folder for this process alone, clears a killed simulator's leftovers (control.sock
// too), and gives every unit a port at DIR/<id>. The ports follow the units' plug state.
// A NULL `dir` makes a fresh private folder, which ports_close removes.
ports_t *ports_open(loop_t *loop, const char *dir, problem_t *problem);
void ports_close(ports_t *ports); // takes NULL

const char *ports_dir(const ports_t *ports); // absolute
bool ports_dir_is_temporary(const ports_t *ports);
const char *ports_path(const ports_t *ports, const unit_t *unit);

// Makes the ports adapters for a launcher's programs, until it ends. See sim/system/pty/guest.h.
bool ports_admit_guest(ports_t *ports, const char *folder, problem_t *problem);

// Hands the rig what hosts have written, and their opens, closes and calls, without waiting for the
// event loop. A busy line may still hold some bytes back.
void ports_drain(ports_t *ports);

// Optional: told of each launcher before its program starts.
void ports_watch_guests(ports_t *ports, void (*arrived)(void *context, pid_t launcher),
                        void *context);
bool ports_have_guests(const ports_t *ports);

// In lockstep the ports do nothing by themselves but stir the scheduler, so that their owner can
// serve them while no host runs. The outcome then does not depend on how fast anyone is.
void ports_set_lockstep(ports_t *ports, bool lockstep);

bool ports_have_work(ports_t *ports); // which it leaves alone
void ports_step(ports_t *ports);      // does one piece of it, and sees that the hosts have noticed

// Our own descriptor for the same end, if `terminal` is a port; else -1.
int ports_find_terminal(const ports_t *ports, const struct stat *terminal);
