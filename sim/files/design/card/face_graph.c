// A design.json as a state diagram: its faces and pages, by name.
#include "sim/base/duration.h"
#include "sim/files/design/card/graph.h"
#include "sim/files/design/internal.h"

#define PRESS_COLOR "#1d63d8"
#define THEN_COLOR "#c2410c"
#define PAGE_COLOR "#475569"

static void append_title(const char *name, buffer_t *out)
{
    buffer_append_text(out, "<TR><TD><B>");
    graph_append_escaped(name, false, out);
    buffer_append_text(out, "</B></TD></TR>");
}

static void append_face(const compiled_t *compiled, size_t index, const char *prefix, buffer_t *out)
{
    uint32_t portrait = compiled_portrait(compiled, index);
    buffer_printf(out, "  face%zu [label=<<TABLE BORDER=\"0\" CELLSPACING=\"0\">", index);
    if (portrait != NO_FACE)
        graph_append_thumbnail(prefix, (unsigned)index + 1, out);
    append_title(compiled->outline.faces[index].json->string, out);
    char note[32] = "unreachable";
    uint32_t frames = portrait == NO_FACE ? 0 : compiled->deck->faces[portrait].frames.count;
    if (frames > 1)
        snprintf(note, sizeof note, "%u frames", frames);
    if (frames != 1)
        graph_append_note(frames ? PAGE_COLOR : "#dc2626", note, out);
    buffer_append_text(out, "</TABLE>>];\n");
}

// `cause` may be empty.
static void append_arrows(const char *from, const action_t *action, const char *cause,
                          const char *color, const char *style, buffer_t *out)
{
    for (int i = 0; i < (action->page == NO_PAGE ? action->count : 1); i++) {
        const move_t *move = &action->moves[i];
        if (action->page == NO_PAGE)
            buffer_printf(out, "  %s -> face%zu [label=\" %s", from, move->face, cause);
        else
            buffer_printf(out, "  %s -> page%d [label=\" %s", from, action->page, cause);
        if (action->page == NO_PAGE && move->key != SAME_KEY)
            buffer_printf(out, "%skey %d", *cause ? " sets " : "", move->key);
        buffer_printf(out, " \", color=\"%s\", fontcolor=\"%s\", style=%s];\n", color, color,
                      style);
    }
}

void face_graph_append_body(const card_t *card, const char *prefix, buffer_t *out)
{
    const compiled_t *compiled = card->design->compiled;
    const outline_t *outline = &compiled->outline;
    char node[32], cause[48];
    buffer_append_text(out,
                       "  start [fillcolor=\"" PRESS_COLOR "\", fontcolor=white, penwidth=0];\n");
    append_arrows("start", &outline->start, "", PRESS_COLOR, "solid", out);
    for (size_t i = 0; i < outline->page_count; i++) {
        snprintf(node, sizeof node, "page%zu", i);
        buffer_printf(
            out,
            "  %s [shape=tab, style=filled, fillcolor=\"#e2e8f0\", label=<<TABLE BORDER=\"0\">",
            node);
        append_title(outline->pages[i].json->string, out);
        if (!compiled->pages_used[i])
            graph_append_note("#dc2626", "unreachable", out);
        buffer_append_text(out, "</TABLE>>];\n");
        append_arrows(node, &outline->pages[i], "", PAGE_COLOR, "dotted", out);
    }
    for (size_t i = 0; i < outline->face_count; i++) {
        const outline_face_t *face = &outline->faces[i];
        snprintf(node, sizeof node, "face%zu", i);
        snprintf(cause, sizeof cause, "after %s",
                 duration_format(MILLISECONDS(face->after_ms)).text);
        append_face(compiled, i, prefix, out);
        append_arrows(node, &face->press, "press", PRESS_COLOR, "solid", out);
        append_arrows(node, &face->then, cause, THEN_COLOR, "dashed", out);
    }
}

// The faces are numbered from 1, and the pages follow.
void face_graph_mark_states(const card_t *card, bool *states)
{
    const outline_t *outline = &card->design->compiled->outline;
    for (size_t i = 0; i < outline->face_count + outline->page_count; i++)
        states[i + 1] = true;
}

const deck_face_t *face_graph_portrait(const card_t *card, unsigned number)
{
    const compiled_t *compiled = card->design->compiled;
    uint32_t face =
        number <= compiled->outline.face_count ? compiled_portrait(compiled, number - 1) : NO_FACE;
    return face == NO_FACE ? NULL : &compiled->deck->faces[face];
}
