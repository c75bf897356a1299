// What file names say about where their pictures go.
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/files/design/folder.h"
#include "sim/files/disk/files.h"

#define DIGITS "0123456789"
#define HEX_DIGITS DIGITS "abcdefABCDEF"

long name_number(const char *path)
{
    static const char *const words[] = {"node", "slot", "key"};
    const char *name = path_name(path);
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        size_t length = strlen(words[i]);
        if (strncasecmp(name, words[i], length) == 0)
            name += length + strspn(name + length, " -_");
    }
    size_t digits = strspn(name, DIGITS);
    return digits > 0 && digits <= 6 ? strtol(name, NULL, 10) : -1;
}

long name_address(const char *path)
{
    const char *mark = strrchr(path_name(path), '@');
    if (!mark || strspn(mark + 1, HEX_DIGITS) != 4 || mark + 5 != strrchr(path, '.'))
        return -1;
    return strtol(mark + 1, NULL, 16);
}

// Whether two names first differ in a number, and the earlier name has the greater one.
static bool surprises(const char *earlier_path, const char *later_path)
{
    const char *a = path_name(earlier_path), *b = path_name(later_path);
    size_t at = 0;
    while (a[at] && tolower((unsigned char)a[at]) == tolower((unsigned char)b[at]))
        at++;
    while (at > 0 && isdigit((unsigned char)a[at - 1]))
        at--;
    bool numbers = isdigit((unsigned char)a[at]) && isdigit((unsigned char)b[at]);
    bool padded = strspn(a + at, HEX_DIGITS) == strspn(b + at, HEX_DIGITS); // 0009, then 000A
    return numbers && !padded && strtoull(a + at, NULL, 10) > strtoull(b + at, NULL, 10);
}

void warn_of_surprising_order(const path_list_t *list)
{
    for (size_t i = 1; i < list->count; i++) {
        size_t first = i;
        while (first > 0 && surprises(list->paths[first - 1], list->paths[i]))
            first--;
        if (first < i && name_address(list->paths[i]) < 0) {
            notice("warning: %s comes before %s, because pictures go in alphabetical order; pad "
                   "the numbers with zeros to one length",
                   list->paths[first], path_name(list->paths[i]));
            return;
        }
    }
}
