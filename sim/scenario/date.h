// Calendar times, as RFC 3339 writes them. The seconds, or the whole time, may be left out.
#pragma once

#include "devices/nanos.h"
#include "sim/base/problem.h"

#define DATE_EXAMPLE "2030-01-01T09:00:00Z"

bool date_parse(const char *text, nanos_t *since_1970, problem_t *problem);
