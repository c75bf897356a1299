#include <pthread.h>
#include <string.h>

#include "sim/api/include/oledsim.h"
#include "sim/base/buffer.h"
#include "tests/unit/unit.h"

#define OK(call) ck_assert_msg((call) == OLEDSIM_OK, "%s", oledsim_error(sim))
#define REFUSED(call, status, words)                                                               \
    ck_assert_msg((call) == (status) && strstr(oledsim_error(sim), words), "%s", oledsim_error(sim))

static const char two_devices[] =
    "{\"devices\": [{\"id\": \"bus\", \"type\": \"cy7151\"}, {\"type\": \"optimus\"}]}";

static oledsim *opened(const char *rig)
{
    oledsim *sim = oledsim_new();
    OK(oledsim_open(sim, rig));
    return sim;
}

static oledsim_status fill(oledsim *sim, const char *pixel)
{
    oledsim_status status = oledsim_write(sim, NULL, "\x1B\x01\xFEG3000S", 9);
    for (int i = 0; i < 96 * 64 && status == OLEDSIM_OK; i++)
        status = oledsim_write(sim, NULL, pixel, 2);
    char reply[5];
    return status ? status : oledsim_read(sim, NULL, reply, 5, 5 * OLEDSIM_SECOND, NULL);
}

// Four bytes each way at 115200 baud, and the node's 1 ms between them.
START_TEST(a_read_waits_just_until_the_reply_is_there)
{
    oledsim *sim = opened(two_devices);
    char reply[8];
    size_t count = 0;
    ck_assert_uint_eq(oledsim_next_due(sim), OLEDSIM_NEVER);
    OK(oledsim_step(sim, "{\"do\": \"press\", \"key\": \"bus.1\"}", NULL));
    OK(oledsim_write(sim, "bus", "\x1B\x01\xFET", 4));
    ck_assert_uint_eq(oledsim_next_due(sim), 86805);
    OK(oledsim_read(sim, "bus", reply, 4, OLEDSIM_SECOND, &count));
    ck_assert(count == 4 && memcmp(reply, "\x1B\x00\xFF\x31", 4) == 0);
    ck_assert_uint_eq(oledsim_now(sim) / 1000, 1694);

    OK(oledsim_write(sim, "bus", "\x1B\x01\xFET", 4));
    OK(oledsim_read(sim, "bus", reply, 8, OLEDSIM_SECOND, &count));
    OK(oledsim_advance(sim, 3600 * OLEDSIM_SECOND));
    ck_assert(count == 4 && oledsim_now(sim) / 1000 == 3601001694);
    OK(oledsim_finish(sim));
    oledsim_close(sim);
}

START_TEST(a_screen_is_read_in_both_views)
{
    oledsim *sim = opened("cy7151");
    oledsim_picture picture;
    OK(fill(sim, "\xF8\x00"));
    OK(oledsim_write(sim, NULL,
                     "\x1B\x01\xFE"
                     "B01",
                     6));
    OK(oledsim_advance(sim, OLEDSIM_SECOND));
    OK(oledsim_screen(sim, "cy7151.1", OLEDSIM_PIXELS, &picture));
    ck_assert(picture.width == 96 && picture.height == 64);
    ck_assert_mem_eq(picture.rgb + (96 * 64 - 1) * 3, "\xFF\x00\x00", 3);
    OK(oledsim_screen(sim, "cy7151.1", OLEDSIM_LIT, &picture));
    ck_assert_uint_lt(picture.rgb[0], 200);
    oledsim_close(sim);
}

START_TEST(a_bare_rig_is_version_2)
{
    static const char green[] = "{\"do\": \"expect_screen\", \"screen\": \"cy7151.1\", \"color\": "
                                "\"#00FF00\", \"within\": \"1s\"}";
    oledsim *sim = opened("cy7151");
    OK(fill(sim, "\x07\xE0"));
    OK(fill(sim, "\xF8\x00"));
    OK(oledsim_step(sim, green, NULL));
    OK(oledsim_write(sim, NULL, "\x1B\x01\xFEI", 4));
    OK(oledsim_advance(sim, OLEDSIM_SECOND));
    OK(oledsim_step(sim, "{\"do\": \"click\", \"key\": \"cy7151.1\"}", NULL));
    REFUSED(oledsim_step(sim, "{\"do\": \"expect_command\", \"name\": \"get-info\"}", NULL),
            OLEDSIM_FAILED, "too early");
    oledsim_close(sim);
}

