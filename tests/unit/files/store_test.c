// The store's own promises. tests/system/test_storage.py has the files that it must refuse.
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/files/disk/files.h"
#include "sim/files/storage/cache.h"
#include "sim/files/storage/storage.h"
#include "tests/unit/unit.h"

enum { IMAGE_SIZE = 12288, ABSENT = -1 };
enum { IN_MEMORY, PERSISTENT, SCRATCH, KINDS };

static char *folder, *path;
static problem_t problem;

static void make_folder(void)
{
    folder = folder_make_temporary(&problem);
    ck_assert_msg(folder, "%s", problem.text);
    path = path_join(folder, "card.db");
}

static void remove_folder(void)
{
    unlink(path);
    free(path);
    ck_assert_msg(rmdir(folder) == 0, "a side file was left in %s", folder);
    free(folder);
}

static store_t *open_file(store_mode_t mode)
{
    store_t *store = store_open(path, "cl04fl", mode, &problem);
    ck_assert_msg(store, "%s", problem.text);
    return store;
}

static off_t file_size(void)
{
    struct stat status;
    ck_assert_int_eq(stat(path, &status), 0);
    return status.st_size;
}

// Records are images filled with one byte.
static bool put(store_t *store, uint32_t index, int fill)
{
    uint8_t image[IMAGE_SIZE];
    memset(image, fill, sizeof image);
    return store_write(store, (record_key_t){1, index}, image, sizeof image, &problem);
}

static int get(store_t *store, uint32_t index)
{
    const uint8_t *data = NULL;
    size_t size = 0;
    record_status_t status = store_read(store, (record_key_t){1, index}, &data, &size, &problem);
    ck_assert_msg(status != RECORD_FAILED, "%s", problem.text);
    if (status == RECORD_ABSENT)
        return ABSENT;
    ck_assert(size == IMAGE_SIZE && memcmp(data, data + 1, size - 1) == 0);
    return data[0];
}

// It holds 10 at index 1 and 30 at index 3. A scratch store has them in its file.
static store_t *open_filled(int kind)
{
    store_t *store =
        store_open(kind == IN_MEMORY ? NULL : path, "cl04fl", STORE_PERSISTENT, &problem);
    ck_assert(store && put(store, 1, 10) && put(store, 3, 30));
    if (kind != SCRATCH)
        return store;
    store_close(store);
    return open_file(STORE_SCRATCH);
}

static void assert_holds(store_t *store, int first, int second, int third)
{
    const int fills[] = {first, second, third};
    record_key_t key = {0};
    for (uint32_t index = 1; index <= 3; index++) {
        ck_assert_int_eq(get(store, index), fills[index - 1]);
        if (fills[index - 1] == ABSENT)
            continue;
        ck_assert_int_eq(store_seek(store, &key, &problem), RECORD_FOUND);
        ck_assert(key.area == 1 && key.index == index);
        key.index++;
    }
    ck_assert_int_eq(store_seek(store, &key, &problem), RECORD_ABSENT);
}

START_TEST(reads_follow_writes_and_only_a_persistent_store_changes_its_file)
{
    store_t *store = open_filled(_i);
    assert_holds(store, 10, ABSENT, 30);
    ck_assert(put(store, 2, 20) && put(store, 3, 31));
    assert_holds(store, 10, 20, 31);
    store_close(store);
    if (_i == IN_MEMORY)
        return;
    store = open_file(STORE_SCRATCH);
    assert_holds(store, 10, _i == SCRATCH ? ABSENT : 20, _i == SCRATCH ? 30 : 31);
    store_close(store);
}

START_TEST(a_batch_is_kept_whole_or_not_at_all)
{
    store_t *store = open_filled(_i);
    ck_assert(store_begin(store, &problem) && store_clear(store, &problem) && put(store, 2, 20));
    assert_holds(store, ABSENT, 20, ABSENT);
    store_rollback(store);
    assert_holds(store, 10, ABSENT, 30);
    ck_assert(store_begin(store, &problem) && store_clear(store, &problem) && put(store, 2, 21));
    ck_assert(store_commit(store, &problem));
    assert_holds(store, ABSENT, 21, ABSENT);
    store_close(store);
}

START_TEST(a_clone_is_independent_and_can_be_restored_again_and_again)
{
    store_t *store = open_filled(_i / KINDS);
    store_t *clone = store_clone(store, &problem);
    for (int round = 0; round < 2; round++) {
        ck_assert(_i % KINDS != 1 || store_clear(store, &problem));
        ck_assert(_i % KINDS == 2 || (put(store, 2, 20) && put(store, 1, 11)));
        assert_holds(clone, 10, ABSENT, 30);
        ck_assert(store_assign(store, clone, &problem));
        assert_holds(store, 10, ABSENT, 30);
    }
    store_close(store);
    assert_holds(clone, 10, ABSENT, 30);
    store_close(clone);
}

