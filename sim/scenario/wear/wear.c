// A day of animation is millions of frames but few pictures. So a change only adds time to a
// picture, known by a hash of the model's state, and pixels are summed when someone asks.
#include "sim/scenario/wear/wear.h"

#include <stdlib.h>
#include <xxhash.h>

#include "sim/base/memory.h"

// When the pictures kept reach this many bytes, they are summed and forgotten.
enum { PICTURE_BUDGET = 64 << 20, FULL_LIGHT = 255 * 255 };

typedef struct {
    uint64_t hash;
    nanos_t shown;   // and not yet summed
    uint16_t *light; // by channel, up to FULL_LIGHT
} known_picture_t;

typedef struct {
    const unit_t *unit; // NULL until it is started
    int screen;
    size_t channels;
    bool running;
    nanos_t watched, counted_until;
    double *sums; // by channel: light times nanoseconds
    known_picture_t *pictures;
    size_t picture_count, current;
} track_t;

struct wear {
    rig_t *rig;
    track_t *tracks; // DEVICE_MAX_SCREENS a unit
    size_t track_count, running_count;
    size_t bytes_kept; // since the pictures were last forgotten
};

static track_t *track_of(const wear_t *wear, const unit_t *unit, int screen)
{
    return &wear->tracks[unit_info(unit)->index * DEVICE_MAX_SCREENS + (size_t)screen];
}

static void catch_up(const wear_t *wear, track_t *track)
{
    if (!track->running)
        return;
    nanos_t elapsed = rig_now(wear->rig) - track->counted_until;
    track->pictures[track->current].shown += elapsed;
    track->watched += elapsed;
    track->counted_until += elapsed;
}

// Adds each picture's time to the sums, and keeps only the one on the screen.
static void settle(track_t *track)
{
    for (size_t i = 0; i < track->picture_count; i++) {
        const known_picture_t *picture = &track->pictures[i];
        for (size_t channel = 0; picture->shown > 0 && channel < track->channels; channel++)
            track->sums[channel] += (double)picture->shown * picture->light[channel];
        if (i != track->current)
            free(picture->light);
    }
    if (track->picture_count == 0)
        return;
    known_picture_t current = track->pictures[track->current];
    track->pictures[0] = (known_picture_t){current.hash, 0, current.light};
    track->picture_count = 1;
    track->current = 0;
}

// A panel's light is its pixel's value times the brightness. The lit view has that value times the
// root of the brightness (see pixels_dim), so the light is lit * lit / value.
static uint16_t *measure_light(const track_t *track)
{
    uint8_t values[SCREEN_MAX_PIXELS * 3], lit[SCREEN_MAX_PIXELS * 3];
    uint16_t *light = allocate(track->channels, sizeof *light);
    unit_render(track->unit, track->screen, VIEW_PIXELS, values);
    unit_render(track->unit, track->screen, VIEW_LIT, lit);
    for (size_t i = 0; i < track->channels; i++) {
        unsigned level = 255U * lit[i];
        if (lit[i] != values[i] && values[i] > 0)
            level = level * lit[i] / values[i];
        light[i] = (uint16_t)(level < FULL_LIGHT ? level : FULL_LIGHT);
    }
    return light;
}

static uint64_t hash_screen(const track_t *track)
{
    size_t size = 0;
    const void *state = unit_screen_state(track->unit, track->screen, &size);
    if (state)
        return XXH3_64bits(state, size);
    uint8_t rgb[SCREEN_MAX_PIXELS * 3];
    uint64_t hash = 0;
    for (view_t view = VIEW_PIXELS; view <= VIEW_LIT; view++) {
        unit_render(track->unit, track->screen, view, rgb);
        hash = XXH3_64bits_withSeed(rgb, track->channels, hash);
    }
    return hash;
}

static void look(wear_t *wear, track_t *track)
{
    uint64_t hash = hash_screen(track);
    // A loop shows its pictures in the order in which they were met.
    for (size_t i = 1; i <= track->picture_count; i++) {
        size_t candidate = (track->current + i) % track->picture_count;
        if (track->pictures[candidate].hash == hash) {
            track->current = candidate;
            return;
        }
    }
    if (wear->bytes_kept >= PICTURE_BUDGET) {
        for (size_t i = 0; i < wear->track_count; i++)
            settle(&wear->tracks[i]);
        wear->bytes_kept = 0;
    }
    track->current = track->picture_count++;
    track->pictures = reallocate(track->pictures, track->picture_count, sizeof *track->pictures);
    track->pictures[track->current] = (known_picture_t){hash, 0, measure_light(track)};
    wear->bytes_kept += track->channels * sizeof(uint16_t);
}

static void on_screen(void *context, const event_t *event)
{
    track_t *track = track_of(context, event->unit, event->screen);
    catch_up(context, track);
    if (track->running)
        look(context, track);
}

static void clear(track_t *track)
{
    for (size_t i = 0; i < track->picture_count; i++)
        free(track->pictures[i].light);
    free(track->pictures);
    free(track->sums);
}

wear_t *wear_create(rig_t *rig)
{
    size_t count = rig_unit_count(rig) * DEVICE_MAX_SCREENS;
    return duplicate(&(wear_t){rig, allocate(count, sizeof(track_t)), count}, sizeof(wear_t));
}

void wear_destroy(wear_t *wear)
{
    if (wear->running_count > 0)
        rig_unlisten(wear->rig, on_screen, wear);
    for (size_t i = 0; i < wear->track_count; i++)
        clear(&wear->tracks[i]);
    free(wear->tracks);
    free(wear);
}

void wear_start(wear_t *wear, const unit_t *unit, int screen)
{
    const screen_t *shape = &unit_spec(unit)->screens[screen];
    size_t channels = screen_rgb_size(shape);
    track_t *track = track_of(wear, unit, screen);
    if (!track->running && wear->running_count++ == 0)
        rig_listen(wear->rig, EVENT_MASK(EVENT_SCREEN), on_screen, wear);
    clear(track);
    *track = (track_t){unit,
                       screen,
                       channels,
                       .running = true,
                       .counted_until = rig_now(wear->rig),
                       .sums = allocate(channels, sizeof(double))};
    look(wear, track);
}

void wear_stop(wear_t *wear, const unit_t *unit, int screen)
{
    track_t *track = track_of(wear, unit, screen);
    catch_up(wear, track);
    settle(track);
    if (track->running && --wear->running_count == 0)
        rig_unlisten(wear->rig, on_screen, wear);
    track->running = false;
}

bool wear_was_started(const wear_t *wear, const unit_t *unit, int screen)
{
    return track_of(wear, unit, screen)->unit != NULL;
}

wear_map_t wear_measure(wear_t *wear, const unit_t *unit, int screen)
{
    const screen_t *shape = &unit_spec(unit)->screens[screen];
    track_t *track = track_of(wear, unit, screen);
    catch_up(wear, track);
    settle(track);
    int count = shape->width * shape->height;
    wear_map_t map = {shape->width, shape->height, allocate((size_t)count, sizeof(double)),
                      track->watched};
    for (int i = 0; i < count; i++) {
        double most = 0;
        for (int channel = 3 * i; channel < 3 * i + 3; channel++)
            most = track->sums[channel] > most ? track->sums[channel] : most;
        map.seconds[i] = most / FULL_LIGHT / 1e9;
        map.mean += map.seconds[i] / count;
        if (map.seconds[i] > map.most) {
            map.most = map.seconds[i];
            map.most_x = i % map.width;
            map.most_y = i / map.width;
        }
    }
    return map;
}
