#include "devices/assumption.h"

#include <stdio.h>

int assumption_harshest(const assumption_t *assumption)
{
    int harshest = 0;
    for (int i = 1; assumption->readings[i].name; i++) {
        if (assumption->readings[i].harshness > assumption->readings[harshest].harshness)
            harshest = i;
    }
    return harshest;
}

const char *reading_fix(const assumption_t *assumption, int reading)
{
    const char *own = assumption->readings[reading].fix;
    return own ? own : assumption->fix;
}

sentence_t reading_sentence(const assumption_t *assumption, int reading)
{
    sentence_t sentence;
    snprintf(sentence.text, sizeof sentence.text, "fails if %s, which %s allows; %s",
             assumption->readings[reading].effect, assumption->source,
             reading_fix(assumption, reading));
    return sentence;
}