START_TEST(the_extreme_keys_and_an_empty_record_are_kept_apart)
{
    const record_key_t keys[] = {{0, 0}, {0, UINT32_MAX}, {1, 0}, {UINT16_MAX, UINT32_MAX}};
    store_t *store = open_file(STORE_PERSISTENT);
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        ck_assert(store_write(store, keys[i], (const uint8_t *)"abc", i, &problem));
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        const uint8_t *data = NULL;
        size_t size = 99;
        record_key_t key = keys[i];
        ck_assert_int_eq(store_seek(store, &key, &problem), RECORD_FOUND);
        ck_assert_int_eq(store_read(store, key, &data, &size, &problem), RECORD_FOUND);
        ck_assert_uint_eq(size, i);
    }
    store_close(store);
}

START_TEST(a_file_takes_only_the_space_used)
{
    store_t *store = open_file(STORE_PERSISTENT);
    off_t blank = file_size();
    ck_assert_int_le(blank, 16384);
    for (uint32_t i = 0; i < 100; i++)
        ck_assert(put(store, 0xFFFF - i * 600, 1));
    ck_assert_int_le(file_size(), 100 * IMAGE_SIZE * 11 / 10);
    ck_assert(store_clear(store, &problem));
    ck_assert_int_eq(file_size(), blank);
    store_close(store);
}

START_TEST(readers_share_a_file_and_a_writer_has_it_alone)
{
    store_t *store = open_file(STORE_PERSISTENT);
    ck_assert(!store_open(path, "cl04fl", STORE_PERSISTENT, &problem));
    ck_assert(!store_open(path, "cl04fl", STORE_SCRATCH, &problem));
    ck_assert(strstr(problem.text, "in use") && put(store, 1, 1));
    store_close(store);
    store = open_file(STORE_SCRATCH);
    store_close(open_file(STORE_SCRATCH));
    ck_assert(!store_open(path, "cl04fl", STORE_PERSISTENT, &problem));
    store_close(store);
}

static void limit_file_size(rlim_t size)
{
    struct rlimit limit;
    getrlimit(RLIMIT_FSIZE, &limit);
    limit.rlim_cur = size < limit.rlim_max ? size : limit.rlim_max;
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &limit);
}

START_TEST(a_failed_write_is_never_seen_and_spoils_its_batch)
{
    store_t *store = open_filled(PERSISTENT);
    limit_file_size((rlim_t)file_size());
    ck_assert(!put(store, 2, 20) && strstr(problem.text, path));
    assert_holds(store, 10, ABSENT, 30);

    // A batch stays in memory until it is large, so the failure comes many writes later.
    ck_assert(store_begin(store, &problem) && put(store, 1, 11));
    ck_assert_int_eq(get(store, 1), 11);
    for (uint32_t index = 4; put(store, index, 0); index++)
        ck_assert_uint_lt(index, 10000);
    limit_file_size(RLIM_INFINITY);
    ck_assert(!put(store, 2, 20) && !store_commit(store, &problem));
    assert_holds(store, 10, ABSENT, 30);
    ck_assert(put(store, 2, 20));
    store_close(store);
}

START_TEST(a_batch_cut_short_by_a_kill_is_undone)
{
    store_close(open_filled(PERSISTENT));
    pid_t writer = fork();
    if (writer == 0) {
        store_t *store = store_open(path, "cl04fl", STORE_PERSISTENT, &problem);
        store_begin(store, &problem);
        for (uint32_t index = 1; index < 500; index++)
            put(store, index, 99);
        raise(SIGKILL);
    }
    waitpid(writer, NULL, 0);
    off_t torn_size = file_size();
    ck_assert_int_gt(torn_size, 100 * IMAGE_SIZE);

    store_t *store = open_file(STORE_SCRATCH);
    assert_holds(store, 10, ABSENT, 30);
    store_close(store);
    ck_assert_int_eq(file_size(), torn_size);
    store = open_file(STORE_PERSISTENT);
    assert_holds(store, 10, ABSENT, 30);
    store_close(store);
}

