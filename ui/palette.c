// giflib's own quantizer keeps five bits a channel, which bands the dark key caps and changes even
// a picture of two colours. This one splits, each time, the group of colours with the most error.
#include "ui/palette.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

#include "sim/base/memory.h"

typedef struct {
    uint32_t colour;
    uint32_t count; // 0 for a free place in the table
    uint8_t index;  // in the palette
} entry_t;

// A hash table of the distinct colours.
typedef struct {
    entry_t *entries;
    size_t size, used;
} census_t;

typedef struct {
    entry_t **members;
    size_t count;
    double mean[3], error[3]; // by channel
} group_t;

static entry_t *place_for(const census_t *census, uint32_t colour)
{
    size_t at = (size_t)(colour * 0x9E3779B97F4A7C15U >> 40) & (census->size - 1);
    while (census->entries[at].count > 0 && census->entries[at].colour != colour)
        at = (at + 1) & (census->size - 1);
    return &census->entries[at];
}

static void enlarge(census_t *census)
{
    census_t old = *census;
    census->size = old.size ? old.size * 4 : 1024;
    census->entries = allocate(census->size, sizeof *census->entries);
    for (size_t i = 0; i < old.size; i++) {
        if (old.entries[i].count > 0)
            *place_for(census, old.entries[i].colour) = old.entries[i];
    }
    free(old.entries);
}

static census_t take_census(const uint32_t *pixels, size_t count)
{
    census_t census = {0};
    enlarge(&census);
    for (size_t i = 0; i < count; i++) {
        if (census.used * 2 >= census.size)
            enlarge(&census);
        entry_t *entry = place_for(&census, pixels[i]);
        entry->colour = pixels[i];
        census.used += entry->count++ == 0;
    }
    return census;
}

static double channel_of(const entry_t *entry, int channel)
{
    return entry->colour >> 8 * channel & 0xFF;
}

static group_t summarise(entry_t **members, size_t count)
{
    group_t group = {members, count};
    for (int channel = 0; channel < 3; channel++) {
        double weight = 0, sum = 0, squares = 0;
        for (size_t i = 0; i < count; i++) {
            double value = channel_of(members[i], channel);
            weight += members[i]->count;
            sum += members[i]->count * value;
            squares += members[i]->count * value * value;
        }
        group.mean[channel] = sum / weight;
        group.error[channel] = count > 1 ? squares - sum * sum / weight : 0;
    }
    return group;
}

// Splits the group at its mean in one channel, and returns the upper part.
static group_t split(group_t *group, int channel)
{
    size_t low = 0;
    for (size_t i = 0; i < group->count; i++) {
        entry_t *entry = group->members[i];
        if (channel_of(entry, channel) <= group->mean[channel]) {
            group->members[i] = group->members[low];
            group->members[low++] = entry;
        }
    }
    group_t upper = summarise(group->members + low, group->count - low);
    *group = summarise(group->members, low);
    return upper;
}

// False if every group is one colour.
static bool split_worst(group_t *groups, size_t count)
{
    size_t worst = 0;
    for (size_t i = 1; i < count * 3; i++) {
        if (groups[i / 3].error[i % 3] > groups[worst / 3].error[worst % 3])
            worst = i;
    }
    // Two colours that differ have an error of at least a half; less is rounding.
    if (groups[worst / 3].error[worst % 3] < 0.25)
        return false;
    groups[count] = split(&groups[worst / 3], (int)(worst % 3));
    return true;
}

size_t palette_choose(const uint32_t *pixels, size_t count, size_t limit, uint32_t *palette,
                      uint8_t *indexes)
{
    if (count == 0)
        return 0;
    census_t census = take_census(pixels, count);
    entry_t **members = allocate(census.used, sizeof(entry_t *));
    for (size_t i = 0, found = 0; i < census.size; i++) {
        if (census.entries[i].count > 0)
            members[found++] = &census.entries[i];
    }
    group_t groups[256] = {summarise(members, census.used)};
    size_t group_count = 1;
    while (group_count < limit && split_worst(groups, group_count))
        group_count++;

    for (size_t i = 0; i < group_count; i++) {
        palette[i] = 0;
        for (int channel = 0; channel < 3; channel++)
            palette[i] |= (uint32_t)lround(groups[i].mean[channel]) << 8 * channel;
        for (size_t n = 0; n < groups[i].count; n++)
            groups[i].members[n]->index = (uint8_t)i;
    }
    for (size_t i = 0; i < count; i++)
        indexes[i] = place_for(&census, pixels[i])->index;
    free(members);
    free(census.entries);
    return group_count;
}
