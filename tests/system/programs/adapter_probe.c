// Asks a CY-7151's port what a program can ask of an adapter, and prints the answers. It is built
// in every way that a host can be: dynamic, static, for musl and for 32 bits.
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/time.h>
#include <sys/uio.h>
#include <termios.h>
#include <unistd.h>

// The start of serial_struct, with room for the rest. musl has no kernel headers.
typedef struct {
    int type, line, port, irq, flags, fifo_size, custom_divisor, baud_base;
    unsigned short close_delay, unused[3], closing_wait;
    char rest[30];
} serial_t;

enum { LOW_LATENCY = 0x2000, PICTURE_SIZE = 12288, HEAD_SIZE = 9 };

static const char *path;
static char picture[HEAD_SIZE + PICTURE_SIZE] = "\x1b\x01\xfeG3000S";

static int ask(int port, int request)
{
    int answer = -1;
    return ioctl(port, request, &answer) == 0 ? answer : -errno;
}

static void print_reply(int port, size_t size)
{
    char reply[32] = "";
    for (size_t got = 0; got < size && poll(&(struct pollfd){port, POLLIN}, 1, 60000) > 0;)
        got += (size_t)read(port, reply + got, size - got);
    printf("reply %s\n", reply + 3);
}

static void look_for_it(void)
{
    glob_t found;
    int matches = glob("/dev/serial/by-*/*", 0, NULL, &found) == 0 ? (int)found.gl_pathc : 0;
    globfree(&found);
    int listed = 0;
    DIR *folder = opendir("/dev");
    for (const struct dirent *entry; (entry = readdir(folder));)
        listed += strcmp(entry->d_name, path + strlen("/dev/")) == 0;
    closedir(folder);
    struct dirent **entries = NULL;
    int scanned = 0, count = scandir("/sys/class/tty", &entries, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        scanned += strcmp(entries[i]->d_name, path + strlen("/dev/")) == 0;
        free(entries[i]);
    }
    free(entries);
    struct stat status = {0};
    lstat(path, &status);
    printf("linked %d, listed %d, scanned %d, device %d, major %u, access %d\n", matches >= 2,
           listed, scanned, S_ISCHR(status.st_mode), major(status.st_rdev),
           access(path, R_OK | W_OK));
}

static void work_the_driver(int port)
{
    ioctl(port, TIOCMBIC, &(int){TIOCM_DTR});
    serial_t serial;
    ioctl(port, TIOCGSERIAL, &serial);
    serial.flags |= LOW_LATENCY;
    int result = ioctl(port, TIOCSSERIAL, &serial);
    memset(&serial, 0, sizeof serial);
    ioctl(port, TIOCGSERIAL, &serial);
    printf("lines %x, set %d, flags %x, base %d, wait %d\n", ask(port, TIOCMGET), result,
           serial.flags, serial.baud_base, serial.closing_wait);
    result = ioctl(port, TIOCMGET, NULL);
    printf("no pointer %d\n", result < 0 && errno == EFAULT);
}

static void ignore(int number)
{
    (void)number;
}

static void wait_for_lines(int port)
{
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = ignore}, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 20000}, {0, 20000}}, NULL);
    int result = ioctl(port, TIOCMIWAIT, TIOCM_CTS), cause = errno;
    signal(SIGALRM, SIG_IGN);
    printf("interrupted %d\n", result < 0 && cause == EINTR);
}

static void send_a_picture(int port)
{
    struct iovec parts[] = {{picture, HEAD_SIZE}, {picture + HEAD_SIZE, PICTURE_SIZE}};
    long size = writev(port, parts, 2);
    printf("wrote %ld, held back %d\n", size, ask(port, TIOCOUTQ) <= 4096);
    tcflush(port, TCOFLUSH);
    tcdrain(port);
    int counters[20] = {0};
    ioctl(port, TIOCGICOUNT, counters);
    printf("queue %d, empty %d, sent %d\n", ask(port, TIOCOUTQ), ask(port, TIOCSERGETLSR),
           counters[5]);
    print_reply(port, 5);
}

// Its argument is the port. With a second, it sets even parity, which the device does not use.
int main(int argc, char **argv)
{
    path = argv[1];
    int port = open(path, O_RDWR | O_NOCTTY);
    struct termios mode;
    if (tcgetattr(port, &mode) != 0)
        return 3;
    mode.c_cflag |= argc > 2 ? PARENB : 0;
    tcsetattr(port, TCSANOW, &mode);
    tcgetattr(port, &mode);
    if (argc > 2) {
        printf("parity %d\n", (mode.c_cflag & PARENB) != 0);
        return write(port, "\x1b\x01\xfeT", 4) != 4;
    }
    look_for_it();
    work_the_driver(port);
    wait_for_lines(port);
    send_a_picture(port);
    return close(port);
}