START_TEST(a_mistake_fails_the_finish_unless_a_step_expected_it)
{
    oledsim *sim = opened("cy7151");
    OK(oledsim_write(sim, NULL,
                     "\x1B\x01\xFE"
                     "B0",
                     5));
    REFUSED(oledsim_finish(sim), OLEDSIM_FAILED, "frame-timeout");
    OK(oledsim_step(sim, "{\"do\": \"expect_diagnostic\", \"code\": \"frame-timeout\"}", NULL));
    OK(oledsim_finish(sim));
    ck_assert_str_eq(oledsim_error(sim), "");
    oledsim_close(sim);
}

START_TEST(bad_calls_are_explained_and_harm_nothing)
{
    oledsim *sim = oledsim_new();
    oledsim_picture picture;
    const char *reply = NULL;
    REFUSED(oledsim_advance(sim, 1), OLEDSIM_INVALID, "oledsim_open");
    REFUSED(oledsim_open(sim, "cy7152"), OLEDSIM_INVALID, "cy7151");
    REFUSED(oledsim_open(sim, NULL), OLEDSIM_INVALID, "NULL");
    REFUSED(oledsim_open(sim, "{\"devices\": 1}"), OLEDSIM_INVALID, "rig:1:2");
    OK(oledsim_open(sim, two_devices));
    REFUSED(oledsim_open(sim, "cy7151"), OLEDSIM_INVALID, "oledsim_new");
    REFUSED(oledsim_write(sim, NULL, "", 1), OLEDSIM_INVALID, "several");
    REFUSED(oledsim_write(sim, "buss", "", 1), OLEDSIM_INVALID, "\"bus\"");
    REFUSED(oledsim_write(sim, "bus", "", SIZE_MAX), OLEDSIM_INVALID, "64 MiB");
    REFUSED(oledsim_advance(sim, OLEDSIM_NEVER), OLEDSIM_INVALID, "200 years");
    REFUSED(oledsim_screen(sim, "bus.2", OLEDSIM_LIT, &picture), OLEDSIM_INVALID, "bus.1");
    REFUSED(oledsim_listen(sim, "key comand", NULL, NULL), OLEDSIM_INVALID, "\"command\"");
    REFUSED(oledsim_step(sim, "{\"do\": \"subscribe\"}", NULL), OLEDSIM_INVALID, "oledsim_listen");
    REFUSED(oledsim_step(sim, "{\"do\": \"clik\"}", &reply), OLEDSIM_INVALID, "click");
    ck_assert(strstr(reply, "\"invalid\":true"));
    OK(oledsim_step(sim, "{\"do\": \"clock\"}", &reply));
    ck_assert(strstr(reply, "\"ok\":true,\"time\":0,"));
    oledsim_close(sim);
    oledsim_close(NULL);
}

START_TEST(a_scenarios_steps_are_played_as_it_opens)
{
    oledsim *sim = oledsim_new();
    REFUSED(oledsim_open(sim, "{\"devices\": [{\"type\": \"optimus\"}], \"steps\": [{\"do\": "
                              "\"expect\", \"bytes\": \"00\"}]}"),
            OLEDSIM_FAILED, "step 1 (expect)");
    ck_assert_uint_eq(oledsim_now(sim), OLEDSIM_SECOND);
    oledsim_close(sim);
}

typedef struct {
    oledsim *sim;
    buffer_t heard;
    oledsim_status inner;
} ear_t;

static void on_event(void *context, const oledsim_event *event)
{
    ear_t *ear = context;
    buffer_printf(&ear->heard, "[%s %s %s %zu] %s\n", event->kind, event->device, event->text,
                  event->size, event->json);
    ear->inner = oledsim_advance(ear->sim, 1);
}

static void on_log(void *context, const char *message)
{
    buffer_printf(&((ear_t *)context)->heard, "log: %s\n", message);
}

