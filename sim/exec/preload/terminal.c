// The termios calls, which reach the kernel without going through ioctl.
#include <termios.h>

#include "sim/exec/preload/preload.h"
#include "sim/port/pty_notes.h"

WRAP(int, tcgetattr, int file, struct termios *mode)
{
    struct winsize notes;
    int result = NEXT(tcgetattr)(file, mode);
    if (result == 0 && port_read_notes(file, &notes))
        framing_reveal(&mode->c_cflag, mode->c_cc);
    return result;
}

// The simulator first takes what was written under the old settings.
WRAP(int, tcsetattr, int file, int when, const struct termios *mode)
{
    struct winsize notes;
    if (!mode || !port_read_notes(file, &notes))
        return NEXT(tcsetattr)(file, when, mode);
    struct termios noted = *mode;
    framing_hide(&noted.c_cflag, noted.c_cc);
    port_request(file, when == TCSANOW ? REQUEST_READ : REQUEST_DRAIN);
    return NEXT(tcsetattr)(file, when, &noted);
}

WRAP(int, tcdrain, int file)
{
    struct winsize notes;
    return port_read_notes(file, &notes) ? port_request(file, REQUEST_DRAIN) : NEXT(tcdrain)(file);
}
