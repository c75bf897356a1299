// Usage: dimmer IDLE_SECONDS. See tests/system/clocks.py.
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/timerfd.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

static int port;

// Returns the last byte of the reply.
static char ask(const char *request, size_t size)
{
    char reply[8] = "";
    dprintf(port, "\x1B\x01\xFE%s", request);
    tcdrain(port);
    for (size_t got = 0; got < size;) {
        ssize_t more = read(port, reply + got, size - got);
        if (more <= 0)
            exit(1);
        got += (size_t)more;
    }
    return reply[size - 1];
}

int main(int argc, char **argv)
{
    const char *path = getenv("OLEDSIM_PORT_BUS");
    struct termios mode;
    if (argc != 2 || !path || tcgetattr(port = open(path, O_RDWR | O_NOCTTY), &mode) != 0)
        return 2;
    cfmakeraw(&mode);
    cfsetspeed(&mode, B115200);
    mode.c_cc[VMIN] = 0;
    mode.c_cc[VTIME] = 20;
    tcsetattr(port, TCSANOW, &mode);

    int timer = timerfd_create(CLOCK_MONOTONIC, 0), lit = 1;
    timerfd_settime(timer, 0, &(struct itimerspec){{1, 0}, {1, 0}}, NULL);
    time_t used = time(NULL);
    printf("ready %lld\n", (long long)used);
    for (uint64_t ticks = 0; read(timer, &ticks, sizeof ticks) > 0;) {
        if (ask("T", 4) == '1')
            used = time(NULL);
        int wanted = time(NULL) - used < strtol(argv[1], NULL, 10);
        if (wanted != lit)
            ask(wanted ? "d1" : "d0", 5);
        lit = wanted;
    }
    return 1;
}
