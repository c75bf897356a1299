// ioctl, and the termios calls, which reach the kernel without going through it.
#include <stdarg.h>
#include <string.h>
#include <termios.h>

#include "sim/system/exec/preload/preload.h"
#include "sim/system/exec/protocol.h"

// The kernel's struct termios2.
typedef struct {
    uint32_t input, output, control, local;
    uint8_t discipline, characters[19];
    uint32_t input_speed, output_speed;
} kernel_mode_t;

static const tcflag_t same_input_speed = 1U
                                         << 31; // the C library's own note, among the input flags

int port_ioctl(int file, uint32_t request, void *argument)
{
    exchange_t exchange = {
        .value = (uint32_t)(uintptr_t)argument, .input = argument, .output = argument};
    port_name_t port;
    if (!exchange_for_ioctl(&exchange, request, sizeof(long) == 4) || !is_port(file, &port))
        return ANSWER_PASS;
    return with_errno(port_call(&port, &exchange));
}

// The body of a call that stands for an ioctl.
#define IOCTL(request, argument, otherwise)                                                        \
    int result = port_ioctl(file, request, (void *)(uintptr_t)(argument));                         \
    return result == ANSWER_PASS ? (otherwise) : result

// The kernel reads 32 bits of a request, and some callers sign-extend theirs.
#define WRAP_IOCTL(ioctl)                                                                          \
    WRAP(int, ioctl, int file, unsigned long request, ...)                                         \
    {                                                                                              \
        va_list rest;                                                                              \
        va_start(rest, request);                                                                   \
        void *argument = va_arg(rest, void *);                                                     \
        va_end(rest);                                                                              \
        IOCTL((uint32_t)request, argument, NEXT(ioctl)(file, request, argument));                  \
    }

WRAP_IOCTL(ioctl)
#if __TIMESIZE == 32
WRAP_IOCTL(__ioctl_time64)
#endif

WRAP(int, tcgetattr, int file, struct termios *mode)
{
    kernel_mode_t known;
    int result = NEXT(tcgetattr)(file, mode);
    if (result == 0 && port_ioctl(file, REQUEST_GET2, &known) == 0)
        mode->c_cflag = known.control;
    return result;
}

// The speeds count only under BOTHER, which newer C libraries use for a rate with no name.
WRAP(int, tcsetattr, int file, int when, const struct termios *mode)
{
    if (!mode || when < TCSANOW || when > TCSAFLUSH)
        return NEXT(tcsetattr)(file, when, mode);
    kernel_mode_t wanted = {.input = mode->c_iflag & ~same_input_speed,
                            .output = mode->c_oflag,
                            .control = mode->c_cflag,
                            .local = mode->c_lflag,
                            .discipline = mode->c_line,
                            .input_speed = mode->c_ispeed,
                            .output_speed = mode->c_ospeed};
    memcpy(wanted.characters, mode->c_cc, sizeof wanted.characters);
    bool has_speeds = __GLIBC_PREREQ(2, 42);
    IOCTL(has_speeds ? REQUEST_SET2((unsigned)when) : TCSETS + (unsigned)when, &wanted,
          NEXT(tcsetattr)(file, when, mode));
}

WRAP(int, tcdrain, int file)
{
    IOCTL(TCSBRK, 1, NEXT(tcdrain)(file));
}

WRAP(int, tcflush, int file, int which)
{
    IOCTL(TCFLSH, which, NEXT(tcflush)(file, which));
}

WRAP(int, tcflow, int file, int action)
{
    IOCTL(TCXONC, action, NEXT(tcflow)(file, action));
}

WRAP(int, tcsendbreak, int file, int milliseconds)
{
    IOCTL(TCSBRKP, milliseconds > 0 ? (milliseconds - 1) / 100 + 1 : 0,
          NEXT(tcsendbreak)(file, milliseconds));
}

WRAP(int, ttyname_r, int file, char *name, size_t size)
{
    port_name_t port;
    if (!is_port(file, &port))
        return NEXT(ttyname_r)(file, name, size);
    return text_fit(name, size, "/dev/" ADAPTER_PREFIX "%u", port.minor) ? 0 : ERANGE;
}

WRAP(char *, ttyname, int file)
{
    static char name[32];
    port_name_t port;
    return is_port(file, &port) && wrapped_ttyname_r(file, name, sizeof name) == 0
               ? name
               : NEXT(ttyname)(file);
}
