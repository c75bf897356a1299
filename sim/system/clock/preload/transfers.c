// Reads and writes: a terminal's VTIME, and polling a port with no wait.
#include <asm/termbits.h>
#include <fcntl.h>
#include <stdarg.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/uio.h>

#include "sim/system/clock/preload/preload.h"

_Noreturn void __chk_fail(void);

static bool ask(int file, unsigned long request, void *answer)
{
    int cause = errno;
    bool answered = KERNEL(ioctl, file, request, answer) == 0;
    errno = cause;
    return answered;
}

// A pty's master shows the settings of its slave, and does not follow them.
read_timer_t read_timer(int file)
{
    struct termios mode;
    unsigned number = 0;
    if (!ask(file, TCGETS, &mode))
        return (read_timer_t){0};
    bool timed = mode.c_cc[VTIME] > 0 && !(mode.c_lflag & ICANON) &&
                 !(KERNEL(fcntl, file, F_GETFL) & O_NONBLOCK) && !ask(file, TIOCGPTN, &number);
    return (read_timer_t){.gap = timed ? MILLISECONDS(100) * mode.c_cc[VTIME] : 0,
                          .least = mode.c_cc[VMIN],
                          .is_terminal = true};
}

// The kernel restarts a read after a handler that asks for that, but never a poll. Which signal it
// was cannot be known, so this goes by all the handlers that there are.
static bool handlers_restart(void)
{
    for (int number = 1; number < NSIG; number++) {
        struct sigaction action;
        if (sigaction(number, NULL, &action) == 0 && action.sa_handler != SIG_DFL &&
            action.sa_handler != SIG_IGN && !(action.sa_flags & SA_RESTART) &&
            !(number == SIGSEGV || number == SIGBUS || number == SIGFPE || number == SIGILL))
            return false;
    }
    return true;
}

FIND_NEXT(ssize_t, read, int, void *, size_t)

// Asks the kernel only for bytes that it has, so that its own timer never starts.
static ssize_t read_by_timer(int file, char *bytes, size_t size, const read_timer_t *timer)
{
    size_t got = 0;
    while (got < min_size(max_size(timer->least, 1), size)) {
        bool timing = timer->least == 0 || got > 0;
        int ready = await_input(file, timing ? deadline_in(timer->gap) : NEVER), waiting = 0;
        if (ready < 0 && got == 0 && errno == EINTR && handlers_restart())
            continue;
        if (ready < 0 && got == 0)
            return fail(EINTR);
        if (ready <= 0)
            break;
        ask(file, FIONREAD, &waiting);
        ssize_t more =
            NEXT(read)(file, bytes + got, min_size(max_size((size_t)waiting, 1), size - got));
        if (more <= 0)
            return got > 0 ? (ssize_t)got : more;
        got += (size_t)more;
    }
    return (ssize_t)got;
}

// A read that gives nothing counts too, or a loop at the end of a file would stop time.
static ssize_t count_read(ssize_t result, const read_timer_t *timer)
{
    if (result > 0 && timer->is_terminal)
        spin_on_traffic();
    else if (result == 0 || (result < 0 && errno != EAGAIN))
        spin(timer->is_terminal ? COST_SYSTEM_CALL : COST_GLANCE);
    return result;
}

REPLACE(ssize_t, read, int file, void *bytes, size_t size)
{
    read_timer_t timer = read_timer(file);
    if (timer.gap)
        return count_read(read_by_timer(file, bytes, size, &timer), &timer);
    return count_read(TRANSFER(file, SO_RCVTIMEO, NEXT(read)(file, bytes, size)), &timer);
}

REPLACE(ssize_t, __read_chk, int file, void *bytes, size_t size, size_t room)
{
    if (size > room)
        __chk_fail();
    return wrapped_read(file, bytes, size);
}

WRAP(ssize_t, readv, int file, const struct iovec *parts, int count)
{
    read_timer_t timer = read_timer(file);
    if (!timer.gap)
        return count_read(TRANSFER(file, SO_RCVTIMEO, NEXT(readv)(file, parts, count)), &timer);
    ssize_t got = 0;
    for (int i = 0; i < count; i++) {
        int waiting = 0;
        if (got > 0 && (size_t)got >= timer.least && (!ask(file, FIONREAD, &waiting) || !waiting))
            break;
        read_timer_t rest = {.gap = timer.gap, .least = got > 0 ? 0 : timer.least};
        ssize_t more = read_by_timer(file, parts[i].iov_base, parts[i].iov_len, &rest);
        if (more < 0)
            return got > 0 ? got : more;
        got += more;
        if ((size_t)more < parts[i].iov_len)
            break;
    }
    return count_read(got, &timer);
}

// In instant timing, a host that asks and is answered without a pause takes no time either.
static ssize_t count_write(int file, ssize_t result)
{
    struct termios mode;
    if (result > 0 && ask(file, TCGETS, &mode))
        spin_on_traffic();
    else if (result < 0 && errno == EAGAIN && ask(file, TCGETS, &mode))
        spin_on_adapter();
    return result;
}

WRAP(ssize_t, write, int file, const void *bytes, size_t size)
{
    return count_write(file, TRANSFER(file, SO_SNDTIMEO, NEXT(write)(file, bytes, size)));
}

WRAP(ssize_t, writev, int file, const struct iovec *parts, int count)
{
    return count_write(file, TRANSFER(file, SO_SNDTIMEO, NEXT(writev)(file, parts, count)));
}

WRAP(int, ioctl, int file, unsigned long request, ...)
{
    va_list rest;
    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    int result = NEXT(ioctl)(file, request, argument);
    unsigned code = (unsigned)request;
    if (code == FIONREAD && result == 0 && *(int *)argument == 0)
        note_polled(file, false);
    if (code == FIONREAD)
        spin(COST_SYSTEM_CALL);
    if (code == TIOCOUTQ || code == TIOCMGET || code == TIOCGICOUNT || code == TIOCSERGETLSR)
        spin_on_adapter();
    return result;
}
