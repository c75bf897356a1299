#include "sim/scenario/command_args.h"

#include <string.h>

#include "sim/base/memory.h"
#include "tests/unit/unit.h"

static const struct {
    const char *type, *command, *args, *refusal;
} checks[] = {
    {"cl04fl", "SHOW-LEFT", "{\"address\": 78, \"comment\": []}"},
    {"cl04fl", "show-left", "{\"address\": \"004e\"}"},
    {"cl04fl", "show-left", "{\"adress\": 78}", "did you mean \"address\"?"},
    {"cl04fl", "show-left", "{\"address\": 0}", "1 to 65535, or in hex as text, \"0001\" to"},
    {"cl04fl", "show-left", "{\"address\": 1.5}", "never 1.5"},
    {"cl04fl", "show-left", "{\"address\": -1}", "never -1"},
    {"cl04fl", "show-left", "{\"address\": 1e300}", "never 1e+300"},
    {"cl04fl", "show-left", "{\"address\": \"4G\"}", "never \"4G\""},
    {"cl04fl", "show-left", "{\"address\": \"\"}", "never \"\""},
    {"cl04fl", "show-left", "{\"address\": true}", "a number or as text"},
    {"cl04fl", "show-left", "{\"address\": 1, \"address\": 2}", "twice"},
    {"cl04fl", "ping", "{\"address\": 1}", "leave out \"args\""},
    {"cl04fl", "text-left", "{\"text\": \"twelve chars\"}"},
    {"cl04fl", "text-left", "{\"text\": \"thirteen char\"}", "only 1 to 12"},
    {"cl04fl", "text-left", "{\"text\": 12}", "in quotes"},
    {"cl04fl", "text-left", "{\"text\": \"\\u00e9\"}", "ASCII"},
    {"cl04fl", "direct-data", "{\"data\": \"00*15\"}"},
    {"cl04fl", "direct-data", "{\"data\": 128}"},
    {"cl04fl", "direct-data", "{\"data\": \"00*16\"}", "cannot be compared"},
    {"cl04fl", "direct-data", "{\"data\": \"zz\"}", "\"data\" of direct-data"},
    {"cl04fl", "chip-lock", "{\"value\": \"14\"}", "\"12\" or \"16\""},
    {"optimus", "write-row", "{\"data\": \"F800\"}", "cannot be compared"},
    {"optimus", "write-row", "{\"data\": 96}", "only 192"},
    {"optimus", "set-brightness", "{\"level\": 30}", "20, 40 or 60"},
    {"cy7151", "show-slot", "{\"node\": \"0xFF\", \"slot\": \"010\"}"},
    {"cy7151", "show-slot", "{\"node\": 17}", "16 or 255"},
    {"cy7151", "show-left", "{}", "no command"},
};

START_TEST(args_that_can_never_match_are_refused)
{
    cJSON *args = cJSON_Parse(checks[_i].args);
    problem_t problem = {""};
    ck_assert_ptr_nonnull(args);
    bool good =
        command_args_check(device_type_find(checks[_i].type), checks[_i].command, args, &problem);
    ck_assert_msg(checks[_i].refusal ? !good && strstr(problem.text, checks[_i].refusal) : good,
                  "%s: %s", checks[_i].args, problem.text);
    cJSON_Delete(args);
}

static const struct {
    const char *args;
    bool matches;
} matches[] = {
    {"{}", true},
    {"{\"decimal\": \"16\", \"hex\": \"10\", \"text\": \"Hi\", \"data\": \"'Hi'\"}", true},
    {"{\"decimal\": \"0x10\", \"hex\": 16, \"data\": 2, \"comment\": 1}", true},
    {"{\"decimal\": \"10\"}", false},
    {"{\"hex\": \"16\"}", false},
    {"{\"text\": \"hi\"}", false},
    {"{\"text\": 2}", false},
    {"{\"data\": \"48\"}", false},
    {"{\"data\": \"48 00\"}", false},
    {"{\"hex\": null}", false},
    {"{\"hex\": 16, \"other\": 1}", false},
};

START_TEST(a_command_matches_if_it_has_every_argument)
{
    const command_arg_t reported[] = {{"decimal", ARG_DECIMAL, 16},
                                      {"hex", ARG_HEX8, 16},
                                      {"text", ARG_TEXT, 2, "Hi"},
                                      {"data", ARG_DATA, 2, "Hi"}};
    const event_t event = {EVENT_COMMAND, .args = reported, .arg_count = COUNT_OF(reported)};
    cJSON *args = cJSON_Parse(matches[_i].args);
    ck_assert_ptr_nonnull(args);
    ck_assert_int_eq(command_args_match(args, &event), matches[_i].matches);
    cJSON_Delete(args);
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, args_that_can_never_match_are_refused, 0, COUNT_OF(checks));
    tcase_add_loop_test(tests, a_command_matches_if_it_has_every_argument, 0, COUNT_OF(matches));
}
