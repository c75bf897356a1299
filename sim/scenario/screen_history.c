#include "sim/scenario/screen_history.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

enum { PICTURES_KEPT = 1024 };

typedef struct {
    const unit_t *unit;
    int screen;
    view_t view;
    size_t picture_size;
    buffer_t pictures;
} track_t;

typedef struct {
    rig_t *rig;
    track_t *tracks;
    size_t count;
} history_t;

static void add_picture(track_t *track)
{
    uint8_t rgb[SCREEN_MAX_PIXELS * 3];
    buffer_t *pictures = &track->pictures;
    size_t size = track->picture_size;
    unit_render(track->unit, track->screen, track->view, rgb);
    if (pictures->size > 0 && memcmp(pictures->data + pictures->size - size, rgb, size) == 0)
        return;
    if (pictures->size == PICTURES_KEPT * size)
        buffer_consume(pictures, size);
    buffer_append(pictures, rgb, size);
}

static void on_screen(void *context, const event_t *event)
{
    history_t *history = context;
    for (size_t i = 0; i < history->count; i++) {
        if (history->tracks[i].unit == event->unit && history->tracks[i].screen == event->screen)
            add_picture(&history->tracks[i]);
    }
}

static void end_history(void *object)
{
    history_t *history = object;
    rig_unlisten(history->rig, on_screen, history);
    for (size_t i = 0; i < history->count; i++)
        buffer_free(&history->tracks[i].pictures);
    free(history->tracks);
    free(history);
}

static track_t *find_track(simulator_t *simulator, const unit_t *unit, int screen, view_t view)
{
    history_t *history = simulator_attachment(simulator, end_history);
    for (size_t i = 0; history && i < history->count; i++) {
        track_t *track = &history->tracks[i];
        if (track->unit == unit && track->screen == screen && track->view == view)
            return track;
    }
    return NULL;
}

void screen_history_keep(simulator_t *simulator, unit_t *unit, int screen, view_t view)
{
    if (find_track(simulator, unit, screen, view))
        return;
    history_t *history = simulator_attachment(simulator, end_history);
    if (!history) {
        history = allocate(1, sizeof *history);
        history->rig = simulator->rig;
        simulator_attach(simulator, history, end_history);
        rig_listen(simulator->rig, EVENT_MASK(EVENT_SCREEN), on_screen, history);
    }
    const screen_t *shape = &unit_spec(unit)->screens[screen];
    history->tracks = grow(history->tracks, history->count, sizeof *history->tracks);
    history->tracks[history->count++] =
        (track_t){unit, screen, view, (size_t)shape->width * (size_t)shape->height * 3};
}

bool screen_history_find(simulator_t *simulator, const unit_t *unit, int screen, view_t view,
                         picture_filter_t *accepts, void *context)
{
    track_t *track = find_track(simulator, unit, screen, view);
    for (; track && track->pictures.size > 0;
         buffer_consume(&track->pictures, track->picture_size)) {
        if (accepts(context, track->pictures.data))
            return true;
    }
    return false;
}

void screen_history_forget(simulator_t *simulator, const unit_t *unit, int screen)
{
    for (view_t view = VIEW_PIXELS; view <= VIEW_LIT; view++) {
        track_t *track = find_track(simulator, unit, screen, view);
        if (track)
            buffer_clear(&track->pictures);
    }
}
