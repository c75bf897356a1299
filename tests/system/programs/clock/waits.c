#include <aio.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <mqueue.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/sem.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <threads.h>
#include <unistd.h>

#include "calls.h"

#define SPAN (&(struct timespec[]){span()}[0])
#define END(clock) (&(struct timespec[]){span_from_now(clock)}[0])
#define REAL END(CLOCK_REALTIME)
#define STEADY CLOCK_MONOTONIC, END(CLOCK_MONOTONIC)
#define FAILS(call, cause) ((call) == -1 && errno == (cause))

#define TRY(name, verdict)                                                                         \
    static bool try_##name(void)                                                                   \
    {                                                                                              \
        return verdict;                                                                            \
    }

static int silent(void)
{
    int ends[2];
    return pipe(ends) == 0 ? ends[0] : -1;
}

static int silent_set(void)
{
    int set = epoll_create1(0);
    epoll_ctl(set, EPOLL_CTL_ADD, silent(), &(struct epoll_event){.events = EPOLLIN});
    return set;
}

static sigset_t all;
static struct epoll_event event;
static int word;

TRY(nanosleep, nanosleep(SPAN, NULL) == 0)
TRY(usleep, usleep((useconds_t)span_ms * 1000) == 0)
TRY(thrd_sleep, thrd_sleep(SPAN, NULL) == 0)
TRY(clock_nanosleep, clock_nanosleep(CLOCK_BOOTTIME, 0, SPAN, NULL) == 0)
TRY(sleep_until, clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, REAL, NULL) == 0)
TRY(poll, poll(&(struct pollfd){silent(), POLLIN}, 1, span_ms) == 0)
TRY(ppoll, sigfillset(&all) == 0 && ppoll(&(struct pollfd){silent(), POLLIN}, 1, SPAN, &all) == 0)
TRY(pselect, pselect(0, NULL, NULL, NULL, SPAN, &all) == 0)
TRY(epoll_wait, epoll_wait(silent_set(), &event, 1, span_ms) == 0)
TRY(epoll_pwait, epoll_pwait(silent_set(), &event, 1, span_ms, &all) == 0)
TRY(epoll_pwait2, epoll_pwait2(silent_set(), &event, 1, SPAN, NULL) == 0)
TRY(sigtimedwait, FAILS(sigtimedwait(&all, NULL, SPAN), EAGAIN))
TRY(futex, FAILS(syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 0, SPAN), ETIMEDOUT))
TRY(futex_until,
    FAILS(syscall(SYS_futex, &word, FUTEX_WAIT_BITSET_PRIVATE, 0, END(CLOCK_MONOTONIC), NULL, -1),
          ETIMEDOUT))
TRY(raw_nanosleep, syscall(SYS_nanosleep, SPAN, NULL) == 0)
TRY(bad_time, FAILS(nanosleep(&(struct timespec){0, -1}, NULL), EINVAL) && try_nanosleep())

static bool try_select(void)
{
    fd_set files;
    int file = silent();
    FD_ZERO(&files);
    FD_SET(file, &files);
    struct timeval left = span_timeval();
    return select(file + 1, &files, NULL, NULL, &left) == 0 && !FD_ISSET(file, &files) &&
           !timerisset(&left);
}

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static mtx_t mtx;
static sem_t never, held;

static void *hold_locks(void *unused)
{
    pthread_mutex_lock(&mutex);
    pthread_rwlock_wrlock(&rwlock);
    mtx_lock(&mtx);
    sem_post(&held);
    sem_wait(&never);
    return unused;
}

static pthread_t holder(void)
{
    static pthread_t thread;
    if (!thread) {
        sem_init(&never, 0, 0);
        sem_init(&held, 0, 0);
        mtx_init(&mtx, mtx_timed);
        pthread_create(&thread, NULL, hold_locks, NULL);
        sem_wait(&held);
    }
    return thread;
}

TRY(timedjoin, pthread_timedjoin_np(holder(), NULL, REAL) == ETIMEDOUT)
TRY(clockjoin, pthread_clockjoin_np(holder(), NULL, STEADY) == ETIMEDOUT)
TRY(mutex_timedlock, pthread_mutex_timedlock(&mutex, REAL) == ETIMEDOUT)
TRY(mutex_clocklock, pthread_mutex_clocklock(&mutex, STEADY) == ETIMEDOUT)
TRY(timedrdlock, pthread_rwlock_timedrdlock(&rwlock, REAL) == ETIMEDOUT)
TRY(timedwrlock, pthread_rwlock_timedwrlock(&rwlock, REAL) == ETIMEDOUT)
TRY(clockrdlock, pthread_rwlock_clockrdlock(&rwlock, STEADY) == ETIMEDOUT)
TRY(clockwrlock, pthread_rwlock_clockwrlock(&rwlock, STEADY) == ETIMEDOUT)
TRY(mtx_timedlock, mtx_timedlock(&mtx, REAL) == thrd_timedout)
TRY(sem_timedwait, FAILS(sem_timedwait(&never, REAL), ETIMEDOUT))
TRY(sem_clockwait, FAILS(sem_clockwait(&never, STEADY), ETIMEDOUT))

static bool wait_for_condition(clockid_t clock)
{
    pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_condattr_t attributes;
    pthread_cond_t condition;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, clock);
    pthread_cond_init(&condition, &attributes);
    pthread_mutex_lock(&lock);
    return pthread_cond_timedwait(&condition, &lock, END(clock)) == ETIMEDOUT &&
           pthread_mutex_unlock(&lock) == 0;
}

