#include "sim/files/design/card/graph.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/files/design/card/flow.h"

// Laying out in columns takes seconds from here on, and hours for 1,000 states that all lead home.
enum { MOST_STATES_IN_COLUMNS = 60 };
#define IN_COLUMNS "rankdir=LR, nodesep=0.35, nslimit=2"
#define BY_FORCES "layout=sfdp, overlap=prism, sep=\"+30\", outputorder=edgesfirst"

static const char *const side_colors[SWITCH_COUNT] = {"#1d63d8", "#c2410c"};

// Unlike flow_target, it keeps a jump that leads nowhere, so that the diagram shows the mistake.
static unsigned written_target(const sheet_t *sheet, unsigned address, cause_t cause, int side)
{
    return cause == CAUSE_PRESS ? blocks_get(sheet, address).targets[side]
                                : flow_target(sheet, address, cause, side);
}

bool *graph_find_states(const card_t *card)
{
    bool *states = allocate(CARD_LAST_ADDRESS + 1, sizeof *states);
    if (card_has_faces(card)) {
        face_graph_mark_states(card, states);
        return states;
    }
    flow_t *flow = flow_trace(card->sheet);
    for (unsigned address = 1; address <= CARD_LAST_ADDRESS; address++) {
        if (!flow_is_state(flow, card->sheet, address))
            continue;
        states[address] = true;
        for (cause_t cause = 0; cause < CAUSE_COUNT; cause++) {
            for (int side = 0; side < SWITCH_COUNT; side++)
                states[written_target(card->sheet, address, cause, side)] = true;
        }
    }
    states[0] = false;
    free(flow);
    return states;
}

bool graph_has_thumbnail(const card_t *card, unsigned state)
{
    return card_has_faces(card) ? face_graph_portrait(card, state) != NULL
                                : card->images[state] != 0;
}

bool graph_read_thumbnail(const card_t *card, unsigned state, picture_t *image,
                          const screen_t **screen, problem_t *problem)
{
    const deck_face_t *face = card_has_faces(card) ? face_graph_portrait(card, state) : NULL;
    *screen = &card->spec.screens[face ? face->screen : 0];
    if (!face)
        return card_read_image(card, state, image, problem);
    const deck_t *deck = design_deck(card->design);
    *image = picture_create((*screen)->width, (*screen)->height);
    deck_frame_rgb(deck, &deck->frames[face->frames.first], *screen, image->rgb);
    return true;
}

size_t graph_count_states(const bool *states)
{
    size_t count = 0;
    for (unsigned address = 1; address <= CARD_LAST_ADDRESS; address++)
        count += states[address];
    return count;
}

// In such a label a backslash still starts an escape.
void graph_append_escaped(const char *text, bool is_path, buffer_t *out)
{
    buffer_t harmless = {0};
    if (!is_path) {
        text_append_harmless(&harmless, text, strlen(text));
        text = buffer_text(&harmless);
    }
    for (; *text; text++) {
        if (strchr("&<>\"'\n\t[]", *text))
            buffer_printf(out, "&#%d;", *text);
        else if (*text == '\\' && !is_path)
            buffer_append_text(out, "\\\\");
        else
            buffer_append(out, text, 1);
    }
    buffer_free(&harmless);
}

void graph_append_note(const char *color, const char *text, buffer_t *out)
{
    buffer_printf(out, "<TR><TD><FONT POINT-SIZE=\"9\" COLOR=\"%s\">", color);
    graph_append_escaped(text, false, out);
    buffer_append_text(out, "</FONT></TD></TR>");
}

void graph_append_thumbnail(const char *prefix, unsigned state, buffer_t *out)
{
    buffer_append_text(out, "<TR><TD FIXEDSIZE=\"TRUE\" WIDTH=\"100\" HEIGHT=\"89\">"
                            "<IMG SCALE=\"TRUE\" SRC=\"");
    graph_append_escaped(prefix, true, out);
    buffer_printf(out, "%04X.png\"/></TD></TR>", state);
}

