#include "sim/app/reload/review.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/files/design/card/card.h"

enum { KEPT_BYTES = 4096 }; // more than a window has room for

typedef struct {
    review_t *review;
    const char *id, *folder;
    const front_end_t *outer;
    bool passes_on;
} catcher_t;

static const char *after(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0 ? text + strlen(start) : text;
}

static void keep(const catcher_t *catcher, const char *text)
{
    review_t *review = catcher->review;
    review->count++;
    if (review->lines.size >= KEPT_BYTES)
        return;
    text = after(text, "warning: ");
    const char *rest = after(text, catcher->folder);
    if (rest > text && (rest[-1] == '/' || *rest == '/' || *rest == ':'))
        text = rest + strspn(rest, "/: ");
    buffer_printf(&review->lines, "%s: ", catcher->id);
    text_append_name(&review->lines, text);
    buffer_append_text(&review->lines, "\n");
}

static void catch_notice(void *context, const char *text)
{
    const catcher_t *catcher = context;
    keep(catcher, text);
    if (catcher->passes_on && catcher->outer->notice)
        catcher->outer->notice(catcher->outer->context, text);
}

static void pass_out_of_memory(void *context)
{
    front_end_set(((const catcher_t *)context)->outer);
    out_of_memory();
}

static void tell_findings(design_t *design, const char *folder)
{
    char *text = NULL, *rest = NULL;
    size_t size = 0;
    FILE *lines = open_memstream(&text, &size);
    if (!lines)
        out_of_memory();
    card_check_design(design, lines);
    fclose(lines);
    for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
        notice("%s: %s", folder, line);
    free(text);
}

design_t *review_load(review_t *review, const char *folder, const unit_spec_t *spec, unsigned flags,
                      problem_t *problem)
{
    catcher_t catcher = {review, spec->id, folder, front_end_current(),
                         flags & REVIEW_TELLS_WARNINGS};
    front_end_t front_end = {
        .context = &catcher, .notice = catch_notice, .out_of_memory = pass_out_of_memory};
    front_end_set(&front_end);
    design_t *design = design_load(folder, spec, problem);
    catcher.passes_on = true;
    if (design && flags & REVIEW_FINDS)
        tell_findings(design, folder);
    front_end_set(catcher.outer);
    return design;
}
