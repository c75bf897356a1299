// The host's end of a serial port, at 8N1 with no flow control. Only serial_pump waits.
//
// A real port goes through libserialport. That cannot open a pseudo-terminal, so one of those, or
// a link to one, goes through termios.
#pragma once

#include "devices/nanos.h"
#include "sim/base/buffer.h"
#include "sim/base/problem.h"

typedef struct serial serial_t;

// Locks the port, and drops what came before. Problems name the port and the fix.
serial_t *serial_open(const char *path, uint32_t baud, problem_t *problem);
void serial_close(serial_t *serial); // takes NULL

int serial_descriptor(const serial_t *serial); // to wait on

// Appends what has arrived. These two fail once the port has vanished.
bool serial_read(serial_t *serial, buffer_t *received, problem_t *problem);

// Consumes as much of `pending` as the port will take.
bool serial_write(serial_t *serial, buffer_t *pending, problem_t *problem);

// Waits once for the port, until `deadline` on the wall clock at most, and then does both.
bool serial_pump(serial_t *serial, buffer_t *pending, buffer_t *received, nanos_t deadline,
                 problem_t *problem);

// The wall time by which all that was written will have crossed the line.
nanos_t serial_sent_by(const serial_t *serial);

// Says that it all has, as an answer shows. A pseudo-terminal can be faster than its baud.
void serial_note_answered(serial_t *serial);

nanos_t serial_line_time(const serial_t *serial, size_t size);
