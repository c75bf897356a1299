#include "sim/scenario/tally.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

typedef struct {
    uint64_t number;
    char text[];
} entry_t;

static int compare(const void *a, const void *b)
{
    return strcmp(((const entry_t *)a)->text, ((const entry_t *)b)->text);
}

uint64_t *tally_at(tally_t *tally, const char *text)
{
    size_t size = strlen(text) + 1;
    entry_t *fresh = allocate(1, sizeof *fresh + size);
    memcpy(fresh->text, text, size);
    entry_t **kept = tsearch(fresh, &tally->tree, compare);
    if (!kept)
        abort(); // no memory for a few words
    if (*kept != fresh)
        free(fresh);
    return &(*kept)->number;
}

void tally_free(tally_t *tally)
{
    tdestroy(tally->tree, free);
    tally->tree = NULL;
}
