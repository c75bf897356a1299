#include "sim/app/suite/report.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/base/process/terminal.h"
#include "sim/base/process/wall_clock.h"
#include "sim/base/text.h"

#define RED "\033[1;31m"
#define GREEN "\033[32m"
#define YELLOW "\033[33m"
#define DIM "\033[2m"

#define LONG_RUN MILLISECONDS(900)

// A log cannot be overwritten, so it hears less often.
#define LOG_PROGRESS_PERIOD SECONDS(15)

enum { PROGRESS_WIDTH = 72 };

static const struct {
    const char *label, *colour;
} verdict_styles[VERDICT_COUNT] = {
    [VERDICT_PASSED] = {"ok  ", GREEN},
    [VERDICT_FAILED] = {"FAIL", RED},
    [VERDICT_SKIPPED] = {"skip", YELLOW},
    [VERDICT_BROKEN] = {"FAIL", RED},
};

static bool is_terminal(int file)
{
    const char *terminal = getenv("TERM");
    return isatty(file) && !(terminal && strcmp(terminal, "dumb") == 0);
}

static bool wants_colour(void)
{
    const char *no_colour = getenv("NO_COLOR");
    return is_terminal(STDOUT_FILENO) && !(no_colour && *no_colour);
}

static void paint(const reporter_t *reporter, const char *colour, const char *text)
{
    fputs(reporter->colour ? colour : "", stdout);
    text_print(stdout, "%s", text);
    fputs(reporter->colour ? "\033[0m" : "", stdout);
}

// A name must not start a line of its own, or in TAP a directive. The caller frees it.
static char *one_line(const char *text, bool tap)
{
    buffer_t line = {0};
    for (; *text; text++) {
        if (tap && (*text == '#' || *text == '\\'))
            buffer_append_text(&line, "\\");
        if (*text != '\n' || text[1])
            buffer_append(&line, *text == '\n' ? " " : text, 1);
    }
    char *copy = text_copy(buffer_text(&line));
    buffer_free(&line);
    return copy;
}

static void print_lines(const char *prefix, const char *lines)
{
    while (*lines) {
        int length = (int)strcspn(lines, "\n");
        text_print(stdout, "%s%.*s\n", prefix, length, lines);
        lines += length + (lines[length] == '\n');
    }
}

static void clear_progress(reporter_t *reporter)
{
    if (reporter->progress_shown)
        fprintf(stderr, "\r%*s\r", PROGRESS_WIDTH, "");
    reporter->progress_shown = false;
}

void reporter_begin(reporter_t *reporter, size_t count, bool tap, nanos_t began)
{
    *reporter = (reporter_t){tap, !tap && wants_colour(), tap && count == COUNT_UNKNOWN,
                             is_terminal(STDERR_FILENO), .began = began};
    reporter->last_output = wall_now();
    if (tap)
        puts("TAP version 13");
    if (tap && !reporter->plans_last)
        printf("1..%zu%s\n", count, count ? "" : " # SKIP this shard is empty");
    fflush(stdout);
}

static bool is_failure(const result_t *result)
{
    return result->verdict == VERDICT_FAILED || result->verdict == VERDICT_BROKEN;
}

static void print_tap(const reporter_t *reporter, const entry_t *entry, const result_t *result)
{
    char *name = one_line(entry->name, true);
    text_print(stdout, "%s %zu - %s", is_failure(result) ? "not ok" : "ok", reporter->reported,
               name);
    free(name);
    if (result->verdict == VERDICT_SKIPPED) {
        char *why = one_line(buffer_text(&result->reason), true);
        text_print(stdout, " # SKIP %s", why);
        free(why);
    }
    putchar('\n');
    print_lines("# ", is_failure(result) ? buffer_text(&result->reason) : "");
    print_lines("# ", buffer_text(&result->notes));
}

static bool ends_with_line(const buffer_t *lines, const char *line)
{
    size_t length = strlen(line), start = lines->size - length - 1;
    return lines->size > length && memcmp(lines->data + start, line, length) == 0 &&
           (start == 0 || lines->data[start - 1] == '\n');
}