START_TEST(damage_deep_in_a_large_file_fails_that_record_alone)
{
    enum { COUNT = 800, MIDDLE = 400 };
    store_t *store = open_file(STORE_PERSISTENT);
    ck_assert(store_begin(store, &problem));
    for (uint32_t index = 0; index < COUNT; index++)
        put(store, index, index == MIDDLE ? 'M' : 0);
    ck_assert(store_commit(store, &problem));
    store_close(store);

    buffer_t content = {0};
    ck_assert(file_read(path, 1 << 30, &content, &problem));
    *(char *)memmem(content.data, content.size, "MMMMMMMM", 8) = 'N';
    ck_assert(file_write(path, content.data, content.size, &problem));
    buffer_free(&content);

    const uint8_t *data = NULL;
    size_t size = 0;
    store = open_file(STORE_PERSISTENT);
    ck_assert_int_eq(store_read(store, (record_key_t){1, MIDDLE}, &data, &size, &problem),
                     RECORD_FAILED);
    ck_assert(strstr(problem.text, path) && strstr(problem.text, "record 1/400"));
    ck_assert_int_eq(get(store, MIDDLE + 1), 0);
    ck_assert(put(store, MIDDLE, 7));
    ck_assert_int_eq(get(store, MIDDLE), 7);
    store_close(store);
}

START_TEST(the_cache_holds_a_long_loop_and_no_whole_card)
{
    static const uint8_t image[IMAGE_SIZE];
    cache_t cache = {0};
    for (int64_t id = 0; id < 1500; id++) {
        cache_add(&cache, id, image, sizeof image);
        cache_add(&cache, -1 - id, NULL, 0);
    }
    for (int64_t id = 0; id < 1500; id++)
        ck_assert(cache_find(&cache, id)->present && !cache_find(&cache, -1 - id)->present);
    for (int64_t id = 1500; id < 6000; id++)
        ck_assert_int_eq(cache_add(&cache, id, image, sizeof image)->id, id);
    size_t kept = 0;
    for (int64_t id = 0; id < 6000; id++)
        kept += cache_find(&cache, id) != NULL;
    ck_assert_uint_le(kept * IMAGE_SIZE, 20 << 20);
    cache_clear(&cache);
}

// More images than stay in memory, replaced while a clone holds the old ones.
START_TEST(records_past_the_memory_limit_are_kept_and_shared)
{
    enum { COUNT = 2000 };
    store_t *store = open_filled(_i), *clone = NULL;
    for (uint32_t round = 0; round < 3; round++) {
        ck_assert(store_begin(store, &problem));
        for (uint32_t index = 0; index < COUNT; index++)
            ck_assert_msg(put(store, index, (int)(index + round) % 251), "%s", problem.text);
        ck_assert(store_commit(store, &problem));
        if (round == 0)
            clone = store_clone(store, &problem);
    }
    for (uint32_t index = 0; index < COUNT; index++)
        ck_assert_int_eq(get(store, index), (index + 2) % 251);
    ck_assert(store_assign(store, clone, &problem));
    store_close(clone);
    for (uint32_t index = 0; index < COUNT; index++)
        ck_assert_int_eq(get(store, index), index % 251);
    store_close(store);
}

START_TEST(a_write_past_the_memory_limit_fails_without_a_temporary_folder)
{
    setenv("TMPDIR", path, 1);
    store_t *store = open_filled(IN_MEMORY);
    uint32_t index = 4;
    while (put(store, index, 7))
        ck_assert_uint_le(++index, (20 << 20) / IMAGE_SIZE + 2);
    ck_assert(strstr(problem.text, "TMPDIR") && index > 1600);
    ck_assert(get(store, index) == ABSENT && get(store, index - 1) == 7);
    store_close(store);
    unsetenv("TMPDIR");
}

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, make_folder, remove_folder);
    tcase_add_loop_test(tests, reads_follow_writes_and_only_a_persistent_store_changes_its_file, 0,
                        KINDS);
    tcase_add_loop_test(tests, a_batch_is_kept_whole_or_not_at_all, 0, KINDS);
    tcase_add_loop_test(tests, a_clone_is_independent_and_can_be_restored_again_and_again, 0,
                        KINDS * KINDS);
    tcase_add_loop_test(tests, records_past_the_memory_limit_are_kept_and_shared, 0, KINDS);
    tcase_add_test(tests, a_write_past_the_memory_limit_fails_without_a_temporary_folder);
    tcase_add_test(tests, the_extreme_keys_and_an_empty_record_are_kept_apart);
    tcase_add_test(tests, a_file_takes_only_the_space_used);
    tcase_add_test(tests, readers_share_a_file_and_a_writer_has_it_alone);
    tcase_add_test(tests, a_failed_write_is_never_seen_and_spoils_its_batch);
    tcase_add_test(tests, a_batch_cut_short_by_a_kill_is_undone);
    tcase_add_test(tests, damage_deep_in_a_large_file_fails_that_record_alone);
    tcase_add_test(tests, the_cache_holds_a_long_loop_and_no_whole_card);
}
