// A card as a state diagram in Graphviz's DOT language.
#pragma once

#include "sim/files/design/card/card.h"

// By address, whether the diagram has a box for it. Release it with free().
bool *graph_find_states(const card_t *card);

size_t graph_count_states(const bool *states);

// A thumbnail is named `prefix`, its address and ".png".
void graph_append_dot(const card_t *card, const bool *states, const char *prefix, buffer_t *out);
