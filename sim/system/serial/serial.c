#include "sim/system/serial/serial.h"

#include <errno.h>
#include <fcntl.h>
#include <libserialport.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/base/process/wall_clock.h"

enum { READ_SIZE = 16384, BITS_PER_BYTE = 10 };

// Past this many bytes of a reply, the rest is left to gather, which saves a wake-up for each.
enum { LONG_REPLY = 128, GATHERING_MILLISECONDS = 10 };

struct serial {
    char *path;
    uint32_t baud;
    struct sp_port *port; // NULL for a pseudo-terminal
    int descriptor;
    nanos_t sent_by;
    size_t streak; // bytes that serial_pump has read with no write or pause between
};

static void append_known_ports(problem_t *problem)
{
    struct sp_port **ports = NULL;
    if (sp_list_ports(&ports) != SP_OK)
        return;
    for (size_t i = 0; ports[i]; i++)
        problem_append(problem, "%s%s", i ? ", " : ". This machine has ",
                       sp_get_port_name(ports[i]));
    sp_free_port_list(ports);
}

static bool explain(const serial_t *serial, int error, problem_t *problem)
{
    problem_set(problem, "%s: ", serial->path);
    switch (error) {
    case ENOENT:
    case ENODEV:
    case ENXIO:
        problem_append(problem, "there is no such port; check the name and the cable");
        append_known_ports(problem);
        return false;
    case EACCES:
    case EPERM:
        return problem_append(problem, "permission denied; join the port's group (on Debian: sudo "
                                       "adduser $USER dialout), then log in again");
    case EBUSY:
    case EWOULDBLOCK:
        return problem_append(problem, "the port is busy; close the program that has it open");
    case ENOTTY:
        return problem_append(problem, "this is not a serial port; give one such as /dev/ttyUSB0");
    default:
        return problem_append(problem, "cannot use the port at %u baud: %s", serial->baud,
                              strerror(error));
    }
}

// Opening a port changes its settings, so first make sure that it is one, and is free.
static int open_and_lock(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return -1;
    errno = ENOTTY;
    if (!S_ISCHR(status.st_mode))
        return -1;
    int descriptor = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0 || (isatty(descriptor) && flock(descriptor, LOCK_EX | LOCK_NB) == 0))
        return descriptor;
    int error = errno;
    close(descriptor);
    errno = error;
    return -1;
}

static bool set_up_pseudo_terminal(const serial_t *serial)
{
    struct termios settings;
    if (tcgetattr(serial->descriptor, &settings) != 0)
        return false;
    cfmakeraw(&settings);
    settings.c_cflag = (settings.c_cflag | CLOCAL | CREAD) & ~(tcflag_t)(CSTOPB | CRTSCTS);
    settings.c_iflag &= ~(tcflag_t)(IXOFF | IXANY);
    // cfsetspeed takes a plain number too, where it is one of the standard rates.
    return cfsetspeed(&settings, serial->baud) == 0 &&
           tcsetattr(serial->descriptor, TCSANOW, &settings) == 0 &&
           tcflush(serial->descriptor, TCIFLUSH) == 0;
}

static bool configure(struct sp_port *port, uint32_t baud)
{
    return sp_set_baudrate(port, (int)baud) == SP_OK && sp_set_bits(port, 8) == SP_OK &&
           sp_set_parity(port, SP_PARITY_NONE) == SP_OK && sp_set_stopbits(port, 1) == SP_OK &&
           sp_set_flowcontrol(port, SP_FLOWCONTROL_NONE) == SP_OK &&
           sp_flush(port, SP_BUF_INPUT) == SP_OK;
}

// The first descriptor stays open until the library has its own, so DTR does not drop in between.
static bool hand_to_library(serial_t *serial, const char *device)
{
    struct sp_port *port = NULL;
    flock(serial->descriptor, LOCK_UN); // newer versions take the lock themselves
    if (sp_get_port_by_name(device, &port) != SP_OK) {
        errno = ENOTTY;
        return false;
    }
    if (sp_open(port, SP_MODE_READ_WRITE) != SP_OK) {
        int error = errno;
        sp_free_port(port);
        errno = error;
        return false;
    }
    close(serial->descriptor);
    serial->port = port;
    sp_get_port_handle(port, &serial->descriptor);
    fcntl(serial->descriptor, F_SETFD, FD_CLOEXEC);
    return flock(serial->descriptor, LOCK_EX | LOCK_NB) == 0 &&
           ioctl(serial->descriptor, TIOCEXCL) == 0 && configure(port, serial->baud);
}

