// The trapped calls on an open port, which go to the simulator as the preloaded library's do.
#include <errno.h>
#include <signal.h>
#include <stdlib.h>

#include "sim/system/exec/supervisor/traps.h"

// The kernel's own code for an interrupted call, which it starts again under SA_RESTART.
enum { RESTART_IF_ASKED = 512 };

enum { MOST_PARTS = 1024 };

bool trapped_finds_port(trapped_t *call, int folder, const char *path)
{
    char whole[PLACE_SIZE + sizeof(proc_path_t)];
    bool relative = *path != '/';
    return text_fit(whole, sizeof whole, "%s%s%s",
                    relative ? proc_path(call->thread, folder).text : "",
                    relative && *path ? "/" : "", path) &&
           port_at(call->view->root, AT_FDCWD, whole, &call->port);
}

// The kernel holds signals back from a thread whose call we have, and does not tell us of them. A
// signal for the process is this thread's only if there is no other. Go's SIGURG asks for nothing.
static bool should_stop(void *context)
{
    const trapped_t *call = context;
    if (!trapped_is_waiting(call))
        return true;
    uint64_t pending = trapped_fact(call, "status", "\nSigPnd:", 16);
    if (trapped_fact(call, "status", "\nThreads:", 10) == 1)
        pending |= trapped_fact(call, "status", "\nShdPnd:", 16);
    return pending && (pending & ~trapped_fact(call, "status", "\nSigBlk:", 16) &
                       trapped_fact(call, "status", "\nSigCgt:", 16) & ~(1ULL << (SIGURG - 1)));
}

static int32_t ask(trapped_t *call, exchange_t *exchange)
{
    exchange->should_stop = should_stop;
    exchange->context = call;
    int32_t result = port_call(&call->port, exchange);
    return result == -EINTR && !exchange_never_restarts(exchange) ? -RESTART_IF_ASKED : result;
}

int32_t trapped_tell(trapped_t *call, uint32_t request)
{
    pid_t process = (pid_t)trapped_fact(call, "status", "\nTgid:", 10);
    return ask(call, &(exchange_t){.request = request, .process = process});
}

static int64_t answer_ioctl(trapped_t *call)
{
    uint8_t bytes[LARGEST_ARGUMENT];
    uint64_t argument = trapped_argument(call, 2);
    exchange_t exchange = {.value = (uint32_t)argument, .input = bytes, .output = bytes};
    if (!exchange_for_ioctl(&exchange, (uint32_t)trapped_argument(call, 1),
                            trap_is_narrow(call->notice.data.arch)))
        return ANSWER_PASS;
    if (!trapped_read(call, argument, bytes, exchange.input_size + exchange.output_size))
        return errno == EFAULT ? -EFAULT : ANSWER_PASS;
    int32_t result = ask(call, &exchange);
    if (result == 0 && !trapped_write(call, argument, bytes, exchange.output_size))
        return -EFAULT;
    return result;
}

// Adds to `*done`. Returns 0 if all was taken, and else what the call gives if none of it was.
static int32_t write_range(trapped_t *call, uint32_t manner, uint64_t address, uint64_t size,
                           int64_t *done)
{
    uint8_t bytes[WRITE_LIMIT];
    for (uint64_t at = 0; at < size; at += WRITE_LIMIT) {
        exchange_t exchange = {.request = CALL_WRITE,
                               .value = manner,
                               .input = bytes,
                               .input_size = size - at < WRITE_LIMIT ? size - at : WRITE_LIMIT};
        if (!trapped_read(call, address + at, bytes, exchange.input_size))
            return ANSWER_PASS;
        int32_t result = ask(call, &exchange);
        *done += result > 0 ? result : 0;
        if (result != (int32_t)exchange.input_size)
            return result;
    }
    return 0;
}

// An iovec is an address and a size, each of the program's word size.
static bool read_part(const trapped_t *call, uint64_t index, uint64_t part[2])
{
    uint32_t narrow[2] = {0};
    uint64_t list = trapped_argument(call, 1);
    if (!trap_is_narrow(call->notice.data.arch))
        return trapped_read(call, list + index * 2 * sizeof *part, part, 2 * sizeof *part);
    bool good = trapped_read(call, list + index * sizeof narrow, narrow, sizeof narrow);
    part[0] = narrow[0];
    part[1] = narrow[1];
    return good;
}

static int64_t answer_write(trapped_t *call)
{
    char facts[32];
    text_fit(facts, sizeof facts, "fdinfo/%d", (int)trapped_argument(call, 0));
    uint64_t flags = trapped_fact(call, facts, "flags:", 8);
    uint64_t part[2] = {trapped_argument(call, 1), trapped_argument(call, 2)};
    bool gathers = call->trap->kind == TRAP_WRITEV;
    uint64_t count = gathers ? part[1] : 1;
    if ((flags & O_ACCMODE) == O_RDONLY || count > MOST_PARTS)
        return ANSWER_PASS;
    uint32_t manner =
        (flags & O_NONBLOCK ? WRITE_NONBLOCKING : 0) | (call->steady ? 0 : WRITE_BY_CALLER);
    int64_t done = 0;
    int32_t result = 0;
    for (uint64_t i = 0; i < count && result == 0; i++) {
        result = gathers && !read_part(call, i, part)
                     ? ANSWER_PASS
                     : write_range(call, manner, part[0], part[1], &done);
    }
    return done > 0 ? done : result;
}

static int64_t answer_close(trapped_t *call)
{
    trapped_tell(call, CALL_CLOSING);
    return ANSWER_PASS;
}

int64_t trap_port_call(trapped_t *call)
{
    int file = (int)trapped_argument(call, 0);
    if (file < 0 || !trapped_finds_port(call, file, ""))
        return ANSWER_PASS;
    trap_kind_t kind = call->trap->kind;
    return trapped_continue_apart(call, kind == TRAP_IOCTL   ? answer_ioctl
                                        : kind == TRAP_CLOSE ? answer_close
                                                             : answer_write);
}

static void close_at_exit(void *context, int file, const port_name_t *port)
{
    (void)file;
    trapped_t *call = context;
    call->port = *port;
    trapped_tell(call, CALL_CLOSING);
}

static int64_t answer_exit(trapped_t *call)
{
    ports_held_by(call->view->root, call->thread, close_at_exit, call);
    return ANSWER_PASS;
}

int64_t trap_exit(trapped_t *call)
{
    return trapped_continue_apart(call, answer_exit);
}