static void print_plain(reporter_t *reporter, const entry_t *entry, const result_t *result)
{
    char *name = one_line(entry->name, false), *path = one_line(entry->path, false);
    paint(reporter, verdict_styles[result->verdict].colour, verdict_styles[result->verdict].label);
    text_print(stdout, " %s", name);
    if (strcmp(name, path) != 0) {
        fputs("  ", stdout);
        paint(reporter, DIM, path);
    }
    if (result->steps_skipped > 0)
        printf("  (steps skipped: %zu)", result->steps_skipped);
    putchar('\n');
    print_lines("     ", buffer_text(&result->reason));
    print_lines("     ", buffer_text(&result->notes));
    if (is_failure(result) && !ends_with_line(&reporter->failures, path))
        buffer_printf(&reporter->failures, "%s\n", path);
    free(name);
    free(path);
}

void reporter_result(reporter_t *reporter, const entry_t *entry, const result_t *result)
{
    clear_progress(reporter);
    reporter->reported++;
    reporter->verdicts[result->verdict]++;
    reporter->steps_skipped += result->steps_skipped;
    reporter->virtual_time += earlier(result->virtual_time, NEVER - reporter->virtual_time);
    reporter->last_output = wall_now();
    if (reporter->tap)
        print_tap(reporter, entry, result);
    else
        print_plain(reporter, entry, result);
    fflush(stdout);
}

void reporter_progress(reporter_t *reporter, size_t finished, size_t count, const char *doing)
{
    nanos_t now = wall_now();
    if (finished == count || now < reporter->began + LONG_RUN ||
        (!reporter->in_place && now < reporter->last_output + LOG_PROGRESS_PERIOD))
        return;
    clear_progress(reporter);
    char *name = one_line(doing, false);
    char *line = text_format("[%zu/%zu] %.0f s, %s", finished + 1, count,
                             (double)(now - reporter->began) / 1e9, name);
    if (reporter->in_place)
        text_print(stderr, "%.*s", PROGRESS_WIDTH, line);
    else
        text_print(stderr, "%s\n", line);
    free(line);
    free(name);
    reporter->progress_shown = reporter->in_place;
    reporter->last_output = now;
}

void reporter_remark(reporter_t *reporter, const char *lines)
{
    clear_progress(reporter);
    print_lines(reporter->tap ? "# " : "", lines);
}

void reporter_end(reporter_t *reporter)
{
    const char *prefix = reporter->tap ? "# " : "";
    const size_t *verdicts = reporter->verdicts;
    size_t failed = verdicts[VERDICT_FAILED] + verdicts[VERDICT_BROKEN];
    clear_progress(reporter);
    if (reporter->plans_last)
        printf("1..%zu\n", reporter->reported);
    if (reporter->reported > 1)
        print_lines("failed: ", buffer_text(&reporter->failures));
    if (reporter->steps_skipped > 0)
        printf("%ssteps skipped, and so not checked: %zu\n", prefix, reporter->steps_skipped);
    printf("%s%.3f s of virtual time in %.3f s of wall time\n%s", prefix,
           (double)reporter->virtual_time / 1e9, (double)(wall_now() - reporter->began) / 1e9,
           prefix);
    buffer_t counts = {0};
    buffer_printf(&counts, "%zu passed, %zu failed", verdicts[VERDICT_PASSED], failed);
    if (verdicts[VERDICT_SKIPPED] > 0)
        buffer_printf(&counts, ", %zu skipped", verdicts[VERDICT_SKIPPED]);
    paint(reporter, failed ? RED : GREEN, buffer_text(&counts));
    putchar('\n');
    fflush(stdout);
    buffer_free(&counts);
    buffer_free(&reporter->failures);
}

void reporter_bail_out(const char *why)
{
    char *line = one_line(why, false);
    text_print(stdout, "TAP version 13\nBail out! %s\n", line);
    free(line);
}