serial_t *serial_open(const char *path, uint32_t baud, problem_t *problem)
{
    serial_t *serial = allocate(1, sizeof *serial);
    *serial = (serial_t){.path = text_copy(path), .baud = baud, .descriptor = open_and_lock(path)};
    char *device = serial->descriptor < 0 ? NULL : realpath(path, NULL);
    bool good = device && (strstr(device, "/dev/pts/") == device ? set_up_pseudo_terminal(serial)
                                                                 : hand_to_library(serial, device));
    if (!good) {
        explain(serial, errno, problem);
        serial_close(serial);
    }
    free(device);
    return good ? serial : NULL;
}

void serial_close(serial_t *serial)
{
    if (!serial)
        return;
    if (serial->port) {
        ioctl(serial->descriptor, TIOCNXCL);
        sp_close(serial->port);
        sp_free_port(serial->port);
    } else if (serial->descriptor >= 0) {
        close(serial->descriptor);
    }
    free(serial->path);
    free(serial);
}

int serial_descriptor(const serial_t *serial)
{
    return serial->descriptor;
}

// A port that has gone reads as empty, just as an idle one does.
static bool still_there(const serial_t *serial, ssize_t count, problem_t *problem)
{
    bool failed = count < 0 && errno != EAGAIN && errno != EINTR;
    struct pollfd state = {.fd = serial->descriptor};
    if (count > 0 || (!failed && poll(&state, 1, 0) <= 0))
        return true;
    return problem_set(problem, "%s: the port vanished; check the cable and the board's power",
                       serial->path);
}

bool serial_read(serial_t *serial, buffer_t *received, problem_t *problem)
{
    uint8_t bytes[READ_SIZE];
    ssize_t count = serial->port ? sp_nonblocking_read(serial->port, bytes, sizeof bytes)
                                 : read(serial->descriptor, bytes, sizeof bytes);
    if (count > 0)
        buffer_append(received, bytes, (size_t)count);
    return still_there(serial, count, problem);
}

bool serial_write(serial_t *serial, buffer_t *pending, problem_t *problem)
{
    if (pending->size == 0)
        return true;
    ssize_t count = serial->port ? sp_nonblocking_write(serial->port, pending->data, pending->size)
                                 : write(serial->descriptor, pending->data, pending->size);
    if (count > 0) {
        buffer_consume(pending, (size_t)count);
        serial->sent_by =
            later(serial->sent_by, wall_now()) + serial_line_time(serial, (size_t)count);
    }
    return still_there(serial, count, problem);
}

bool serial_pump(serial_t *serial, buffer_t *pending, buffer_t *received, nanos_t deadline,
                 problem_t *problem)
{
    struct pollfd port = {serial->descriptor, pending->size > 0 ? POLLIN | POLLOUT : POLLIN};
    nanos_t left = deadline - earlier(deadline, wall_now());
    int wait = (int)((left + MILLISECONDS(1) - 1) / MILLISECONDS(1));
    bool only_reads = pending->size == 0;
    size_t before = received->size;
    if (only_reads && serial->streak > LONG_REPLY && wait > GATHERING_MILLISECONDS)
        poll(NULL, 0, GATHERING_MILLISECONDS);
    else
        poll(&port, 1, wait);
    bool good = serial_write(serial, pending, problem) && serial_read(serial, received, problem);
    size_t count = received->size - before;
    serial->streak = only_reads && count > 0 ? serial->streak + count : 0;
    return good;
}

nanos_t serial_sent_by(const serial_t *serial)
{
    return serial->sent_by;
}

void serial_note_answered(serial_t *serial)
{
    serial->sent_by = earlier(serial->sent_by, wall_now());
}

nanos_t serial_line_time(const serial_t *serial, size_t size)
{
    return SECONDS(size * BITS_PER_BYTE) / serial->baud;
}
