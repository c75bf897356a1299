// termios2 is the only interface that shows every baud rate. On a master, it acts on the slave.
#include <asm/termbits.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "sim/port/pty.h"
#include "sim/port/pty_notes.h"
#include "sim/port/pty_pair.h"

enum { OPEN_FLAGS = O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC };

// cfgetospeed knows only the named rates.
static tcflag_t speed_code(uint32_t baud)
{
    return baud == 115200 ? B115200 : baud == 1000000 ? B1000000 : BOTHER;
}

bool pty_open(pty_t *pty, uint32_t baud)
{
    pty_pair_t pair;
    if (!pty_pair_open(&pair))
        return false;
    *pty = (pty_t){.master = pair.master, .slave = pair.slave, .baud = baud};
    memcpy(pty->name, pair.name, sizeof pty->name);
    pty_reset(pty, false);
    return true;
}

void pty_close(pty_t *pty)
{
    if (pty->master >= 0)
        close(pty->master);
    if (pty->slave >= 0)
        close(pty->slave);
    pty->master = pty->slave = -1;
}

static struct winsize read_notes(const pty_t *pty)
{
    struct winsize notes = {0};
    ioctl(pty->master, TIOCGWINSZ, &notes);
    return (notes.ws_ypixel & NOTE_MARK_BITS) == NOTE_MARK ? notes : (struct winsize){0};
}

static char parity_letter(tcflag_t flags)
{
    if (flags & CMSPAR)
        return flags & PARODD ? 'M' : 'S';
    return flags & PARODD ? 'O' : 'E';
}

line_settings_t pty_host_settings(const pty_t *pty)
{
    struct termios2 mode = {0};
    ioctl(pty->master, TCGETS2, &mode);
    line_settings_t settings = {mode.c_ospeed, 8, 'N', mode.c_cflag & CSTOPB ? 2 : 1};
    if (mode.c_cc[FRAMING_MARK_SLOT] == FRAMING_MARK) {
        settings.data_bits -= mode.c_cc[FRAMING_SLOT] & FRAMING_MISSING_BITS;
        if (mode.c_cc[FRAMING_SLOT] & FRAMING_PARITY)
            settings.parity = parity_letter(mode.c_cflag);
    }
    if (settings.baud == 38400) {
        struct winsize notes = read_notes(pty);
        if ((notes.ws_ypixel & NOTE_CUSTOM_SPEED) && notes.ws_xpixel > 0)
            settings.baud = ADAPTER_BAUD_BASE / notes.ws_xpixel;
    }
    return settings;
}

void pty_drop_unread(const pty_t *pty)
{
    ioctl(pty->slave, TCFLSH, TCIFLUSH);
}

void pty_unlock(const pty_t *pty)
{
    ioctl(pty->slave, TIOCNXCL);
}

void pty_reset(const pty_t *pty, bool keep_settings)
{
    struct termios2 mode = {.c_cflag = speed_code(pty->baud) | CS8 | CREAD | CLOCAL,
                            .c_cc = {[VMIN] = 1, [VSTART] = 0x11, [VSTOP] = 0x13},
                            .c_ispeed = pty->baud,
                            .c_ospeed = pty->baud};
    if (keep_settings)
        ioctl(pty->master, TCGETS2, &mode);
    if (!keep_settings || (mode.c_lflag & (ECHO | ECHONL))) {
        mode.c_lflag &= ~(tcflag_t)(ECHO | ECHONL);
        ioctl(pty->master, TCSETS2, &mode);
    }
    ioctl(pty->slave, TCXONC, TCOON);
    pty_unlock(pty);
    ioctl(pty->master, TIOCSWINSZ, &(struct winsize){.ws_ypixel = NOTE_MARK});
}

bool pty_has_host(pty_t *pty)
{
    int locked = 0;
    ioctl(pty->slave, TIOCGEXCL, &locked);
    pty_unlock(pty);
    close(pty->slave);
    struct pollfd probe = {.fd = pty->master};
    bool has_host = poll(&probe, 1, 0) == 0; // else it has hung up
    pty->slave = open(pty->name, OPEN_FLAGS);
    if (locked && has_host)
        ioctl(pty->slave, TIOCEXCL);
    return has_host;
}

unsigned pty_requests(const pty_t *pty)
{
    return read_notes(pty).ws_ypixel & REQUEST_BITS;
}

void pty_answer(const pty_t *pty, unsigned requests)
{
    struct winsize notes = read_notes(pty);
    if (!(notes.ws_ypixel & requests))
        return;
    notes.ws_ypixel &= (unsigned short)~requests;
    ioctl(pty->master, TIOCSWINSZ, &notes);
}
