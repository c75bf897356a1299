// The ioctls of a serial port that a pty lacks or forgets.
#include <asm/termbits.h>
#include <errno.h>
#include <limits.h>
#include <linux/serial.h>
#include <stdarg.h>
#include <string.h>

#include "sim/exec/preload/preload.h"
#include "sim/port/pty_notes.h"

typedef int handler_t(int file, unsigned request, void *argument, struct winsize *notes);

// No device uses a handshake, so the inputs read as ready.
static int lines_of(const struct winsize *notes)
{
    return TIOCM_CTS | TIOCM_DSR | TIOCM_CAR | (notes->ws_ypixel & NOTE_DTR_OFF ? 0 : TIOCM_DTR) |
           (notes->ws_ypixel & NOTE_RTS_OFF ? 0 : TIOCM_RTS);
}

static void set_note(struct winsize *notes, unsigned note, bool on)
{
    notes->ws_ypixel = (unsigned short)(on ? notes->ws_ypixel | note : notes->ws_ypixel & ~note);
}

static int modem_lines(int file, unsigned request, void *argument, struct winsize *notes)
{
    int *given = argument, lines = lines_of(notes);
    if (request == TIOCMGET) {
        *given = lines;
        return 0;
    }
    lines = request == TIOCMBIS ? lines | *given : request == TIOCMBIC ? lines & ~*given : *given;
    set_note(notes, NOTE_DTR_OFF, !(lines & TIOCM_DTR));
    set_note(notes, NOTE_RTS_OFF, !(lines & TIOCM_RTS));
    return kernel_ioctl(file, TIOCSWINSZ, notes);
}

static int serial_info(int file, unsigned request, void *argument, struct winsize *notes)
{
    struct serial_struct *info = argument;
    if (request == TIOCGSERIAL) {
        *info = (struct serial_struct){
            .flags = notes->ws_ypixel & NOTE_CUSTOM_SPEED ? ASYNC_SPD_CUST : 0,
            .custom_divisor = notes->ws_xpixel,
            .baud_base = ADAPTER_BAUD_BASE,
        };
        return 0;
    }
    if (info->custom_divisor < 0 || info->custom_divisor > USHRT_MAX) {
        errno = EINVAL;
        return -1;
    }
    set_note(notes, NOTE_CUSTOM_SPEED, ((unsigned)info->flags & ASYNC_SPD_MASK) == ASYNC_SPD_CUST);
    notes->ws_xpixel = (unsigned short)info->custom_divisor;
    return kernel_ioctl(file, TIOCSWINSZ, notes);
}

// A termios2 is a termios with the speeds after it.
static int get_mode(int file, unsigned request, void *argument, struct winsize *notes)
{
    (void)notes;
    struct termios *mode = argument;
    int result = kernel_ioctl(file, request, mode);
    if (result == 0)
        framing_reveal(&mode->c_cflag, mode->c_cc);
    return result;
}

static int set_mode(int file, unsigned request, void *argument, struct winsize *notes)
{
    (void)notes;
    bool has_speeds = request == TCSETS2 || request == TCSETSW2 || request == TCSETSF2;
    struct termios2 mode = {0};
    memcpy(&mode, argument, has_speeds ? sizeof mode : sizeof(struct termios));
    framing_hide(&mode.c_cflag, mode.c_cc);
    port_request(file, request == TCSETS || request == TCSETS2 ? REQUEST_READ : REQUEST_DRAIN);
    return kernel_ioctl(file, request, &mode);
}

static int drain(int file, unsigned request, void *argument, struct winsize *notes)
{
    (void)request, (void)argument, (void)notes;
    return port_request(file, REQUEST_DRAIN);
}

static handler_t *handler_for(unsigned request)
{
    switch (request) {
    case TIOCMGET:
    case TIOCMSET:
    case TIOCMBIS:
    case TIOCMBIC:
        return modem_lines;
    case TIOCGSERIAL:
    case TIOCSSERIAL:
        return serial_info;
    case TCGETS:
    case TCGETS2:
        return get_mode;
    case TCSETS:
    case TCSETSW:
    case TCSETSF:
    case TCSETS2:
    case TCSETSW2:
    case TCSETSF2:
        return set_mode;
    case TCSBRK:
        return drain;
    default:
        return NULL;
    }
}

// The kernel reads 32 bits of a request, and some callers sign-extend theirs.
WRAP(int, ioctl, int file, unsigned long request, ...)
{
    va_list rest;
    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    handler_t *handler = handler_for((unsigned)request);
    struct winsize notes;
    if (handler && argument && port_read_notes(file, &notes))
        return handler(file, (unsigned)request, argument, &notes);
    return NEXT(ioctl)(file, request, argument);
}
