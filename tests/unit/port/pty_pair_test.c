#include "sim/system/pty/pty_pair.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/unit/unit.h"

enum { FORKS = 100, DESCRIPTORS = 64 };

static atomic_bool finished;

static void *open_many(void *failed)
{
    while (!finished) {
        pty_pair_t pair;
        *(bool *)failed |= !pty_pair_open(&pair);
        pty_pair_close(&pair);
    }
    return NULL;
}

static int terminals_that_survive_exec(void)
{
    int count = 0;
    for (int file = 3; file < DESCRIPTORS; file++)
        count += fcntl(file, F_GETFD) == 0 && isatty(file);
    return count;
}

START_TEST(a_fork_on_another_thread_keeps_no_end)
{
    int before = terminals_that_survive_exec();
    bool failed = false;
    pthread_t opener;
    pthread_create(&opener, NULL, open_many, &failed);
    for (int i = 0; i < FORKS; i++) {
        pid_t child = fork();
        if (child == 0)
            _exit(terminals_that_survive_exec() - before);
        int status = -1;
        waitpid(child, &status, 0);
        ck_assert_int_eq(status, 0);
    }
    finished = true;
    pthread_join(opener, NULL);
    ck_assert(!failed);
}
END_TEST

START_TEST(it_is_raw_and_hangs_up_with_its_master)
{
    pty_pair_t pair;
    ck_assert(pty_pair_open(&pair));
    ck_assert_str_eq(pair.name, ttyname(pair.slave));
    char byte = 0;
    ck_assert_int_eq(write(pair.master, "\r", 1), 1);
    ck_assert_int_eq(read(pair.slave, &byte, 1), 1);
    ck_assert_int_eq(byte, '\r');
    ck_assert_int_eq(read(pair.master, &byte, 1), -1);
    close(pair.master);
    ck_assert_int_eq(read(pair.slave, &byte, 1), 0);
    close(pair.slave);
}
END_TEST

START_TEST(a_failure_gives_its_cause)
{
    struct rlimit limit;
    getrlimit(RLIMIT_NOFILE, &limit);
    setrlimit(RLIMIT_NOFILE, &(struct rlimit){0, limit.rlim_max});
    pty_pair_t pair;
    int cause = pty_pair_open(&pair) ? 0 : errno;
    setrlimit(RLIMIT_NOFILE, &limit);
    ck_assert_int_eq(cause, EMFILE);
    ck_assert_int_eq(pair.master, -1);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_set_timeout(tests, 60);
    tcase_add_test(tests, a_fork_on_another_thread_keeps_no_end);
    tcase_add_test(tests, it_is_raw_and_hangs_up_with_its_master);
    tcase_add_test(tests, a_failure_gives_its_cause);
}
