// The library's side of sim/port/pty_notes.h.
#include <errno.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "sim/exec/preload/preload.h"
#include "sim/port/pty_notes.h"

enum {
    // In microseconds. A stopped simulator holds up nothing but a drain for longer than PATIENCE.
    FIRST_PAUSE = 20,
    LONGEST_PAUSE = 200,
    REMINDER = 100000,
    PATIENCE = 1000000,
};

int kernel_ioctl(int file, unsigned long request, void *argument)
{
    return (int)syscall(SYS_ioctl, file, request, argument);
}

// A master shows its slave's notes too, and is held by a simulator that runs under this library.
bool port_read_notes(int file, struct winsize *notes)
{
    int cause = errno;
    unsigned number = 0;
    bool is_port = kernel_ioctl(file, TIOCGWINSZ, notes) == 0 &&
                   (notes->ws_ypixel & NOTE_MARK_BITS) == NOTE_MARK &&
                   kernel_ioctl(file, TIOCGPTN, &number) != 0;
    errno = cause;
    return is_port;
}

int port_request(int file, unsigned request)
{
    struct winsize notes;
    if (kernel_ioctl(file, TIOCGWINSZ, &notes) != 0)
        return -1;
    notes.ws_ypixel |= (unsigned short)request;
    kernel_ioctl(file, TIOCSWINSZ, &notes);
    long waited = 0, next_call = 0, pause = FIRST_PAUSE;
    while (request == REQUEST_DRAIN || waited < PATIENCE) {
        if (waited >= next_call) {
            futimens(file, NULL);
            next_call = waited + REMINDER;
        }
        int cause = errno;
        if (nanosleep(&(struct timespec){0, pause * 1000}, NULL) != 0 && request == REQUEST_DRAIN)
            return -1; // a signal ends a real drain too
        errno = cause;
        if (kernel_ioctl(file, TIOCGWINSZ, &notes) != 0)
            return -1;
        if (!(notes.ws_ypixel & request))
            break;
        waited += pause;
        pause = pause * 2 < LONGEST_PAUSE ? pause * 2 : LONGEST_PAUSE;
    }
    return 0;
}

static const unsigned sizes[] = {CS8, CS7, CS6, CS5}; // by the number of missing bits

void framing_hide(unsigned *control_flags, unsigned char *characters)
{
    unsigned char missing = 0;
    while (sizes[missing] != (*control_flags & CSIZE))
        missing++;
    characters[FRAMING_MARK_SLOT] = FRAMING_MARK;
    characters[FRAMING_SLOT] = missing | (*control_flags & PARENB ? FRAMING_PARITY : 0);
    *control_flags = (*control_flags & ~(unsigned)(CSIZE | PARENB)) | CS8;
}

void framing_reveal(unsigned *control_flags, unsigned char *characters)
{
    if (characters[FRAMING_MARK_SLOT] != FRAMING_MARK)
        return;
    unsigned char note = characters[FRAMING_SLOT];
    *control_flags = (*control_flags & ~(unsigned)CSIZE) | sizes[note & FRAMING_MISSING_BITS] |
                     (note & FRAMING_PARITY ? PARENB : 0);
    characters[FRAMING_MARK_SLOT] = characters[FRAMING_SLOT] = 0;
}
