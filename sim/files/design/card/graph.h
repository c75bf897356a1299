// A card as a state diagram in Graphviz's DOT language.
#pragma once

#include "sim/files/design/card/card.h"

// By address, or for a design.json by number, whether the diagram has a box for it.
// Release it with free().
bool *graph_find_states(const card_t *card);

size_t graph_count_states(const bool *states);

// At the screen's size, where the state has a picture.
bool graph_has_thumbnail(const card_t *card, unsigned state);
bool graph_read_thumbnail(const card_t *card, unsigned state, picture_t *image,
                          const screen_t **screen, problem_t *problem);

// A thumbnail is named `prefix`, its address and ".png".
void graph_append_dot(const card_t *card, const bool *states, const char *prefix, buffer_t *out);

// For Graphviz's HTML-like labels. The last two append a table's row.
void graph_append_escaped(const char *text, bool is_path, buffer_t *out);
void graph_append_note(const char *color, const char *text, buffer_t *out);
void graph_append_thumbnail(const char *prefix, unsigned state, buffer_t *out);

// face_graph.c: for a design.json.
void face_graph_mark_states(const card_t *card, bool *states);
const deck_face_t *face_graph_portrait(const card_t *card, unsigned number); // or NULL
void face_graph_append_body(const card_t *card, const char *prefix, buffer_t *out);
