// Which exchanges are struck, and how.
#include <stdlib.h>
#include <string.h>

#include "sim/app/explore/exploration.h"
#include "sim/base/memory.h"

typedef struct {
    strike_t strike;
    uint64_t lot;  // from the seed
    size_t turn;   // among the strikes of its kind
    size_t number; // in the order of the survey
} candidate_t;

static bool aim(const exchange_seen_t *seen, const mishaps_t *mishaps, strike_t *strike)
{
    bool has_request = seen->request_end > 0;
    switch (strike->mishap) {
    case MISHAP_LOST_BYTE:
        strike->nth = seen->request_end;
        return has_request;
    case MISHAP_LOST_REPLY:
        strike->nth = seen->reply_start;
        strike->count = seen->reply_size;
        return true;
    case MISHAP_DAMAGED_REQUEST: // not the checksum itself, which the reply would not show
        strike->nth = seen->request_end - mishaps->request_size / 2;
        return seen->request_end > mishaps->request_size / 2;
    case MISHAP_DAMAGED_REPLY:
        strike->nth = seen->reply_start + seen->reply_size - 1;
        return seen->reply_is_checked;
    default:
        return false;
    }
}

static int compare(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

// A kind is one mishap to one command of one device.
static int compare_kinds(const strike_t *a, const strike_t *b)
{
    if (a->unit != b->unit)
        return compare(a->unit, b->unit);
    return a->mishap != b->mishap ? compare(a->mishap, b->mishap) : strcmp(a->command, b->command);
}

static int by_kind_and_lot(const void *first, const void *second)
{
    const candidate_t *a = first, *b = second;
    int order = compare_kinds(&a->strike, &b->strike);
    return order ? order : compare(a->lot, b->lot);
}

static int by_turn(const void *first, const void *second)
{
    const candidate_t *a = first, *b = second;
    return a->turn != b->turn ? compare(a->turn, b->turn) : compare(a->lot, b->lot);
}

static int by_number(const void *first, const void *second)
{
    return compare(((const candidate_t *)first)->number, ((const candidate_t *)second)->number);
}

// Each kind's first exchange comes first, then its last, then the others by lot. The kinds take
// turns, so a rare command is struck however many polls surround it.
static void give_turns(candidate_t *candidates, size_t count)
{
    qsort(candidates, count, sizeof *candidates, by_kind_and_lot);
    for (size_t start = 0, end = 0; start < count; start = end) {
        candidate_t *first = &candidates[start], *last = first;
        for (; end < count && compare_kinds(&first->strike, &candidates[end].strike) == 0; end++) {
            candidates[end].turn = 2 + end - start;
            first = candidates[end].number < first->number ? &candidates[end] : first;
            last = candidates[end].number > last->number ? &candidates[end] : last;
        }
        last->turn = 1;
        first->turn = 0;
    }
    qsort(candidates, count, sizeof *candidates, by_turn);
}

static size_t cost_of(const scenario_t *scenario, const strike_t *strike)
{
    const mishaps_t *mishaps = &scenario->units[strike->unit].desc->host->mishaps;
    return strike->mishap == MISHAP_LOST_REPLY && mishaps->fixes[MISHAP_LATE_REPLY]
               ? 1 + LATE_REPLIES
               : 1;
}

// An exchange's lots are evenly spaced, so that a sample reaches as many exchanges as it can.
static size_t list_candidates(const scenario_t *scenario, const survey_t *survey,
                              candidate_t *candidates)
{
    uint64_t random = scenario->seed;
    size_t count = 0;
    for (size_t i = 0; i < survey->exchange_count; i++) {
        const exchange_seen_t *seen = &survey->exchanges[i];
        const mishaps_t *mishaps = &scenario->units[seen->unit].desc->host->mishaps;
        uint64_t lot = random_next(&random);
        size_t first = count;
        for (mishap_t mishap = 0; mishap < MISHAP_COUNT; mishap++) {
            strike_t strike = {mishap, seen->unit, .count = 1, .time = seen->time,
                               .command = seen->command};
            if (mishaps->fixes[mishap] && aim(seen, mishaps, &strike)) {
                candidates[count] = (candidate_t){strike, .number = count};
                count++;
            }
        }
        for (size_t at = first; at < count; at++)
            candidates[at].lot = lot + (at - first) * (UINT64_MAX / (count - first));
    }
    return count;
}

strike_t *strikes_choose(const scenario_t *scenario, const survey_t *survey, size_t budget,
                         size_t *count, size_t *possible)
{
    candidate_t *candidates = allocate(survey->exchange_count * MISHAP_COUNT, sizeof *candidates);
    size_t listed = list_candidates(scenario, survey, candidates);
    give_turns(candidates, listed);
    *count = *possible = 0;
    for (size_t i = 0; i < listed; i++) {
        size_t cost = cost_of(scenario, &candidates[i].strike);
        *possible += cost;
        if (cost <= budget) {
            budget -= cost;
            candidates[(*count)++] = candidates[i];
        }
    }
    qsort(candidates, *count, sizeof *candidates, by_number);
    strike_t *strikes = allocate(*count, sizeof *strikes);
    for (size_t i = 0; i < *count; i++)
        strikes[i] = candidates[i].strike;
    free(candidates);
    return strikes;
}
