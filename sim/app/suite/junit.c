#include "sim/app/suite/junit.h"

#include <string.h>

#include "sim/base/text.h"
#include "sim/files/disk/files.h"
#include "sim/files/disk/output.h"

// XML cannot hold control characters, U+FFFE or U+FFFF even as references, so they are spelt out.
static void append_escaped(buffer_t *out, const char *text, size_t size, bool in_attribute)
{
    buffer_t harmless = {0};
    text_append_harmless(&harmless, text, size);
    for (const char *at = buffer_text(&harmless); *at; at++) {
        if (strncmp(at, "\xEF\xBF\xBE", 3) == 0 || strncmp(at, "\xEF\xBF\xBF", 3) == 0) {
            buffer_append_text(out, at[2] == '\xBE' ? "\\uFFFE" : "\\uFFFF");
            at += 2;
        } else if (*at == '&' || *at == '<' || *at == '>') {
            buffer_append_text(out, *at == '&' ? "&amp;" : *at == '<' ? "&lt;" : "&gt;");
        } else if (in_attribute && strchr("\"\n\t", *at)) {
            buffer_printf(out, "&#%d;", *at);
        } else {
            buffer_append(out, at, 1);
        }
    }
    buffer_free(&harmless);
}

static void append_attribute(buffer_t *out, const char *name, const char *text, size_t size)
{
    buffer_printf(out, " %s=\"", name);
    append_escaped(out, text, size, true);
    buffer_append_text(out, "\"");
}

static void append_content(buffer_t *out, const char *element, const buffer_t *text)
{
    buffer_append_text(out, ">");
    append_escaped(out, buffer_text(text), text->size, false);
    buffer_printf(out, "</%s>\n", element);
}

// Jenkins takes what follows the last dot for the class, and the rest for its package. So
// "./tests/v1.2/menu.json" is "tests.v1_2.menu".
static void append_class(buffer_t *out, const char *path)
{
    buffer_t name = {0};
    const char *end =
        path + strlen(path) - (path_has_extension(path, ".json") ? strlen(".json") : 0);
    for (const char *part = path; part < end; part += strcspn(part, "/") + 1) {
        size_t length = min_size(strcspn(part, "/"), (size_t)(end - part));
        if (strspn(part, ".") >= length)
            continue;
        buffer_append_text(&name, name.size > 0 ? "." : "");
        for (size_t i = 0; i < length; i++)
            buffer_append(&name, part[i] == '.' ? "_" : part + i, 1);
    }
    buffer_append_text(&name, name.size > 0 ? "" : "oledsim");
    append_attribute(out, "classname", buffer_text(&name), name.size);
    buffer_free(&name);
}

void junit_add(junit_t *junit, const entry_t *entry, const result_t *result)
{
    static const char *const elements[VERDICT_COUNT] = {
        [VERDICT_FAILED] = "failure", [VERDICT_SKIPPED] = "skipped", [VERDICT_BROKEN] = "error"};
    const char *element = elements[result->verdict], *reason = buffer_text(&result->reason);
    buffer_t *out = &junit->cases;
    junit->count++;
    junit->verdicts[result->verdict]++;
    junit->wall_time += result->wall_time;

    buffer_append_text(out, "    <testcase");
    append_attribute(out, "name", entry->name, strlen(entry->name));
    append_class(out, entry->path);
    if (*entry->path)
        append_attribute(out, "file", entry->path, strlen(entry->path));
    buffer_printf(out, " time=\"%.3f\">\n", (double)result->wall_time / 1e9);
    if (element) {
        buffer_printf(out, "      <%s", element);
        append_attribute(out, "message", reason, strcspn(reason, "\n"));
        append_content(out, element, &result->reason);
    }
    if (result->notes.size > 0) {
        buffer_append_text(out, "      <system-out");
        append_content(out, "system-out", &result->notes);
    }
    buffer_append_text(out, "    </testcase>\n");
}

void junit_fail_run(junit_t *junit, const char *why)
{
    if (junit->verdicts[VERDICT_FAILED] + junit->verdicts[VERDICT_BROKEN] > 0)
        return;
    result_t result = {0};
    result_set(&result, VERDICT_BROKEN, "%s", why);
    junit_add(junit, &(entry_t){.path = "", .name = "the run as a whole"}, &result);
    result_free(&result);
}

static void append_totals(const junit_t *junit, buffer_t *out)
{
    buffer_printf(out, " name=\"oledsim\" tests=\"%zu\" failures=\"%zu\" errors=\"%zu\"",
                  junit->count, junit->verdicts[VERDICT_FAILED], junit->verdicts[VERDICT_BROKEN]);
    buffer_printf(out, " skipped=\"%zu\" time=\"%.3f\">\n", junit->verdicts[VERDICT_SKIPPED],
                  (double)junit->wall_time / 1e9);
}

bool junit_write(const junit_t *junit, const char *path, problem_t *problem)
{
    buffer_t xml = {0};
    buffer_append_text(&xml, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites");
    append_totals(junit, &xml);
    buffer_append_text(&xml, "  <testsuite");
    append_totals(junit, &xml);
    buffer_append(&xml, junit->cases.data, junit->cases.size);
    buffer_append_text(&xml, "  </testsuite>\n</testsuites>\n");
    bool written = output_write(path, OUTPUT_JUNIT, xml.data, xml.size, problem);
    buffer_free(&xml);
    return written;
}

void junit_free(junit_t *junit)
{
    buffer_free(&junit->cases);
}
