// One pseudo-terminal, from the device's side.
#pragma once

#include <asm/termbits.h> // termios2 is the only interface that shows every baud rate
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

typedef struct {
    int master; // does not block
    int slave;  // held, because only an open slave can lift a dead host's exclusive lock
    uint32_t baud;
    char name[32];
} pty_t;

bool pty_open(pty_t *pty, uint32_t baud); // sets errno
void pty_close(pty_t *pty);

struct termios2 pty_mode(const pty_t *pty);
void pty_set_mode(const pty_t *pty, const struct termios2 *mode);

// As a write to the master, but it returns only once the host can see the bytes.
ssize_t pty_hand_over(const pty_t *pty, const void *bytes, size_t size);

void pty_drop_unread(const pty_t *pty);
void pty_unlock(const pty_t *pty);
void pty_stop_output(const pty_t *pty, bool stopped); // the host's

// Makes it raw, at its baud, and undoes all else that a host can do to a terminal. With
// `keep_settings`, of the termios only echo is undone.
void pty_reset(const pty_t *pty, bool keep_settings);

// Whether a host has hung it up, which ends the slave that we hold too.
bool pty_is_hung_up(const pty_t *pty);

// Asks the kernel whether a host has it open. This closes and opens the slave.
bool pty_has_host(pty_t *pty);
