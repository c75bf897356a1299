// Seeded faults on one direction of a line.
#pragma once

#include <stdbool.h>

#include "devices/nanos.h"

typedef enum { TO_DEVICE, TO_HOST, DIRECTION_COUNT } direction_t;
typedef enum {
    FAULT_DROP,
    FAULT_CORRUPT,
    FAULT_INSERT,
    FAULT_DELAY,
    FAULT_KIND_COUNT
} fault_kind_t;

// Zeroed, it is off.
typedef struct {
    double rate;   // the chance for each byte
    uint64_t nth;  // or just this byte, counting from 1 from now
    uint64_t more; // and so many after it
    bool has_value;
    uint8_t value; // the byte to insert or to corrupt into; else a random one
    nanos_t delay;
} fault_t;

typedef struct {
    fault_t faults[FAULT_KIND_COUNT];
    uint64_t random;
} fault_set_t;

// What becomes of one byte.
typedef struct {
    uint8_t bytes[2];
    unsigned size;
    nanos_t delay;
} fault_outcome_t;

bool fault_set_is_active(const fault_set_t *set);
fault_outcome_t fault_set_apply(fault_set_t *set, uint8_t byte);
