// The benchmark's host, and the bare pty that is its baseline.
//
//   pty_probe serve SIZE                 makes a pty, prints its path, and answers each SIZE bytes
//   pty_probe respond SIZE REPLY_SIZE NANOSECONDS
//                                        the same, but answers that long after the first byte
//   pty_probe trip PORT BAUD COUNT       prints the median round trip of one byte, in seconds
//   pty_probe pour PORT BAUD FILE COUNT REPLY_SIZE
//                                        writes FILE COUNT times, and prints the seconds until
//                                        REPLY_SIZE bytes have come back for each
//   pty_probe converse ...               the same, but waits for each reply before the next write
#include <fcntl.h>
#include <poll.h>
#include <pty.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/base/process/wall_clock.h"
#include "sim/files/disk/files.h"

static uint8_t chunk[65536];

static void require(bool condition, const char *what)
{
    if (!condition) {
        perror(what);
        exit(EXIT_FAILURE);
    }
}

static int announce_pty(void)
{
    struct termios raw = {0};
    int master, slave;
    cfmakeraw(&raw);
    require(openpty(&master, &slave, NULL, &raw, NULL) == 0, "openpty");
    puts(ttyname(slave));
    fflush(stdout);
    return master;
}

// The least that any simulator of a line can do: one sleep, to an absolute time, with no slack.
static void respond(size_t message_size, size_t reply_size, nanos_t delay)
{
    int master = announce_pty();
    prctl(PR_SET_TIMERSLACK, 1);
    for (ssize_t size; (size = read(master, chunk, message_size)) > 0;) {
        nanos_t due = wall_now() + delay;
        for (size_t left = message_size - (size_t)size; left > 0; left -= (size_t)size) {
            size = read(master, chunk, left);
            require(size > 0, "read");
        }
        struct timespec until = {(time_t)(due / SECONDS(1)), (long)(due % SECONDS(1))};
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
        require(write(master, chunk, reply_size) == (ssize_t)reply_size, "write");
    }
}

// With a size of 1 it is an echo. With a larger one it is a reader that says when it is done.
static void serve(size_t message_size)
{
    int master = announce_pty();
    size_t pending = 0;
    for (ssize_t size; (size = read(master, chunk, sizeof chunk)) > 0; pending %= message_size) {
        pending += (size_t)size;
        if (pending >= message_size)
            require(write(master, chunk, pending / message_size) > 0, "write");
    }
}

static int open_port(const char *path, const char *baud)
{
    struct termios settings;
    int port = open(path, O_RDWR | O_NOCTTY);
    require(port >= 0 && tcgetattr(port, &settings) == 0, path);
    cfmakeraw(&settings);
    cfsetspeed(&settings, strcmp(baud, "115200") == 0 ? B115200 : B1000000);
    require(tcsetattr(port, TCSAFLUSH, &settings) == 0, path);
    return port;
}

static int by_length(const void *a, const void *b)
{
    return (*(const nanos_t *)a > *(const nanos_t *)b) -
           (*(const nanos_t *)a < *(const nanos_t *)b);
}

static nanos_t trip(int port, size_t count)
{
    nanos_t *times = allocate(count, sizeof *times);
    for (size_t i = 0; i < count; i++) {
        nanos_t start = wall_now();
        require(write(port, "\x01", 1) == 1 && read(port, chunk, 1) == 1, "round trip");
        times[i] = wall_now() - start;
    }
    qsort(times, count, sizeof *times, by_length);
    nanos_t median = times[count / 2];
    free(times);
    return median;
}

static nanos_t transfer(int port, const buffer_t *message, size_t count, size_t reply_size,
                        bool waits)
{
    nanos_t start = wall_now();
    size_t received = 0;
    for (size_t sent = 1; sent <= count; sent++) {
        require(write(port, message->data, message->size) == (ssize_t)message->size, "write");
        bool must_wait = waits || sent == count;
        struct pollfd readable = {port, POLLIN, 0};
        while (received < sent * reply_size &&
               (must_wait || (sent % 64 == 0 && poll(&readable, 1, 0) == 1))) {
            ssize_t size = read(port, chunk, sizeof chunk);
            require(size > 0, "read");
            received += (size_t)size;
        }
    }
    return wall_now() - start;
}

int main(int argc, char **argv)
{
    nanos_t result = 0;
    if (argc == 3 && strcmp(argv[1], "serve") == 0) {
        serve(strtoul(argv[2], NULL, 10));
    } else if (argc == 5 && strcmp(argv[1], "respond") == 0) {
        respond(strtoul(argv[2], NULL, 10), strtoul(argv[3], NULL, 10),
                strtoull(argv[4], NULL, 10));
    } else if (argc == 5 && strcmp(argv[1], "trip") == 0) {
        result = trip(open_port(argv[2], argv[3]), strtoul(argv[4], NULL, 10));
    } else {
        buffer_t message = {0};
        problem_t problem;
        require(argc == 7 && file_read(argv[4], 1 << 24, &message, &problem), "usage");
        result = transfer(open_port(argv[2], argv[3]), &message, strtoul(argv[5], NULL, 10),
                          strtoul(argv[6], NULL, 10), strcmp(argv[1], "converse") == 0);
        buffer_free(&message);
    }
    printf("%.9f\n", (double)result / 1e9);
    return 0;
}
