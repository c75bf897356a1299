// A number for each of any texts. Zeroed, it is empty and ready.
#pragma once

#include <stdint.h>

typedef struct {
    void *tree;
} tally_t;

// The text's number, which starts at 0 and stays in its place until tally_free.
uint64_t *tally_at(tally_t *tally, const char *text);
void tally_free(tally_t *tally);
