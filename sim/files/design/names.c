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

enum { MOST_DIGITS = 6, MOST_NODES = 1000 };

// Where a leading number would be.
static const char *skip_word(const char *name)
{
    static const char *const words[] = {"node", "slot", "key"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        size_t length = strlen(words[i]);
        if (strncasecmp(name, words[i], length) == 0)
            name += length + strspn(name + length, " -_");
    }
    return name;
}

static long number_at(const char *text)
{
    size_t digits = strspn(text, DIGITS);
    return digits > 0 && digits <= MOST_DIGITS ? strtol(text, NULL, 10) : -1;
}

// As in "1080p" and "3d".
static bool starts_word(const char *number)
{
    return isalpha((unsigned char)number[strspn(number, DIGITS)]);
}

long name_number(const char *path)
{
    return number_at(skip_word(path_name(path)));
}

long name_any_number(const char *path)
{
    if (name_number(path) >= 0)
        return name_number(path);
    const char *at = strpbrk(path_name(path), DIGITS);
    while (at && starts_word(at))
        at = strpbrk(at + strspn(at, DIGITS), DIGITS);
    return at ? number_at(at) : -1;
}

size_t name_stem_length(const char *name)
{
    const char *dot = strrchr(name, '.');
    return dot ? (size_t)(dot - name) : strlen(name);
}

long name_slot(const char *path, int last)
{
    const char *name = path_name(path);
    bool is_meant =
        strncasecmp(name, "slot", 4) == 0 || strspn(name, DIGITS) == name_stem_length(name);
    return name_number(path) <= last || is_meant ? name_number(path) : -1;
}

long name_address(const char *path)
{
    const char *name = path_name(path), *mark = strrchr(name, '@');
    if (!mark || strspn(mark + 1, HEX_DIGITS) != 4 || mark + 5 != name + name_stem_length(name))
        return -1;
    return strtol(mark + 1, NULL, 16);
}

// A number further into a name counts only where no folder starts with it, and where the loose
// pictures are not the design: beside those, "old 2" is more likely a spare copy.
long *folder_number_nodes(const folder_t *folder)
{
    const path_list_t *folders = &folder->folders;
    long *numbers = allocate(folders->count + 1, sizeof *numbers);
    bool taken[MOST_NODES] = {0};
    size_t numbered = 0;
    for (size_t i = 0; i < folders->count; i++) {
        numbers[i] = name_number(folders->paths[i]);
        numbered += name_any_number(folders->paths[i]) >= 0;
        if (numbers[i] >= 0 && numbers[i] < MOST_NODES)
            taken[numbers[i]] = true;
    }
    bool has_loose_design = folder->pictures.count > (numbered > 1 ? 1 : 0); // one may be a preview
    for (size_t i = 0; i < folders->count && !has_loose_design; i++) {
        long number = name_any_number(folders->paths[i]);
        if (number >= 0 && number < MOST_NODES && !taken[number] &&
            path_name(folders->paths[i])[0] != '_')
            numbers[i] = number;
    }
    return numbers;
}

// What follows the last @ in a name, if it looks like an address, unlike "@2x" or "@home".
static const char *attempted_address(const char *name, int *length)
{
    const char *mark = strrchr(name, '@'), *end = name + name_stem_length(name);
    if (!mark)
        return NULL;
    size_t size = mark < end ? (size_t)(end - mark - 1) : strlen(mark + 1);
    size_t scale = strspn(mark + 1, DIGITS ".");
    bool is_scale = scale > 0 && mark[1] != '0' && tolower((unsigned char)mark[1 + scale]) == 'x';
    bool has_digit = strcspn(mark + 1, DIGITS) < size;
    *length = (int)size + 1;
    return !is_scale && size > 0 && (has_digit || strspn(mark + 1, HEX_DIGITS) >= size) ? mark
                                                                                        : NULL;
}

bool warn_of_surprising_address(const char *path, int address, bool with_bare)
{
    const char *name = path_name(path);
    int length;
    const char *mark = name_address(path) < 0 ? attempted_address(name, &length) : NULL;
    if (mark)
        notice("warning: %s takes address %04X, since \"%.*s\" is not four hex digits; to set its "
               "address, end the name like @0010",
               path, address, length, mark);
    bool is_bare = with_bare && isdigit((unsigned char)*name) && name_stem_length(name) == 4 &&
                   strspn(name, HEX_DIGITS) == 4 && strtol(name, NULL, 16) != address;
    if (is_bare)
        notice("warning: %s takes address %04X, since pictures go in alphabetical order; to set an "
               "address, end a name like @0010",
               path, address);
    return is_bare;
}

void warn_of_surprising_slot(const char *path, int slot)
{
    const char *number = skip_word(path_name(path));
    long named = number_at(number);
    if (named == slot && starts_word(number))
        notice("warning: %s takes slot %03d, since its name starts with that number; put a space "
               "after the number if that is meant, or else a letter before it",
               path, slot);
    else if (named >= 0 && named != slot && !starts_word(number))
        notice("warning: %s takes slot %03d, since the node has no slot %ld; start its name with "
               "the slot that it should have",
               path, slot, named);
    else if (named != slot && name_address(path) >= 0)
        notice("warning: %s takes slot %03d, since only an IS-CL04FL has addresses; start its name "
               "with the slot that it should have",
               path, slot);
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
