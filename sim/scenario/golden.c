#include "sim/scenario/golden.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/process/signals.h"
#include "sim/files/disk/files.h"

static bool is_near(const uint8_t *a, const uint8_t *b, int tolerance)
{
    return abs(a[0] - b[0]) <= tolerance && abs(a[1] - b[1]) <= tolerance &&
           abs(a[2] - b[2]) <= tolerance;
}

// A dimmed pixel lies between the panel's colours, so it may also match the unreduced value.
bool likeness_pixel_holds(const likeness_t *likeness, const uint8_t *expected,
                          const uint8_t *actual)
{
    if (memcmp(expected, actual, 3) == 0)
        return true;
    uint8_t reduced[3];
    memcpy(reduced, expected, 3);
    pixels_reduce(likeness->format, reduced, 1);
    return is_near(reduced, actual, likeness->tolerance) ||
           (likeness->lit && is_near(expected, actual, likeness->tolerance));
}

size_t likeness_offset(const likeness_t *likeness, int picture_width, int index_in_region)
{
    int x = likeness->x + index_in_region % likeness->width;
    int y = likeness->y + index_in_region / likeness->width;
    return (size_t)(y * picture_width + x) * 3;
}

bool likeness_holds(const likeness_t *likeness, const picture_t *expected, const uint8_t *actual)
{
    for (int i = 0; i < likeness->width * likeness->height; i++) {
        size_t offset = likeness_offset(likeness, expected->width, i);
        if (!likeness_pixel_holds(likeness, expected->rgb + offset, actual + offset))
            return false;
    }
    return true;
}

// In a goldens_t, each check is this, then its file, path and place as strings, then its pixels.
typedef struct {
    likeness_t likeness;
    int width, height;
    bool differs;
} header_t;

typedef struct {
    golden_check_t check;
    const char *file; // its resolved path
    golden_share_t *share;
    size_t order;
} record_t;

static size_t pixel_bytes(const picture_t *picture)
{
    return (size_t)picture->width * (size_t)picture->height * 3;
}

static const char *take_text(const goldens_t *goldens, size_t *at)
{
    const char *text = (const char *)goldens->data + *at;
    *at += strlen(text) + 1;
    return text;
}

// The record points into `goldens`.
static bool next_record(const goldens_t *goldens, size_t *at, record_t *record)
{
    if (*at >= goldens->size)
        return false;
    header_t header;
    memcpy(&header, goldens->data + *at, sizeof header);
    *at += sizeof header;
    *record = (record_t){.check = {.likeness = header.likeness, .differs = header.differs}};
    record->file = take_text(goldens, at);
    record->check.path = take_text(goldens, at);
    record->check.place = take_text(goldens, at);
    record->check.shown = (picture_t){header.width, header.height, goldens->data + *at};
    *at += pixel_bytes(&record->check.shown);
    return true;
}

static bool same_size(const picture_t *a, const picture_t *b)
{
    return a->width == b->width && a->height == b->height;
}

static bool same_likeness(const likeness_t *a, const likeness_t *b)
{
    return a->x == b->x && a->y == b->y && a->width == b->width && a->height == b->height &&
           a->tolerance == b->tolerance && a->lit == b->lit && a->format == b->format;
}

// So that a check in a long repeat is kept once.
static bool says_the_same(const golden_check_t *kept, const golden_check_t *fresh)
{
    likeness_t exact = kept->likeness;
    exact.tolerance = 0;
    return !fresh->differs && same_likeness(&kept->likeness, &fresh->likeness) &&
           same_size(&kept->shown, &fresh->shown) &&
           likeness_holds(&exact, &kept->shown, fresh->shown.rgb);
}

void goldens_add(goldens_t *goldens, const golden_check_t *check)
{
    char *file = path_resolve(check->path);
    bool known = false;
    record_t kept;
    for (size_t at = 0; !known && next_record(goldens, &at, &kept);)
        known = strcmp(kept.file, file) == 0 && says_the_same(&kept.check, check);
    if (!known) {
        header_t header = {check->likeness, check->shown.width, check->shown.height,
                           check->differs};
        buffer_append(goldens, &header, sizeof header);
        buffer_append(goldens, file, strlen(file) + 1);
        buffer_append(goldens, check->path, strlen(check->path) + 1);
        buffer_append(goldens, check->place, strlen(check->place) + 1);
        buffer_append(goldens, check->shown.rgb, pixel_bytes(&check->shown));
    }
    free(file);
}

