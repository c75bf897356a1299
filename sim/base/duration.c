#include "sim/base/duration.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "sim/base/memory.h"

static const struct {
    const char *name;
    nanos_t length;
} units[] = {
    {"h", SECONDS(3600)},    {"m", SECONDS(60)},
    {"s", SECONDS(1)},       {"ms", MILLISECONDS(1)},
    {"us", MICROSECONDS(1)}, {"ns", 1},
    {"min", SECONDS(60)},    {"\xC2\xB5s", MICROSECONDS(1)},
};

static nanos_t unit_length(const char *text)
{
    text += strspn(text, " ");
    size_t length = strcspn(text, " ");
    if (text[length + strspn(text + length, " ")] != 0)
        return 0;
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (strlen(units[i].name) == length && strncasecmp(units[i].name, text, length) == 0)
            return units[i].length;
    }
    return 0;
}

bool duration_parse(const char *text, nanos_t *duration, problem_t *problem)
{
    const char *whole = text + strspn(text, " ");
    size_t whole_digits = strspn(whole, "0123456789");
    const char *fraction = whole + whole_digits + (whole[whole_digits] == '.');
    size_t fraction_digits = strspn(fraction, "0123456789");
    nanos_t unit = unit_length(fraction + fraction_digits);
    if (whole_digits + fraction_digits == 0 || unit == 0)
        return problem_set(problem,
                           "\"%.40s\" is not a duration; write a number and a unit (us, ms, s, m "
                           "or h), such as \"64ms\" or \"2.6s\"",
                           text);

    nanos_t count = 0, part = 0;
    for (size_t i = 0; i < whole_digits && count <= DURATION_MAX; i++)
        count = count * 10 + (nanos_t)(whole[i] - '0');
    for (size_t i = fraction_digits; i > 0; i--)
        part = (part + (nanos_t)(fraction[i - 1] - '0') * unit) / 10;
    if (count > DURATION_MAX / unit || count * unit + part > DURATION_MAX)
        return problem_set(problem, "\"%.40s\" is past the limit for a duration; use %s or less",
                           text, duration_format(DURATION_MAX).text);
    *duration = count * unit + part;
    return true;
}

duration_text_t duration_format(nanos_t duration)
{
    size_t unit = 0;
    if (duration == 0)
        return (duration_text_t){"0s"};
    while (duration < units[unit].length ||
           (units[unit].length > SECONDS(1) && duration % units[unit].length != 0))
        unit++;

    duration_text_t out;
    nanos_t length = units[unit].length, rest = duration % length;
    size_t at = (size_t)snprintf(out.text, sizeof out.text, "%" PRIu64, duration / length);
    if (rest > 0)
        out.text[at++] = '.';
    for (; rest > 0; rest = rest * 10 % length)
        out.text[at++] = (char)('0' + rest * 10 / length);
    snprintf(out.text + at, sizeof out.text - at, "%s", units[unit].name);
    return out;
}
