#include <errno.h>
#include <poll.h>
#include <semaphore.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <sys/epoll.h>
#include <sys/timerfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include "calls.h"

static struct timespec part(int parts)
{
    long long length = span_ms * 1000000LL / parts;
    return (struct timespec){length / 1000000000, length % 1000000000};
}

static void sleep_part(int parts)
{
    struct timespec length = part(parts);
    nanosleep(&length, NULL);
}

static void ignore(int number)
{
    (void)number;
}

static void ring_after(struct timespec length, void (*handler)(int))
{
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = handler}, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){.it_value = {length.tv_sec, length.tv_nsec / 1000}},
              NULL);
}

static sigset_t block(int number)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, number);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    return signals;
}

static bool try_interrupted_sleep(void)
{
    struct timespec left = {0};
    ring_after(span(), ignore);
    return nanosleep(&(struct timespec){100000, 0}, &left) == -1 && errno == EINTR &&
           left.tv_sec > 90000 && left.tv_sec < 100000;
}

static void sleep_in_handler(int number)
{
    (void)number;
    sleep_part(2);
}

static bool try_sleep_in_handler(void)
{
    ring_after(part(2), sleep_in_handler);
    return poll(NULL, 0, 100000000) == -1 && errno == EINTR;
}

static sigjmp_buf escape;

static void jump_out(int number)
{
    siglongjmp(escape, number);
}

// The wait that was left must not cut the next one short.
static bool try_jump_out_of_wait(void)
{
    if (sigsetjmp(escape, 1) == 0) {
        ring_after(part(4), jump_out);
        poll(NULL, 0, span_ms / 2);
    }
    return poll(NULL, 0, span_ms / 4 * 3) == 0;
}

static bool try_alarm_remainder(void)
{
    alarm(100000);
    sleep_part(1);
    unsigned left = alarm(0), expected = 100000 - (unsigned)span_ms / 1000;
    return left <= expected && left > expected - 60 && alarm(0) == 0;
}

static bool try_interval_timer(void)
{
    sigset_t signals = block(SIGALRM);
    struct timeval quarter = {part(4).tv_sec, part(4).tv_nsec / 1000};
    setitimer(ITIMER_REAL, &(struct itimerval){quarter, quarter}, NULL);
    int rings = 0;
    while (rings < 4 && sigwaitinfo(&signals, NULL) == SIGALRM)
        rings++;
    struct itimerval old;
    setitimer(ITIMER_REAL, &(struct itimerval){0}, &old);
    return rings == 4 && old.it_interval.tv_usec == quarter.tv_usec;
}

static timer_t start_timer(struct sigevent event, struct itimerspec setting)
{
    timer_t timer = NULL;
    timer_create(CLOCK_MONOTONIC, &event, &timer);
    timer_settime(timer, 0, &setting, NULL);
    return timer;
}

static bool try_timer_signal(void)
{
    sigset_t signals = block(SIGRTMIN);
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGRTMIN};
    event.sigev_value.sival_int = 42;
    timer_t timer = start_timer(event, (struct itimerspec){.it_value = span()});
    siginfo_t info;
    return sigwaitinfo(&signals, &info) == SIGRTMIN && info.si_code == SI_TIMER &&
           info.si_value.sival_int == 42 && timer_delete(timer) == 0;
}

static bool try_timer_overrun(void)
{
    sigset_t signals = block(SIGRTMIN + 1);
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGRTMIN + 1};
    timer_t timer = start_timer(event, (struct itimerspec){part(4), part(8)});
    sleep_part(1);
    return sigwaitinfo(&signals, NULL) > 0 && timer_getoverrun(timer) >= 3 &&
           timer_delete(timer) == 0;
}

static void post(union sigval semaphore)
{
    sem_post(semaphore.sival_ptr);
}

static bool try_timer_thread(void)
{
    static sem_t rung;
    sem_init(&rung, 0, 0);
    struct sigevent event = {.sigev_notify = SIGEV_THREAD, .sigev_value.sival_ptr = &rung};
    event.sigev_notify_function = post;
    timer_t timer = start_timer(event, (struct itimerspec){.it_value = span()});
    return sem_wait(&rung) == 0 && timer_delete(timer) == 0;
}

static int start_timerfd(struct itimerspec setting)
{
    int file = timerfd_create(CLOCK_MONOTONIC, 0);
    timerfd_settime(file, 0, &setting, NULL);
    return file;
}

static uint64_t take_ticks(int file)
{
    uint64_t ticks = 0;
    return read(file, &ticks, sizeof ticks) == sizeof ticks && close(file) == 0 ? ticks : 0;
}

static bool try_timerfd_until(void)
{
    int file = timerfd_create(CLOCK_REALTIME, 0);
    struct itimerspec setting = {.it_value = span_from_now(CLOCK_REALTIME)};
    return timerfd_settime(file, TFD_TIMER_ABSTIME, &setting, NULL) == 0 && take_ticks(file) == 1;
}

static bool try_timerfd_unread(void)
{
    int file = start_timerfd((struct itimerspec){part(4), part(8)});
    sleep_part(1);
    struct itimerspec setting;
    return timerfd_gettime(file, &setting) == 0 && setting.it_interval.tv_nsec == part(4).tv_nsec &&
           take_ticks(file) >= 4;
}

static bool try_timerfd_moved(void)
{
    int file = start_timerfd((struct itimerspec){.it_value = span()}), copy = dup(file);
    close(file);
    return take_ticks(copy) == 1;
}

static bool try_timerfd_closed(void)
{
    int set = epoll_create1(0), file = start_timerfd((struct itimerspec){part(4), part(4)});
    struct epoll_event event = {.events = EPOLLIN};
    epoll_ctl(set, EPOLL_CTL_ADD, file, &event);
    close(file);
    return epoll_wait(set, &event, 1, span_ms) == 0;
}

static bool try_timerfd_inherited(void)
{
    int file = start_timerfd((struct itimerspec){.it_value = span()}), status = -1;
    pid_t child = fork();
    if (child == 0)
        _exit(take_ticks(file) != 1);
    close(file);
    return waitpid(child, &status, 0) == child && status == 0;
}

static bool try_alarm_outlasts_exec(void)
{
    int status = 0;
    pid_t child = fork();
    if (child == 0) {
        sigset_t none;
        sigemptyset(&none);
        sigprocmask(SIG_SETMASK, &none, NULL);
        ring_after(span(), SIG_DFL);
        execlp("sleep", "sleep", "100000", NULL);
        _exit(1);
    }
    return waitpid(child, &status, 0) == child && WTERMSIG(status) == SIGALRM;
}

const case_t timer_cases[] = {
    CASE(interrupted_sleep), CASE(sleep_in_handler),    CASE(jump_out_of_wait),
    CASE(alarm_remainder),   CASE(interval_timer),      CASE(timer_signal),
    CASE(timer_overrun),     CASE(timer_thread),        CASE(timerfd_until),
    CASE(timerfd_unread),    CASE(timerfd_moved),       CASE(timerfd_closed),
    CASE(timerfd_inherited), CASE(alarm_outlasts_exec), {0},
};