static void append_notes(const card_t *card, const flow_t *flow, unsigned address, buffer_t *out)
{
    block_t block = blocks_get(card->sheet, address);
    buffer_t text = {0};
    card_append_source(card, address, &text);
    if (text.size > 0)
        graph_append_note("#475569", buffer_text(&text), out);
    buffer_clear(&text);
    buffer_printf(&text, "%u ms a frame", block.period_ms);
    if (block.period_ms)
        graph_append_note("#475569", buffer_text(&text), out);
    buffer_free(&text);
    if (!card->images[address])
        graph_append_note("#dc2626", "no image", out);
    if (!block.present)
        graph_append_note("#dc2626", "no attribute block", out);
    else if (!flow->active[address])
        graph_append_note("#dc2626", "unreachable", out);
}

static void append_state(const card_t *card, const flow_t *flow, unsigned address,
                         const char *prefix, buffer_t *out)
{
    block_t block = blocks_get(card->sheet, address);
    buffer_printf(out, "  \"%04X\" [label=<<TABLE BORDER=\"0\" CELLSPACING=\"0\">", address);
    if (card->images[address])
        graph_append_thumbnail(prefix, address, out);
    buffer_printf(out, "<TR><TD><B>%04X", address);
    if (block.period_ms && block.loop_end != address)
        buffer_printf(out, " to %04X", block.loop_end);
    buffer_append_text(out, "</B></TD></TR>");
    append_notes(card, flow, address, out);
    buffer_append_text(out, "</TABLE>>];\n");
}

static void append_jumps(const card_t *card, unsigned address, buffer_t *out)
{
    for (cause_t cause = 0; cause < CAUSE_COUNT; cause++) {
        for (int side = 0; side < SWITCH_COUNT; side++) {
            unsigned target = written_target(card->sheet, address, cause, side);
            if (target)
                buffer_printf(out,
                              "  \"%04X\" -> \"%04X\" [label=\" %s sets %s \", color=\"%s\", "
                              "fontcolor=\"%s\", style=%s];\n",
                              address, target, cause == CAUSE_PRESS ? "press" : "loop end",
                              side_name(side), side_colors[side], side_colors[side],
                              cause == CAUSE_PRESS ? "solid" : "dashed");
        }
    }
}

static void append_body(const card_t *card, const bool *states, const char *prefix, buffer_t *out)
{
    flow_t *flow = flow_trace(card->sheet);
    for (int side = 0; side < SWITCH_COUNT; side++)
        buffer_printf(out,
                      "  %s [label=\"%s switch\\nstarts\", fillcolor=\"%s\", fontcolor=white, "
                      "penwidth=0];\n  %s -> \"%04X\" [color=\"%s\"];\n",
                      side_name(side), side_name(side), side_colors[side], side_name(side),
                      blocks_start_address(card->sheet, side), side_colors[side]);
    for (unsigned address = 1; address <= CARD_LAST_ADDRESS; address++) {
        if (!states[address])
            continue;
        append_state(card, flow, address, prefix, out);
        if (flow_is_state(flow, card->sheet, address))
            append_jumps(card, address, out);
    }
    free(flow);
}

void graph_append_dot(const card_t *card, const bool *states, const char *prefix, buffer_t *out)
{
    buffer_printf(out, "digraph card {\n  graph [pad=0.2, %s];\n",
                  graph_count_states(states) <= MOST_STATES_IN_COLUMNS ? IN_COLUMNS : BY_FORCES);
    buffer_append_text(out, "  node [shape=box, style=\"rounded,filled\", fillcolor=\"#f8fafc\", "
                            "color=\"#94a3b8\", fontname=\"Helvetica\", fontsize=11];\n"
                            "  edge [fontname=\"Helvetica\", fontsize=9, arrowsize=0.8];\n");
    if (card_has_faces(card))
        face_graph_append_body(card, prefix, out);
    else
        append_body(card, states, prefix, out);
    buffer_append_text(out, "}\n");
}
