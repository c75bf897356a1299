#include "sim/scenario/screen_history.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

enum { FRAMES_KEPT = 1024, BYTES_KEPT = 192 << 20, VIEW_COUNT = VIEW_LIT + 1 };

// A frame is one moment of a screen: a picture for each view that is kept.
typedef struct {
    const unit_t *unit;
    int screen;
    bool keeps[VIEW_COUNT];
    size_t picture_size;
    buffer_t frames;
    size_t frame_count;
    size_t before_check; // how many of the frames came before the last check
    bool first_matched;  // only the checks of a screen that directly follow may match it again
} track_t;

typedef struct {
    rig_t *rig;
    track_t *tracks;
    size_t count;
} history_t;

static size_t frame_size(const track_t *track)
{
    return track->picture_size * (track->keeps[VIEW_PIXELS] + track->keeps[VIEW_LIT]);
}

static size_t view_offset(const track_t *track, view_t view)
{
    return view == VIEW_LIT && track->keeps[VIEW_PIXELS] ? track->picture_size : 0;
}

static void forget_oldest(track_t *track, size_t count)
{
    if (count == 0)
        return;
    buffer_consume(&track->frames, count * frame_size(track));
    track->frame_count -= count;
    track->before_check -= earlier(track->before_check, count);
    track->first_matched = false;
}

static void add_frame(track_t *track, size_t bytes_allowed)
{
    uint8_t frame[VIEW_COUNT * SCREEN_MAX_PIXELS * 3];
    buffer_t *frames = &track->frames;
    size_t size = frame_size(track);
    for (view_t view = VIEW_PIXELS; view <= VIEW_LIT; view++) {
        if (track->keeps[view])
            unit_render(track->unit, track->screen, view, frame + view_offset(track, view));
    }
    if (frames->size > 0 && memcmp(frames->data + frames->size - size, frame, size) == 0)
        return;
    if (track->frame_count == FRAMES_KEPT || frames->size > bytes_allowed)
        forget_oldest(track, 1);
    buffer_append(frames, frame, size);
    track->frame_count++;
}

static track_t *track_of(const history_t *history, const unit_t *unit, int screen)
{
    for (size_t i = 0; history && i < history->count; i++) {
        if (history->tracks[i].unit == unit && history->tracks[i].screen == screen)
            return &history->tracks[i];
    }
    return NULL;
}

static void on_screen(void *context, const event_t *event)
{
    const history_t *history = context;
    track_t *track = track_of(history, event->unit, event->screen);
    if (track)
        add_frame(track, BYTES_KEPT / history->count);
}

static void end_history(void *object)
{
    history_t *history = object;
    rig_unlisten(history->rig, on_screen, history);
    for (size_t i = 0; i < history->count; i++)
        buffer_free(&history->tracks[i].frames);
    free(history->tracks);
    free(history);
}

static history_t *history_of(const simulator_t *simulator)
{
    return simulator_attachment(simulator, end_history);
}

void screen_history_keep(simulator_t *simulator, unit_t *unit, int screen, view_t view)
{
    history_t *history = history_of(simulator);
    if (!history) {
        history = allocate(1, sizeof *history);
        history->rig = simulator->rig;
        simulator_attach(simulator, history, end_history);
        rig_listen(simulator->rig, EVENT_MASK(EVENT_SCREEN), on_screen, history);
    }
    track_t *track = track_of(history, unit, screen);
    if (!track) {
        const screen_t *shape = &unit_spec(unit)->screens[screen];
        history->tracks = grow(history->tracks, history->count, sizeof *history->tracks);
        track = &history->tracks[history->count++];
        *track = (track_t){unit, screen, .picture_size = screen_rgb_size(shape)};
    } else if (!track->keeps[view]) {
        forget_oldest(track, track->frame_count);
    }
    track->keeps[view] = true;
}

bool screen_history_find(simulator_t *simulator, const unit_t *unit, int screen, view_t view,
                         picture_filter_t *accepts, void *context)
{
    track_t *track = track_of(history_of(simulator), unit, screen);
    for (; track && track->keeps[view] && track->frames.size > 0; forget_oldest(track, 1)) {
        track->first_matched = accepts(context, track->frames.data + view_offset(track, view));
        if (track->first_matched)
            return true;
    }
    return false;
}

void screen_history_forget(simulator_t *simulator, const unit_t *unit, int screen)
{
    track_t *track = track_of(history_of(simulator), unit, screen);
    if (track)
        forget_oldest(track, track->frame_count);
}

// What follows a key press or a power cycle asks about the host's answer to it.
static bool prompts_the_host(const step_t *step)
{
    return step->kind->need == NEEDS_HAND ||
           (step->kind->need == NEEDS_MODEL_TO_ACT && step->unit >= 0);
}

void screen_history_step_done(simulator_t *simulator, const step_t *step)
{
    const history_t *history = history_of(simulator);
    for (size_t i = 0; history && i < history->count; i++) {
        track_t *track = &history->tracks[i];
        bool looks = step_is(step, "expect_screen");
        if (track->first_matched && !looks)
            forget_oldest(track, 1);
        // A check of this screen has forgotten what it passed, and the host may be ahead of it.
        if (looks && track->screen == step->screen &&
            unit_info(track->unit)->index == (size_t)step->unit)
            continue;
        if (step_is_check(step))
            track->before_check = track->frame_count;
        else if (prompts_the_host(step))
            forget_oldest(track, track->before_check);
    }
}
