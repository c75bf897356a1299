// Kills a writer at each of its system calls in turn, and flushes.
#include <errno.h>
#include <signal.h>
#include <sqlite3.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/files/disk/files.h"
#include "sim/files/storage/storage.h"
#include "tests/unit/unit.h"

enum { RECORDS = 12, IMAGE_SIZE = 12288, OLD = 1, NEW = 2, BACKUP = 3 };
enum { ONE_RECORD, ALL_IN_PLACE, ALL_AFRESH, CHANGES };

static char *folder, *path, *journal;
static problem_t problem;
static int calls_left;
static atomic_int flushes, flush_error;

// Stands in for the C library's, to be counted and to fail.
int fdatasync(int file) // NOLINT(readability-inconsistent-declaration-parameter-name)
{
    (void)file;
    errno = flush_error;
    int result = flush_error ? -1 : 0;
    flushes++;
    return result;
}

static void make_folder(void)
{
    folder = folder_make_temporary(&problem);
    path = path_join(folder, "a card?%41#.db");
    journal = text_format("%s-journal", path);
}

static void remove_folder(void)
{
    unlink(path);
    ck_assert_msg(rmdir(folder) == 0, "a side file was left in %s", folder);
    free(journal);
    free(path);
    free(folder);
}

static store_t *open_file(store_mode_t mode)
{
    store_t *store = store_open(path, "cl04fl", mode, &problem);
    ck_assert_msg(store, "%s", problem.text);
    return store;
}

static bool put(store_t *store, uint32_t index, int fill)
{
    uint8_t image[IMAGE_SIZE];
    memset(image, fill, sizeof image);
    return store_write(store, (record_key_t){1, index}, image, sizeof image, &problem);
}

static void put_all(store_t *store, bool afresh, int fill)
{
    bool good = store_begin(store, &problem) && (!afresh || store_clear(store, &problem));
    for (uint32_t index = 0; index < RECORDS; index++)
        good = good && put(store, index, fill);
    ck_assert_msg(good && store_commit(store, &problem), "%s", problem.text);
}

static buffer_t make_file(int fill)
{
    unlink(path);
    store_t *store = open_file(STORE_PERSISTENT);
    put_all(store, false, fill);
    store_close(store);
    buffer_t content = {0};
    ck_assert(file_read(path, 1 << 20, &content, &problem));
    return content;
}

static void restore(const buffer_t *content)
{
    ck_assert(file_write(path, content->data, content->size, &problem));
}

static int count_filled(store_mode_t mode, int fill)
{
    store_t *store = open_file(mode);
    int count = 0;
    for (uint32_t index = 0; index < RECORDS; index++) {
        const uint8_t *data = NULL;
        size_t size = 0;
        ck_assert_int_eq(store_read(store, (record_key_t){1, index}, &data, &size, &problem),
                         RECORD_FOUND);
        count += data[0] == fill;
    }
    store_close(store);
    return count;
}

static void count_down(void)
{
    if (calls_left-- == 0)
        raise(SIGKILL);
}

static ssize_t write_or_die(int file, const void *bytes, size_t size, off_t offset)
{
    count_down();
    return pwrite(file, bytes, size, offset);
}

static int unlink_or_die(const char *name)
{
    count_down();
    return unlink(name);
}

// False if the change took fewer calls than that.
static bool kill_change(int change, int calls)
{
    pid_t writer = fork();
    if (writer == 0) {
        store_t *store = open_file(STORE_PERSISTENT);
        sqlite3_vfs *system = sqlite3_vfs_find(NULL);
        calls_left = calls;
        system->xSetSystemCall(system, "pwrite", (sqlite3_syscall_ptr)write_or_die);
        system->xSetSystemCall(system, "pwrite64", (sqlite3_syscall_ptr)write_or_die);
        system->xSetSystemCall(system, "unlink", (sqlite3_syscall_ptr)unlink_or_die);
        if (change == ONE_RECORD)
            put(store, 0, NEW);
        else
            put_all(store, change == ALL_AFRESH, NEW);
        _exit(0);
    }
    int status = 0;
    waitpid(writer, &status, 0);
    return WIFSIGNALED(status);
}

START_TEST(a_kill_at_any_call_leaves_the_old_records_or_the_new)
{
    buffer_t old = make_file(OLD);
    int calls = 0, changed = _i == ONE_RECORD ? 1 : RECORDS;
    for (; kill_change(_i, calls); calls++) {
        int seen = count_filled(STORE_SCRATCH, NEW);
        ck_assert_msg(seen == 0 || seen == changed, "%d are new after %d calls", seen, calls);
        ck_assert_int_eq(count_filled(STORE_PERSISTENT, NEW), seen);
        ck_assert(!path_exists(journal));
        restore(&old);
    }
    ck_assert_int_gt(calls, 10);
    ck_assert_int_eq(count_filled(STORE_SCRATCH, NEW), changed);
    buffer_free(&old);
}

// The two files differ in their pixels alone, so the journal would fit the backup perfectly.
START_TEST(a_journal_never_undoes_a_restored_backup)
{
    buffer_t backup = make_file(BACKUP), old = make_file(OLD);
    int calls = 0;
    for (; kill_change(_i, calls); calls += 3) {
        ck_assert(path_exists(journal));
        restore(&backup);
        ck_assert_int_eq(count_filled(STORE_SCRATCH, BACKUP), RECORDS);
        ck_assert_int_eq(count_filled(STORE_PERSISTENT, BACKUP), RECORDS);
        ck_assert(!path_exists(journal));
        restore(&old);
    }
    ck_assert_int_gt(calls, 10);
    buffer_free(&backup);
    buffer_free(&old);
}

START_TEST(a_torn_file_without_its_journal_is_refused)
{
    buffer_t old = make_file(OLD);
    ck_assert(kill_change(ALL_IN_PLACE, 20) && unlink(journal) == 0);
    ck_assert(!store_open(path, "cl04fl", STORE_PERSISTENT, &problem));
    ck_assert_msg(strstr(problem.text, "its journal is gone"), "%s", problem.text);
    buffer_free(&old);
}

static void await_flushes(int count)
{
    while (flushes < count)
        usleep(1000);
}

START_TEST(a_file_is_flushed_when_its_writes_pause_and_when_it_is_closed)
{
    store_t *store = open_file(STORE_PERSISTENT);
    ck_assert(put(store, 0, OLD));
    await_flushes(1);
    ck_assert(put(store, 0, NEW));
    store_close(store);
    ck_assert_int_eq(flushes, 2);
}

START_TEST(a_failed_flush_fails_the_next_write)
{
    store_t *store = open_file(STORE_PERSISTENT);
    flush_error = EIO;
    ck_assert(put(store, 0, OLD) && !store_flush(store, &problem));
    for (int count = flushes; put(store, 0, NEW); count = flushes)
        await_flushes(count + 1);
    ck_assert_msg(strstr(problem.text, "cannot flush"), "%s", problem.text);
    store_close(store);
}

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, make_folder, remove_folder);
    tcase_add_loop_test(tests, a_kill_at_any_call_leaves_the_old_records_or_the_new, 0, CHANGES);
    tcase_add_loop_test(tests, a_journal_never_undoes_a_restored_backup, 0, CHANGES);
    tcase_add_test(tests, a_torn_file_without_its_journal_is_refused);
    tcase_add_test(tests, a_file_is_flushed_when_its_writes_pause_and_when_it_is_closed);
    tcase_add_test(tests, a_failed_flush_fails_the_next_write);
}