START_TEST(events_and_messages_reach_the_callbacks)
{
    oledsim *sim = oledsim_new();
    ear_t ear = {sim};
    oledsim_set_log(sim, on_log, &ear);
    OK(oledsim_listen(sim, NULL, on_event, &ear));
    OK(oledsim_open(sim, two_devices));
    OK(oledsim_write(sim, "bus", "\x1B\x02\xFDT\x1B\x01\xFET", 8));
    OK(oledsim_advance(sim, OLEDSIM_SECOND));
    const char *heard = buffer_text(&ear.heard);
    ck_assert_msg(strstr(heard, "log: bus: no-such-node: ") &&
                      strstr(heard, "[command bus get-switch node=1 0] {\"event\":\"command\"") &&
                      strstr(heard, " 1B 00 FF 30 4]"),
                  "%s", heard);
    ck_assert_int_eq(ear.inner, OLEDSIM_INVALID);

    buffer_clear(&ear.heard);
    OK(oledsim_listen(sim, "key", on_event, &ear));
    OK(oledsim_step(sim, "{\"do\": \"press\", \"key\": \"optimus.2\"}", NULL));
    OK(oledsim_advance(sim, OLEDSIM_SECOND));
    ck_assert(strstr(buffer_text(&ear.heard), "[key optimus key 2 down 0]"));
    ck_assert(!strstr(buffer_text(&ear.heard), "reply"));
    oledsim_close(sim);
    buffer_free(&ear.heard);
}

static void *run_noisy_line(void *context)
{
    ear_t *ear = context;
    oledsim *sim = ear->sim = oledsim_new();
    oledsim_listen(sim, NULL, on_event, ear);
    oledsim_open(sim, "cy7151");
    oledsim_step(sim, "{\"do\": \"fault\", \"kind\": \"corrupt\", \"rate\": 0.05}", NULL);
    for (int i = 0; i < 500; i++) {
        oledsim_write(sim, NULL, "\x1B\x01\xFET", 4);
        oledsim_step(sim, "{\"do\": \"click\", \"key\": \"cy7151.1\"}", NULL);
    }
    oledsim_close(sim);
    return NULL;
}

START_TEST(rigs_on_several_threads_do_what_one_does_alone)
{
    enum { THREADS = 4 };
    ear_t alone = {0}, ears[THREADS] = {0};
    pthread_t threads[THREADS];
    run_noisy_line(&alone);
    ck_assert(strstr(buffer_text(&alone.heard), "[diagnostic"));
    for (int i = 0; i < THREADS; i++)
        ck_assert_int_eq(pthread_create(&threads[i], NULL, run_noisy_line, &ears[i]), 0);
    for (int i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
        ck_assert(strcmp(buffer_text(&ears[i].heard), buffer_text(&alone.heard)) == 0);
        buffer_free(&ears[i].heard);
    }
    buffer_free(&alone.heard);
}

START_TEST(a_port_has_its_settings_checked_and_dies_with_its_cable)
{
    oledsim *sim = opened("cy7151");
    size_t unread = 0, unsent = 0;
    REFUSED(oledsim_connect(sim, NULL, &(oledsim_line){9600, 8, 'X', 1}), OLEDSIM_INVALID, "'N'");
    OK(oledsim_connect(sim, NULL, &(oledsim_line){9600, 8, 'N', 1}));
    OK(oledsim_write(sim, NULL, "\x1B\x01\xFET", 4));
    OK(oledsim_connect(sim, NULL, &(oledsim_line){115200, 8, 'N', 1}));
    OK(oledsim_write(sim, NULL, "\x1B\x01\xFET", 4));
    OK(oledsim_queued(sim, NULL, &unread, &unsent));
    ck_assert(unread == 0 && unsent == 4);
    OK(oledsim_read(sim, NULL, NULL, 8, OLEDSIM_SECOND, NULL));
    OK(oledsim_queued(sim, NULL, &unread, &unsent));
    ck_assert(unread == 4 && unsent == 0);
    OK(oledsim_step(sim, "{\"do\": \"unplug\"}", NULL));
    OK(oledsim_step(sim, "{\"do\": \"plug\"}", NULL));
    REFUSED(oledsim_write(sim, NULL, "T", 1), OLEDSIM_FAILED, "unplugged");
    REFUSED(oledsim_finish(sim), OLEDSIM_FAILED, "baud-mismatch");
    oledsim_close(sim);
}

