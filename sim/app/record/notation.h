// Writes values as a scenario file has them.
#pragma once

#include "sim/base/buffer.h"

// The `bytes` notation, with runs and text spelt briefly. It needs no escaping in JSON.
void notation_append_bytes(buffer_t *out, const uint8_t *bytes, size_t size);

// A JSON string, with its quotes.
void notation_append_string(buffer_t *out, const char *text);

// A JSON value on one line, with a space after each comma and colon.
struct cJSON;
void notation_append_json(buffer_t *out, const struct cJSON *value);
