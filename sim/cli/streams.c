#include "sim/cli/streams.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/front_end.h"
#include "sim/base/problem.h"

enum { PATIENCE_MILLISECONDS = 250 };

static void let_the_write_fail(int signal_number)
{
    (void)signal_number;
}

// A handler rather than SIG_IGN, so that programs that we start inherit what we did.
static void survive(int signal_number)
{
    struct sigaction action;
    if (sigaction(signal_number, NULL, &action) == 0 && action.sa_handler == SIG_IGN)
        return;
    action = (struct sigaction){.sa_handler = let_the_write_fail, .sa_flags = SA_RESTART};
    sigaction(signal_number, &action, NULL);
}

// Or a port could get the number, and with it our messages. Opened the wrong way round, the
// stand-in fails as a closed stream does. Programs that we start inherit it, for the same reason.
static void reserve(int stream)
{
    if (fcntl(stream, F_GETFD) < 0)
        open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

void streams_prepare(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        reserve(stream);
    survive(SIGPIPE);
    survive(SIGXFSZ);
}

static int flush_failure;

bool streams_flush(void)
{
    if (fflush(stdout) != 0)
        flush_failure = errno;
    return !ferror(stdout);
}

int streams_finish(int status)
{
    struct pollfd output = {STDOUT_FILENO, 0};
    if (streams_flush() || (poll(&output, 1, 0) == 1 && output.revents & (POLLERR | POLLHUP)))
        return status;
    notice("cannot write to standard output%s%s", flush_failure ? ": " : "",
           flush_failure ? strerror(flush_failure) : "");
    return EXIT_BAD_INPUT;
}

static bool has_room(int milliseconds)
{
    struct pollfd errors = {STDERR_FILENO, POLLOUT};
    return TEMP_FAILURE_RETRY(poll(&errors, 1, milliseconds)) == 1;
}

// The stream's mode is shared with other processes, so it cannot be made non-blocking. A pipe that
// polls as writable takes PIPE_BUF bytes at once.
static ssize_t write_errors(void *cookie, const char *text, size_t size)
{
    size_t *left_out = cookie, done = 0;
    if (*left_out > 0 && has_room(0)) {
        dprintf(STDERR_FILENO, "\noledsim: standard error was full, so %zu bytes were left out\n",
                *left_out);
        *left_out = 0;
    }
    while (done < size && *left_out == 0 && has_room(PATIENCE_MILLISECONDS)) {
        ssize_t written =
            write(STDERR_FILENO, text + done, size - done < PIPE_BUF ? size - done : PIPE_BUF);
        if (written < 0 && errno != EINTR && errno != EAGAIN)
            return 0;
        done += written < 0 ? 0 : (size_t)written;
    }
    *left_out += size - done;
    return (ssize_t)size;
}

void streams_stop_waiting_for_errors(void)
{
    static size_t left_out;
    FILE *stream = fopencookie(&left_out, "w", (cookie_io_functions_t){.write = write_errors});
    if (!stream)
        return;
    setvbuf(stream, NULL, _IONBF, 0);
    stderr = stream;
}