START_TEST(what_makes_no_sense_is_refused)
{
    oledsim *sim = opened(two_devices);
    oledsim_picture picture;
    REFUSED(oledsim_write(sim, "bus", NULL, 1), OLEDSIM_INVALID, "NULL");
    REFUSED(oledsim_write(sim, NULL, "T", 1), OLEDSIM_INVALID, "bus, optimus");
    REFUSED(oledsim_screen(sim, "bus.1", OLEDSIM_LIT, NULL), OLEDSIM_INVALID, "picture");
    REFUSED(oledsim_screen(sim, "bus.1", (oledsim_view)7, &picture), OLEDSIM_INVALID, "_LIT");
    REFUSED(oledsim_listen(sim, "", NULL, NULL), OLEDSIM_INVALID, "name a kind");
    REFUSED(oledsim_set(sim, "patiense", "1s"), OLEDSIM_INVALID, "patience");
    REFUSED(oledsim_set(sim, "strict", NULL), OLEDSIM_INVALID, "strict");
    REFUSED(oledsim_set(sim, "update", "yes"), OLEDSIM_INVALID, "before oledsim_open");
    REFUSED(oledsim_get(sim, "trace", NULL, NULL), OLEDSIM_INVALID, "keep");
    REFUSED(oledsim_resume(sim, NULL), OLEDSIM_INVALID, "no busy call");
    oledsim_close(sim);
}

// Once with time that jumps, and once by the wall clock, with the thread that serves it.
START_TEST(a_busy_step_goes_on_beside_other_calls)
{
    static const char long_step[] = "{\"do\": \"repeat\", \"times\": 90000000, \"steps\": "
                                    "[{\"do\": \"click\", \"key\": \"cy7151.1\"}]}";
    oledsim *sim = oledsim_new();
    const char *text = NULL;
    OK(oledsim_set(sim, "patience", "0s"));
    OK(oledsim_set(sim, "keep", "yes"));
    OK(oledsim_set(sim, "background", "yes"));
    OK(oledsim_open(sim, "cy7151"));
    OK(oledsim_set(sim, "clock", _i ? "wall" : "virtual"));
    REFUSED(oledsim_step(sim, long_step, NULL), OLEDSIM_BUSY, "patience");
    OK(oledsim_write(sim, NULL, "\x1B\x01\xFET", 4));
    for (oledsim_time end = oledsim_now(sim) + 2 * OLEDSIM_MILLISECOND; oledsim_now(sim) < end;)
        ck_assert(_i || oledsim_resume(sim, NULL) == OLEDSIM_BUSY);
    OK(oledsim_get(sim, "trace", &text, NULL));
    ck_assert(strstr(text, "key 1 down") && strstr(text, "get-switch"));
    OK(oledsim_abandon(sim));
    oledsim_status status = oledsim_step(sim, "{\"do\": \"wait\", \"for\": \"5ms\"}", &text);
    while (status == OLEDSIM_BUSY)
        status = oledsim_resume(sim, &text);
    ck_assert_str_eq(text, "{\"ok\":true}");
    REFUSED(oledsim_step(sim, long_step, NULL), OLEDSIM_BUSY, "patience");
    oledsim_close(sim);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_read_waits_just_until_the_reply_is_there);
    tcase_add_test(tests, a_screen_is_read_in_both_views);
    tcase_add_test(tests, a_bare_rig_is_version_2);
    tcase_add_test(tests, a_mistake_fails_the_finish_unless_a_step_expected_it);
    tcase_add_test(tests, bad_calls_are_explained_and_harm_nothing);
    tcase_add_test(tests, a_scenarios_steps_are_played_as_it_opens);
    tcase_add_test(tests, events_and_messages_reach_the_callbacks);
    tcase_add_test(tests, a_port_has_its_settings_checked_and_dies_with_its_cable);
    tcase_add_test(tests, what_makes_no_sense_is_refused);
    tcase_add_loop_test(tests, a_busy_step_goes_on_beside_other_calls, 0, 2);
    tcase_add_test(tests, rigs_on_several_threads_do_what_one_does_alone);
}
