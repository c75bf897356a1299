#include "sim/engine/line/fault.h"

#include "devices/io.h"

bool fault_set_is_active(const fault_set_t *set)
{
    for (int kind = 0; kind < FAULT_KIND_COUNT; kind++) {
        if (set->faults[kind].rate > 0 || set->faults[kind].nth > 0)
            return true;
    }
    return false;
}

static bool strikes(fault_set_t *set, fault_kind_t kind)
{
    fault_t *fault = &set->faults[kind];
    if (fault->nth == 1 && fault->more > 0) {
        fault->more--;
        return true;
    }
    if (fault->nth > 0)
        return --fault->nth == 0;
    return fault->rate > 0 && (double)(random_next(&set->random) >> 11) * 0x1p-53 < fault->rate;
}

fault_outcome_t fault_set_apply(fault_set_t *set, uint8_t byte)
{
    const fault_t *corrupt = &set->faults[FAULT_CORRUPT], *insert = &set->faults[FAULT_INSERT];
    fault_outcome_t outcome = {0};
    if (strikes(set, FAULT_DELAY))
        outcome.delay = set->faults[FAULT_DELAY].delay;
    if (strikes(set, FAULT_INSERT))
        outcome.bytes[outcome.size++] =
            insert->has_value ? insert->value : (uint8_t)random_next(&set->random);
    if (strikes(set, FAULT_CORRUPT))
        byte = corrupt->has_value ? corrupt->value
                                  : (uint8_t)(byte ^ (1 + random_next(&set->random) % 255));
    if (!strikes(set, FAULT_DROP))
        outcome.bytes[outcome.size++] = byte;
    return outcome;
}