TRY(condition, wait_for_condition(CLOCK_REALTIME))
TRY(steady_condition, wait_for_condition(CLOCK_MONOTONIC))

static bool try_cnd_timedwait(void)
{
    cnd_t condition;
    mtx_t lock;
    cnd_init(&condition);
    mtx_init(&lock, mtx_plain);
    mtx_lock(&lock);
    return cnd_timedwait(&condition, &lock, REAL) == thrd_timedout;
}

static bool try_semtimedop(void)
{
    int set = semget(IPC_PRIVATE, 1, 0600);
    bool right = FAILS(semtimedop(set, &(struct sembuf){0, -1, 0}, 1, SPAN), EAGAIN);
    return semctl(set, 0, IPC_RMID) == 0 && right;
}

static mqd_t make_queue(void)
{
    char name[32];
    snprintf(name, sizeof name, "/oledsim-test-%d", getpid());
    mqd_t queue =
        mq_open(name, O_RDWR | O_CREAT, 0600, &(struct mq_attr){.mq_maxmsg = 1, .mq_msgsize = 1});
    mq_unlink(name);
    return queue;
}

TRY(mq_timedreceive, FAILS(mq_timedreceive(make_queue(), (char[1]){0}, 1, NULL, REAL), ETIMEDOUT))

static bool try_mq_timedsend(void)
{
    mqd_t queue = make_queue();
    return mq_send(queue, "a", 1, 0) == 0 && FAILS(mq_timedsend(queue, "b", 1, 0, REAL), ETIMEDOUT);
}

static bool try_aio_suspend(void)
{
    static char byte;
    static struct aiocb request = {.aio_buf = &byte, .aio_nbytes = 1};
    request.aio_fildes = silent();
    return aio_read(&request) == 0 &&
           FAILS(aio_suspend((const struct aiocb *[]){&request}, 1, SPAN), EAGAIN);
}

static int timed_socket(int option)
{
    int ends[2];
    struct timeval length = span_timeval(), kept = {0};
    socketpair(AF_UNIX, SOCK_STREAM, 0, ends);
    setsockopt(ends[0], SOL_SOCKET, option, &length, sizeof length);
    getsockopt(ends[0], SOL_SOCKET, option, &kept, &(socklen_t){sizeof kept});
    return kept.tv_sec == length.tv_sec ? dup(ends[0]) : -1;
}

static char bytes[1 << 23];

TRY(recv, FAILS(recv(timed_socket(SO_RCVTIMEO), bytes, 1, 0), EAGAIN))
TRY(socket_read, FAILS(read(timed_socket(SO_RCVTIMEO), bytes, 1), EAGAIN))
TRY(socket_fgets, !fgets(bytes, 9, fdopen(timed_socket(SO_RCVTIMEO), "r")) && errno == EAGAIN)

static bool try_send(void)
{
    ssize_t sent = send(timed_socket(SO_SNDTIMEO), bytes, sizeof bytes, 0);
    return sent > 0 && sent < (ssize_t)sizeof bytes;
}

static bool try_all_signals_blocked(void)
{
    sigset_t old, after;
    sigprocmask(SIG_BLOCK, &all, &old);
    bool slept = try_nanosleep();
    sigprocmask(SIG_SETMASK, &old, &after);
    return slept && sigismember(&after, SIGURG);
}

static volatile sig_atomic_t urgent;

static void count_urgent(int number)
{
    urgent += number == SIGURG;
}

static bool try_own_sigurg(void)
{
    signal(SIGURG, count_urgent);
    raise(SIGURG);
    return try_nanosleep() && urgent == 1 && signal(SIGURG, SIG_DFL) == count_urgent;
}

static bool try_child(void)
{
    int status = -1;
    pid_t child = fork();
    if (child == 0)
        _exit(!try_nanosleep());
    return waitpid(child, &status, 0) == child && status == 0;
}

static void *sleep_long(void *unused)
{
    sleep(100000);
    return unused;
}

static bool try_cancelled_sleeper(void)
{
    pthread_t thread;
    void *value = NULL;
    pthread_create(&thread, NULL, sleep_long, NULL);
    return try_nanosleep() && pthread_cancel(thread) == 0 && pthread_join(thread, &value) == 0 &&
           value == PTHREAD_CANCELED;
}

const case_t wait_cases[] = {
    CASE(nanosleep),
    CASE(usleep),
    CASE(thrd_sleep),
    CASE(clock_nanosleep),
    CASE(sleep_until),
    CASE(poll),
    CASE(ppoll),
    CASE(select),
    CASE(pselect),
    CASE(epoll_wait),
    CASE(epoll_pwait),
    CASE(epoll_pwait2),
    CASE(sigtimedwait),
    CASE(futex),
    CASE(futex_until),
    CASE(raw_nanosleep),
    CASE(bad_time),
    CASE(timedjoin),
    CASE(clockjoin),
    CASE(mutex_timedlock),
    CASE(mutex_clocklock),
    CASE(timedrdlock),
    CASE(timedwrlock),
    CASE(clockrdlock),
    CASE(clockwrlock),
    CASE(mtx_timedlock),
    CASE(sem_timedwait),
    CASE(sem_clockwait),
    CASE(condition),
    CASE(steady_condition),
    CASE(cnd_timedwait),
    CASE(semtimedop),
    CASE(mq_timedreceive),
    CASE(mq_timedsend),
    CASE(aio_suspend),
    CASE(recv),
    CASE(socket_read),
    CASE(socket_fgets),
    CASE(send),
    CASE(all_signals_blocked),
    CASE(own_sigurg),
    CASE(child),
    CASE(cancelled_sleeper),
    {0},
};
