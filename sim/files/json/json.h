// A JSON document that can say where each of its values stands.
#pragma once

#include <cJSON.h>

#include "sim/base/buffer.h"
#include "sim/base/problem.h"

enum { JSON_MAX_SIZE = 64 << 20, JSON_MAX_DEPTH = 40, JSON_MAX_VALUES = 4000000 };

typedef struct {
    char *path; // the file; NULL for a request, whose problems then name no place
    char *name; // the same on one line, for messages
    buffer_t text;
    cJSON *root;
} json_t;

// Takes text in any Unicode encoding. On failure nothing is left to free.
bool json_parse(json_t *json, const char *path, const void *text, size_t size, problem_t *problem);
void json_free(json_t *json);

// The line, from 1, on which a value (or its key) starts.
size_t json_line(const json_t *json, const cJSON *value);

// Puts "file:line:column: " before the problem, and returns false.
bool json_blame(const json_t *json, const cJSON *value, problem_t *problem);

// problem_set, then json_blame.
__attribute__((format(printf, 4, 5))) bool json_refuse(const json_t *json, const cJSON *value,
                                                       problem_t *problem, const char *format, ...);

const cJSON *json_member(const cJSON *object, const char *name); // NULL if there is none
