// What a host can ask of an adapter that a pty cannot answer, and how it asks.
//
// The simulator holds each adapter's state. The preloaded library and the launcher's seccomp traps
// only carry calls to it: each connects to CALLS_SOCKET, sends a call_header_t with the call's
// input, and waits for an answer_header_t with its output. A caller that is interrupted shuts down
// its sending side, and is then answered at once. The layout is the same at any word size.
#pragma once

#include <stdint.h>

#define CALLS_SOCKET "calls"

// The calls that are not ioctls. No terminal's ioctl has such a number.
enum {
    CALL_OPEN = 1, // the caller is about to open the port
    CALL_OPEN_FAILED,
    CALL_WRITE,   // `value` holds WRITE_* flags
    CALL_WROTE,   // it has written in a way that could not be held back
    CALL_CLOSING, // it is about to close the port, or to exit
    CALL_CLOSED,
};

enum {
    WRITE_NONBLOCKING = 1,
    WRITE_BY_CALLER = 2, // only wait for room, because this call may be made twice
    WRITE_LIMIT = 32 << 10,
};

// The sizes of the kernel's structures. Only serial_struct's depends on the word size.
enum {
    TERMIO_SIZE = 18,
    TERMIOS_SIZE = 36,
    TERMIOS2_SIZE = 44,
    SERIAL_SIZE = 72,
    NARROW_SERIAL_SIZE = 60,
    COUNTERS_SIZE = 80,
    LARGEST_ARGUMENT = COUNTERS_SIZE,
};

// The sizes are in the numbers, and the C library's headers cannot spell them.
#define REQUEST_GET2 _IOC(_IOC_READ, 'T', 0x2A, TERMIOS2_SIZE)
#define REQUEST_SET2(when) _IOC(_IOC_WRITE, 'T', 0x2B + (when), TERMIOS2_SIZE)

// After Linux's tty layer, usb-serial and ftdi_sio. Every other request is the pty's, which shares
// the tty layer. The columns: the request; the bytes read and written at its argument; whether it
// first waits for the line to empty; and its function in sim/system/pty/adapter.h.
#define ADAPTER_CALLS(ROW)                                                                         \
    ROW(CALL_OPEN, 0, 0, false, adapter_open)                                                      \
    ROW(CALL_OPEN_FAILED, 0, 0, false, adapter_forget_open)                                        \
    ROW(CALL_WRITE, 0, 0, false, adapter_write)                                                    \
    ROW(CALL_WROTE, 0, 0, false, adapter_await_room)                                               \
    ROW(CALL_CLOSING, 0, 0, false, adapter_close)                                                  \
    ROW(CALL_CLOSED, 0, 0, false, adapter_close)                                                   \
    ROW(TIOCOUTQ, 0, 4, false, adapter_count_queue)                                                \
    ROW(TIOCSERGETLSR, 0, 4, false, adapter_test_empty)                                            \
    ROW(TIOCGICOUNT, 0, COUNTERS_SIZE, false, adapter_count_traffic)                               \
    ROW(TCFLSH, 0, 0, false, adapter_flush)                                                        \
    ROW(TCXONC, 0, 0, false, adapter_control_flow)                                                 \
    ROW(TCSBRK, 0, 0, true, adapter_time_break)                                                    \
    ROW(TCSBRKP, 0, 0, true, adapter_time_break)                                                   \
    ROW(TIOCSBRK, 0, 0, true, adapter_hold_break)                                                  \
    ROW(TIOCCBRK, 0, 0, false, adapter_hold_break)                                                 \
    ROW(TIOCSETD, 0, 0, true, adapter_pass)                                                        \
    ROW(TIOCMGET, 0, 4, false, adapter_get_lines)                                                  \
    ROW(TIOCMSET, 4, 0, false, adapter_set_lines)                                                  \
    ROW(TIOCMBIS, 4, 0, false, adapter_set_lines)                                                  \
    ROW(TIOCMBIC, 4, 0, false, adapter_set_lines)                                                  \
    ROW(TIOCMIWAIT, 0, 0, false, adapter_await_lines)                                              \
    ROW(TIOCGDEV, 0, 4, false, adapter_get_number)                                                 \
    ROW(TIOCGSERIAL, 0, SERIAL_SIZE, false, adapter_get_serial)                                    \
    ROW(TIOCSSERIAL, NARROW_SERIAL_SIZE, 0, false, adapter_set_serial)                             \
    ROW(TIOCSSOFTCAR, 4, 0, false, adapter_set_mode)                                               \
    ROW(TCGETA, 0, TERMIO_SIZE, false, adapter_get_mode)                                           \
    ROW(TCGETS, 0, TERMIOS_SIZE, false, adapter_get_mode)                                          \
    ROW(REQUEST_GET2, 0, TERMIOS2_SIZE, false, adapter_get_mode)                                   \
    ROW(TCSETA, TERMIO_SIZE, 0, false, adapter_set_mode)                                           \
    ROW(TCSETAW, TERMIO_SIZE, 0, true, adapter_set_mode)                                           \
    ROW(TCSETAF, TERMIO_SIZE, 0, true, adapter_flush_and_set_mode)                                 \
    ROW(TCSETS, TERMIOS_SIZE, 0, false, adapter_set_mode)                                          \
    ROW(TCSETSW, TERMIOS_SIZE, 0, true, adapter_set_mode)                                          \
    ROW(TCSETSF, TERMIOS_SIZE, 0, true, adapter_flush_and_set_mode)                                \
    ROW(REQUEST_SET2(0), TERMIOS2_SIZE, 0, false, adapter_set_mode)                                \
    ROW(REQUEST_SET2(1), TERMIOS2_SIZE, 0, true, adapter_set_mode)                                 \
    ROW(REQUEST_SET2(2), TERMIOS2_SIZE, 0, true, adapter_flush_and_set_mode)

enum { USB_SERIAL_MAJOR = 188 };

typedef struct {
    uint32_t request;
    uint32_t value; // an argument that is no pointer
    uint32_t port;  // its device's place in the rig
    uint32_t minor; // the n of the caller's /dev/ttyUSBn
    int32_t process;
} call_header_t;

// A result that tells the caller to make its call on the pty itself.
enum { ANSWER_PASS = -0x10000 };

typedef struct {
    int32_t result;     // as the kernel gives it: an error is a negative errno
    uint32_t allowance; // after a write: how much more may go straight to the pty
} answer_header_t;