bool goldens_pending(const goldens_t *goldens, const char *path, picture_t *picture)
{
    char *file = path_resolve(path);
    bool found = false;
    record_t kept;
    for (size_t at = 0; !found && next_record(goldens, &at, &kept);)
        found = kept.check.differs && strcmp(kept.file, file) == 0;
    free(file);
    if (found) {
        *picture = kept.check.shown;
        picture->rgb = duplicate(picture->rgb, pixel_bytes(picture));
    }
    return found;
}

bool goldens_differ(const goldens_t *goldens)
{
    record_t kept;
    for (size_t at = 0; next_record(goldens, &at, &kept);) {
        if (kept.check.differs)
            return true;
    }
    return false;
}

static int by_file(const void *first, const void *second)
{
    const record_t *a = first, *b = second;
    int order = strcmp(a->file, b->file);
    return order ? order : a->order < b->order ? -1 : 1;
}

static record_t *gather(golden_share_t *shares, size_t share_count, size_t *count)
{
    record_t *records = NULL, record;
    for (golden_share_t *share = shares; share < shares + share_count; share++) {
        for (size_t at = 0; next_record(share->goldens, &at, &record);) {
            record.share = share;
            record.order = *count;
            records = grow(records, *count, sizeof record);
            records[(*count)++] = record;
        }
    }
    if (records)
        qsort(records, *count, sizeof record, by_file);
    return records;
}

static size_t count_of_first_file(const record_t *records, size_t count)
{
    size_t same = 1;
    while (same < count && strcmp(records[same].file, records->file) == 0)
        same++;
    return same;
}

static bool wants_writing(const record_t *record)
{
    return record->check.differs && record->share->verdict != GOLDENS_FAILED;
}

static const record_t *find_writer(const record_t *records, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (wants_writing(&records[i]))
            return &records[i];
    }
    return NULL;
}

// A check that held counts even if its scenario failed later. A failed one's new picture does not.
static const record_t *find_objector(const record_t *records, size_t count, const picture_t *fresh)
{
    for (const record_t *record = records; record < records + count; record++) {
        const golden_check_t *check = &record->check;
        if ((!check->differs || wants_writing(record)) &&
            !(same_size(fresh, &check->shown) &&
              likeness_holds(&check->likeness, fresh, check->shown.rgb)))
            return record;
    }
    return NULL;
}

// Takes the records of one file, and returns whether it failed a scenario.
static bool fail_conflict(const record_t *records, size_t count)
{
    const record_t *writer = find_writer(records, count);
    const record_t *objector = writer ? find_objector(records, count, &writer->check.shown) : NULL;
    for (const record_t *record = records; objector && record < records + count; record++) {
        if (!wants_writing(record))
            continue;
        record->share->verdict = GOLDENS_FAILED;
        buffer_printf(&record->share->trouble,
                      "%s: not updated: the checks at %s and %s want different pictures in it; "
                      "give each a file of its own\n",
                      record->check.path, writer->check.place, objector->check.place);
    }
    return objector != NULL;
}

static void write_file(const record_t *writer, outputs_t *outputs)
{
    const golden_check_t *check = &writer->check;
    problem_t problem;
    if (outputs_claim(outputs, check->path, OUTPUT_GOLDEN, &problem) &&
        picture_save(&check->shown, check->path, &problem)) {
        buffer_printf(&writer->share->updated, "updated %s\n", check->path);
    } else {
        writer->share->verdict = GOLDENS_LOST;
        buffer_printf(&writer->share->trouble, "%s: not updated: %s\n", check->place, problem.text);
    }
}

void goldens_commit(golden_share_t *shares, size_t count, outputs_t *outputs)
{
    size_t total = 0;
    record_t *records = gather(shares, count, &total);
    // A scenario that fails withdraws its other pictures, and then another's take their place.
    for (bool again = true; again;) {
        again = false;
        for (size_t at = 0, same = 0; at < total; at += same) {
            same = count_of_first_file(records + at, total - at);
            again |= fail_conflict(records + at, same);
        }
    }
    sigset_t signals = stop_signals_delay();
    for (size_t at = 0, same = 0; at < total; at += same) {
        same = count_of_first_file(records + at, total - at);
        const record_t *writer = find_writer(records + at, same);
        if (writer)
            write_file(writer, outputs);
    }
    stop_signals_resume(&signals);
    free(records);
}
