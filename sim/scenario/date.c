#include "sim/scenario/date.h"

#include <ctype.h>
#include <string.h>
#include <time.h>

enum { FIRST_YEAR = 1970, LAST_YEAR = 2199, TM_FIRST_YEAR = 1900 };

static const char *read_fraction(const char *at, nanos_t *fraction)
{
    if (at[0] != '.' || !isdigit((unsigned char)at[1]))
        return at;
    nanos_t worth = SECONDS(1);
    for (at++; isdigit((unsigned char)*at); at++)
        *fraction += (nanos_t)(*at - '0') * (worth /= 10);
    return at;
}

// Returns the rest of the text, or NULL.
static const char *read_time(const char *at, struct tm *date, nanos_t *fraction)
{
    at = strchr("Tt ", *at) ? strptime(at + 1, "%H:%M", date) : NULL;
    if (at && *at == ':' && (at = strptime(at, ":%S", date)))
        at = read_fraction(at, fraction);
    return at && *at == 'z' ? at + 1 : at ? strptime(at, "%z", date) : NULL;
}

bool date_parse(const char *text, nanos_t *since_1970, problem_t *problem)
{
    struct tm given = {0};
    nanos_t fraction = 0;
    const char *rest = strptime(text, "%Y-%m-%d", &given);
    if (rest && *rest)
        rest = read_time(rest, &given, &fraction);
    struct tm real = given; // timegm turns 30 February into a day in March
    long long seconds = (long long)timegm(&real) - given.tm_gmtoff;
    if (!rest || *rest || real.tm_mday != given.tm_mday || seconds < 0 ||
        given.tm_year + TM_FIRST_YEAR > LAST_YEAR)
        return problem_set(problem,
                           "\"%.40s\" is not a time from %d to %d with its zone; write one like "
                           "\"" DATE_EXAMPLE "\"",
                           text, FIRST_YEAR, LAST_YEAR);
    *since_1970 = SECONDS(seconds) + fraction;
    return true;
}
