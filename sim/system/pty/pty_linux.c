// On a master, the termios calls act on the slave.
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "sim/system/pty/pty.h"
#include "sim/system/pty/pty_pair.h"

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
    fcntl(pty->slave, F_SETFL, O_NONBLOCK);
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

struct termios2 pty_mode(const pty_t *pty)
{
    struct termios2 mode = {0};
    ioctl(pty->master, TCGETS2, &mode);
    return mode;
}

void pty_set_mode(const pty_t *pty, const struct termios2 *mode)
{
    ioctl(pty->master, TCSETS2, mode);
}

void pty_stop_output(const pty_t *pty, bool stopped)
{
    ioctl(pty->slave, TCXONC, stopped ? TCOOFF : TCOON);
}

bool pty_is_hung_up(const pty_t *pty)
{
    int locked = 0;
    return ioctl(pty->slave, TIOCGEXCL, &locked) != 0 && errno == EIO;
}

static int count_unread(const pty_t *pty)
{
    int count = 0;
    ioctl(pty->slave, FIONREAD, &count);
    return count;
}

// A thread of the kernel's moves the bytes across, and wakes the reader. poll waits for it, but
// only if nothing is unread. Counting waits for a move that has begun. The count stays the same if
// the terminal is full, or swallows the bytes, or the host has already read just as many.
ssize_t pty_hand_over(const pty_t *pty, const void *bytes, size_t size)
{
    enum { FULL = 4095, PAUSE_NANOSECONDS = 20000, MOST_PAUSES = 4000 };
    int before = count_unread(pty);
    ssize_t written = write(pty->master, bytes, size);
    for (int pauses = 0; written > 0 && before < FULL && pauses < MOST_PAUSES; pauses++) {
        bool readable = poll(&(struct pollfd){pty->slave, POLLIN}, 1, 0) != 0;
        if (count_unread(pty) != before || !readable || before == 0)
            break;
        nanosleep(&(struct timespec){.tv_nsec = PAUSE_NANOSECONDS}, NULL);
    }
    return written;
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
    // Setting even the same discipline would fail the next host's blocking read with EAGAIN.
    int discipline = N_TTY;
    if (ioctl(pty->slave, TIOCGETD, &discipline) == 0 && discipline != N_TTY)
        ioctl(pty->slave, TIOCSETD, &(int){N_TTY});
    ioctl(pty->master, TIOCSLCKTRMIOS, &(struct termios2){0});
    if (keep_settings)
        mode = pty_mode(pty);
    if (!keep_settings || (mode.c_lflag & (ECHO | ECHONL))) {
        mode.c_lflag &= ~(tcflag_t)(ECHO | ECHONL);
        pty_set_mode(pty, &mode);
    }
    pty_stop_output(pty, true); // so that the start also undoes an XOFF
    pty_stop_output(pty, false);
    pty_unlock(pty);
    ioctl(pty->master, TIOCSWINSZ, &(struct winsize){0});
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
