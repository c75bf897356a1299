#include "sim/system/clock/awaited.h"

#include <poll.h>
#include <sys/syscall.h>

#include "sim/base/memory.h"

typedef enum {
    ON_HOST, // its other threads and processes, or time
    ON_FILE, // the first argument
    ON_POLL,
    ON_SELECT,
    ON_OUTSIDE,
} subject_t;

// Which argument is the time-out, and how it says that there is none.
typedef enum { UNTIMED, UNKNOWN, POINTER, MILLISECONDS } limit_t;

typedef struct {
    long number;
    const char *name;
    subject_t subject;
    limit_t limit;
    int limit_argument;
} call_t;

#define CALL(name, ...)                                                                            \
    {                                                                                              \
        SYS_##name, #name, __VA_ARGS__                                                             \
    }

static const call_t calls[] = {
    CALL(futex, ON_HOST, POINTER, 3),
    CALL(nanosleep, ON_HOST, POINTER, 0),
    CALL(clock_nanosleep, ON_HOST, POINTER, 2),
    CALL(restart_syscall, ON_HOST, UNKNOWN),
    CALL(wait4, ON_HOST),
    CALL(waitid, ON_HOST),
    CALL(clone, ON_HOST),
    CALL(clone3, ON_HOST),
    CALL(rt_sigsuspend, ON_HOST),
    CALL(rt_sigtimedwait, ON_HOST, POINTER, 2),
    CALL(semop, ON_HOST),
    CALL(semtimedop, ON_HOST, POINTER, 3),
    CALL(msgrcv, ON_HOST),
    CALL(msgsnd, ON_HOST),
    CALL(mq_timedsend, ON_HOST, POINTER, 4),
    CALL(mq_timedreceive, ON_HOST, POINTER, 4),
    CALL(read, ON_FILE),
    CALL(readv, ON_FILE),
    CALL(pread64, ON_FILE),
    CALL(write, ON_FILE),
    CALL(writev, ON_FILE),
    CALL(pwrite64, ON_FILE),
    CALL(ioctl, ON_FILE),
    CALL(recvfrom, ON_FILE),
    CALL(recvmsg, ON_FILE),
    CALL(recvmmsg, ON_FILE),
    CALL(sendto, ON_FILE),
    CALL(sendmsg, ON_FILE),
    CALL(sendmmsg, ON_FILE),
    CALL(accept, ON_FILE),
    CALL(accept4, ON_FILE),
    CALL(connect, ON_FILE),
    CALL(epoll_pwait, ON_FILE, MILLISECONDS, 3),
    CALL(ppoll, ON_POLL, POINTER, 2),
    CALL(pselect6, ON_SELECT, POINTER, 4),
    CALL(openat, ON_OUTSIDE),
    CALL(flock, ON_OUTSIDE),
    CALL(fcntl, ON_OUTSIDE),
#ifdef SYS_futex_waitv
    CALL(futex_waitv, ON_HOST, POINTER, 3),
#endif
#ifdef SYS_poll // the older processors have these too
    CALL(vfork, ON_HOST),
    CALL(pause, ON_HOST),
    CALL(epoll_wait, ON_FILE, MILLISECONDS, 3),
    CALL(poll, ON_POLL, MILLISECONDS, 2),
    CALL(select, ON_SELECT, POINTER, 4),
#endif
};

enum { MOST_DESCRIPTORS = 1024, WORD_BITS = 64 };

static void inquire_poll(inquiry_t *inquiry)
{
    const unsigned long *arguments = inquiry->thread->arguments;
    struct pollfd files[MOST_DESCRIPTORS];
    size_t count = (unsigned)arguments[1];
    if (count == 0)
        return;
    if (count > MOST_DESCRIPTORS ||
        !thread_read_memory(inquiry->thread, arguments[0], files, count * sizeof *files)) {
        inquiry->outside = true;
        return;
    }
    for (size_t i = 0; i < count; i++)
        inquire(inquiry, files[i].fd);
}

static void inquire_select(inquiry_t *inquiry)
{
    const unsigned long *arguments = inquiry->thread->arguments;
    size_t count = min_size((unsigned)arguments[0], MOST_DESCRIPTORS);
    inquiry->outside |= (unsigned)arguments[0] > count;
    for (int set = 1; set <= 3 && count > 0; set++) {
        uint64_t words[MOST_DESCRIPTORS / WORD_BITS] = {0};
        if (arguments[set] && !thread_read_memory(inquiry->thread, arguments[set], words,
                                                  (count + WORD_BITS - 1) / WORD_BITS * 8))
            inquiry->outside = true;
        for (size_t file = 0; file < count; file++) {
            if (words[file / WORD_BITS] >> file % WORD_BITS & 1)
                inquire(inquiry, (int)file);
        }
    }
}

static bool has_time_out(const inquiry_t *inquiry, const call_t *call)
{
    const unsigned long *arguments = inquiry->thread->arguments;
    unsigned long limit = arguments[call->limit_argument];
    if (call->number == SYS_read)
        return has_read_timer(inquiry, (int)arguments[0]);
    return call->limit == UNKNOWN || (call->limit == POINTER && limit != 0) ||
           (call->limit == MILLISECONDS && (int)limit >= 0);
}

static void describe(buffer_t *description, const char *text)
{
    if (description)
        buffer_append_text(description, text);
}

static const call_t *find_call(long number)
{
    for (size_t i = 0; i < COUNT_OF(calls); i++) {
        if (calls[i].number == number)
            return &calls[i];
    }
    return NULL;
}

bool awaits_outside(world_t *world, thread_t *thread, const slot_t *slot, buffer_t *description)
{
    const call_t *call = find_call(thread->call);
    if (!call) {
        if (description && thread->call == CALL_HIDDEN)
            buffer_append_text(description, "waits for something that this system does not show");
        else if (description)
            buffer_printf(description, "waits in system call %ld", thread->call);
        return true;
    }
    describe(description, slot && slot->kind == SLOT_NAP ? "spins" : "waits in ");
    describe(description, slot && slot->kind == SLOT_NAP ? "" : call->name);

    inquiry_t inquiry = {world, thread, description, .outside = call->subject == ON_OUTSIDE};
    if (call->subject == ON_FILE)
        inquire(&inquiry, (int)thread->arguments[0]);
    else if (call->subject == ON_POLL)
        inquire_poll(&inquiry);
    else if (call->subject == ON_SELECT)
        inquire_select(&inquiry);

    bool real_time_out = !slot && has_time_out(&inquiry, call);
    describe(description, real_time_out ? ", with a time-out in real time" : "");
    thread_rest(thread);
    return inquiry.outside || real_time_out;
}

bool waits_in_epoll(const thread_t *thread)
{
    const call_t *call = find_call(thread->call);
    return call && call->subject == ON_FILE && call->limit != UNTIMED;
}

bool wait_is_ending(const thread_t *thread)
{
    const call_t *call = find_call(thread->call);
    struct timespec limit;
    return call && call->limit == POINTER && thread->arguments[call->limit_argument] &&
           thread_read_memory(thread, thread->arguments[call->limit_argument], &limit,
                              sizeof limit) &&
           limit.tv_sec == 0 && limit.tv_nsec == 0;
}
