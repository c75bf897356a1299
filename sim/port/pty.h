// One pseudo-terminal, from the device's side.
#pragma once

#include "sim/port/line_settings.h"

typedef struct {
    int master; // does not block
    int slave;  // held, because only an open slave can lift a dead host's exclusive lock
    uint32_t baud;
    char name[32];
} pty_t;

bool pty_open(pty_t *pty, uint32_t baud); // raw, at `baud`; sets errno
void pty_close(pty_t *pty);

line_settings_t pty_host_settings(const pty_t *pty);

void pty_drop_unread(const pty_t *pty);
void pty_unlock(const pty_t *pty);

// Makes it as it was when new. With `keep_settings`, of the termios only echo is undone.
void pty_reset(const pty_t *pty, bool keep_settings);

// Asks the kernel whether a host has it open. This closes and opens the slave.
bool pty_has_host(pty_t *pty);

// The REQUEST_* bits of pty_notes.h.
unsigned pty_requests(const pty_t *pty);
void pty_answer(const pty_t *pty, unsigned requests);
