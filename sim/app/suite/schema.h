// The JSON Schema of scenario files, made from the same tables that check them.
#pragma once

#include <cJSON.h>

cJSON *schema_create(void);
cJSON *schema_create_for_designs(void);
