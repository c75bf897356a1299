#include "sim/an2356/library/link.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "devices/pictiva/protocol.h"

enum { MOST_BYTES = 0x7FFF, PATIENCE_MS = 5000, EXIT_NO_PANEL = 2 };

_Static_assert(BRIDGE_BAUD == 1000000, "open_port sets B1000000");

void an2356_fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("an2356: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(EXIT_NO_PANEL);
}

static int open_port(const char *path)
{
    struct termios settings;
    int port = open(path, O_RDWR | O_NOCTTY | O_CLOEXEC);
    if (port < 0 || tcgetattr(port, &settings) != 0)
        an2356_fail("cannot open the Pictiva's port %s: %s\n"
                    "Start the simulator with \"oledsim run pictiva\", or check AN2356_PORT.",
                    path, errno == ENOTTY ? "it is not a serial port" : strerror(errno));
    cfmakeraw(&settings);
    cfsetspeed(&settings, B1000000);
    settings.c_cflag = (settings.c_cflag & ~(tcflag_t)(CSTOPB | CRTSCTS)) | CLOCAL | CREAD;
    if (tcsetattr(port, TCSANOW, &settings) != 0)
        an2356_fail("cannot set %s to %d baud: %s", path, BRIDGE_BAUD, strerror(errno));
    tcflush(port, TCIFLUSH);
    return port;
}

static int the_port(void)
{
    static int port = -1;
    if (port < 0)
        port = open_port(an2356_find_port());
    return port;
}

// How many bytes a read or write moved.
static size_t moved(ssize_t result)
{
    if (result < 0 && errno == EINTR)
        return 0;
    if (result <= 0)
        an2356_fail("lost the Pictiva's port: the simulator ended, or the panel was unplugged");
    return (size_t)result;
}

// In one write, so that a debugger's breakpoint cannot leave the bridge with half a frame.
static void send_frame(uint8_t tag, size_t count, const uint8_t *bytes)
{
    static uint8_t frame[BRIDGE_HEADER_SIZE + MOST_BYTES];
    size_t size = BRIDGE_HEADER_SIZE + (bytes ? count : 0);
    frame[0] = tag;
    frame[1] = (uint8_t)(count >> 8);
    frame[2] = (uint8_t)count;
    if (bytes)
        memcpy(frame + BRIDGE_HEADER_SIZE, bytes, count);
    for (size_t done = 0; done < size;)
        done += moved(write(the_port(), frame + done, size - done));
}

void an2356_write(uint8_t tag, const uint8_t *bytes, size_t count)
{
    send_frame(tag, count, bytes);
}

void an2356_mark(int mark)
{
    send_frame(BRIDGE_MARK, (size_t)mark, NULL);
}

// It waits for as long as it takes, since the simulator may only be paused.
void an2356_read(uint8_t *bytes, size_t count)
{
    send_frame(BRIDGE_READ, count, NULL);
    if (poll(&(struct pollfd){the_port(), POLLIN, 0}, 1, PATIENCE_MS) == 0)
        fputs("an2356: still waiting for the panel to answer a read; is the simulator paused, or "
              "is the port not a Pictiva's?\n",
              stderr);
    for (size_t done = 0; done < count;)
        done += moved(read(the_port(), bytes + done, count - done));
}
