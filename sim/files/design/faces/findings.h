// What is wrong with a design.json that can run all the same.
#pragma once

#include "sim/files/json/json.h"

enum { FINDINGS_KEPT = 100 };

typedef struct {
    const char *code;
    const cJSON *place;
    char *text; // which starts with the file, line and column
} finding_t;

// Set `json`; the rest starts at zero.
typedef struct {
    const json_t *json;
    finding_t kept[FINDINGS_KEPT];
    size_t count; // may be more than were kept
} findings_t;

// A face that is on several keys is told of once for each code.
__attribute__((format(printf, 4, 5))) void
findings_add(findings_t *findings, const char *code, const cJSON *place, const char *format, ...);
size_t findings_kept(const findings_t *findings);
void findings_warn(const findings_t *findings); // as notices
void findings_free(findings_t *findings);
