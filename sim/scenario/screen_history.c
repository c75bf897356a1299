#include "sim/scenario/screen_history.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

enum { FRAMES_KEPT = 1024, VIEW_COUNT = VIEW_LIT + 1 };
enum { BYTES_KEPT = 192 << 20, BYTES_KEPT_IN_CASE = 32 << 20 };

// Each change of any screen has a number, counted from 1.
typedef uint64_t change_t;

typedef struct {
    change_t first, last; // the changes after which the view looked so
    nanos_t time;
    uint8_t rgb[];
} frame_t;

typedef struct {
    frame_t **frames; // a ring of FRAMES_KEPT; NULL if this view is not kept
    size_t begin, end;
    change_t dropped; // the `last` of the newest frame that made room
    bool is_checked;  // by a step of a file
} reel_t;

typedef struct {
    reel_t reels[VIEW_COUNT];
    change_t matched;
    bool match_is_fresh; // version 1: only checks of screens have run since
    size_t unwatched;    // changes since a step last ran
    uint64_t turn;       // the simulator's, when that count began
    change_t floor;      // version 1: the first change that a check may see
} track_t;

typedef struct {
    const simulator_t *simulator;
    rig_t *rig;
    track_t *tracks; // by unit and screen
    size_t track_count, reel_count, checked_count;
    change_t now, action, last_check;
    bool version_1;
} history_t;

static frame_t *frame_at(const reel_t *reel, size_t index)
{
    return reel->frames[index % FRAMES_KEPT];
}

static track_t *track_of(const history_t *history, const unit_t *unit, int screen)
{
    return &history->tracks[unit_info(unit)->index * DEVICE_MAX_SCREENS + (size_t)screen];
}

static void drop_oldest(reel_t *reel)
{
    frame_t *frame = frame_at(reel, reel->begin++);
    reel->dropped = later(reel->dropped, frame->last);
    free(frame);
}

static void add_frame(history_t *history, const unit_t *unit, int screen, view_t view)
{
    reel_t *reel = &track_of(history, unit, screen)->reels[view];
    size_t size = screen_rgb_size(&unit_spec(unit)->screens[screen]);
    size_t room = reel->is_checked ? BYTES_KEPT / history->checked_count
                                   : BYTES_KEPT_IN_CASE / history->reel_count;
    size_t most = min_size(room / size, FRAMES_KEPT);
    if (most == 0) {
        reel->dropped = history->now;
        return;
    }
    frame_t *frame = reallocate(NULL, 1, sizeof *frame + size);
    *frame = (frame_t){history->now, history->now, rig_now(history->rig)};
    unit_render(unit, screen, view, frame->rgb);
    frame_t *newest = reel->end > reel->begin ? frame_at(reel, reel->end - 1) : NULL;
    if (newest && memcmp(newest->rgb, frame->rgb, size) == 0) {
        newest->last = history->now;
        free(frame);
        return;
    }
    while (reel->end - reel->begin >= most)
        drop_oldest(reel);
    reel->frames[reel->end++ % FRAMES_KEPT] = frame;
}

static void on_screen(void *context, const event_t *event)
{
    history_t *history = context;
    history->now++;
    track_t *track = track_of(history, event->unit, event->screen);
    track->unwatched = track->turn == history->simulator->order.turn ? track->unwatched + 1 : 0;
    track->turn = history->simulator->order.turn;
    for (view_t view = VIEW_PIXELS; view <= VIEW_LIT; view++) {
        reel_t *reel = &track->reels[view];
        // Or a day of animation would be drawn, frame by frame, for a check that may never come.
        if (reel->frames && !reel->is_checked && track->unwatched > FRAMES_KEPT)
            reel->dropped = history->now;
        else if (reel->frames)
            add_frame(history, event->unit, event->screen, view);
    }
}

static void end_history(void *object)
{
    history_t *history = object;
    rig_unlisten(history->rig, on_screen, history);
    for (size_t i = 0; i < history->track_count * VIEW_COUNT; i++) {
        reel_t *reel = &history->tracks[i / VIEW_COUNT].reels[i % VIEW_COUNT];
        while (reel->begin < reel->end)
            drop_oldest(reel);
        free(reel->frames);
    }
    free(history->tracks);
    free(history);
}

static const simulator_part_t history_part = {.end = end_history};

static history_t *history_of(const simulator_t *simulator)
{
    return simulator_part(simulator, &history_part);
}

static history_t *start_history(simulator_t *simulator)
{
    history_t *history = history_of(simulator);
    if (history)
        return history;
    size_t count = rig_unit_count(simulator->rig) * DEVICE_MAX_SCREENS;
    history = allocate(1, sizeof *history);
    *history = (history_t){.simulator = simulator,
                           .rig = simulator->rig,
                           .tracks = allocate(count, sizeof(track_t)),
                           .track_count = count,
                           .version_1 = simulator->scenario->version == 1};
    simulator_attach(simulator, &history_part, history);
    rig_listen(simulator->rig, EVENT_MASK(EVENT_SCREEN), on_screen, history);
    return history;
}

// Its first frame is what was there before, so that a change of the other view does not renew it.
static void start_reel(history_t *history, const unit_t *unit, int screen, view_t view)
{
    reel_t *reel = &track_of(history, unit, screen)->reels[view];
    if (reel->frames)
        return;
    reel->frames = allocate(FRAMES_KEPT, sizeof(frame_t *));
    history->reel_count++;
    add_frame(history, unit, screen, view);
}

void screen_history_keep(simulator_t *simulator, unit_t *unit, int screen, view_t view)
{
    history_t *history = start_history(simulator);
    reel_t *reel = &track_of(history, unit, screen)->reels[view];
    if (reel->frames)
        return;
    reel->is_checked = true;
    history->checked_count++;
    start_reel(history, unit, screen, view);
}

void screen_history_keep_all(simulator_t *simulator)
{
    history_t *history = start_history(simulator);
    for (size_t i = 0; i < rig_unit_count(simulator->rig); i++) {
        const unit_t *unit = rig_unit(simulator->rig, i);
        for (int screen = 0; screen < unit_spec(unit)->screen_count; screen++) {
            start_reel(history, unit, screen, VIEW_PIXELS);
            start_reel(history, unit, screen, VIEW_LIT);
        }
    }
}

static bool is_in_order(const history_t *history, const track_t *track, change_t change)
{
    return change > history->action && change > track->matched;
}

static bool may_see(const history_t *history, const track_t *track, change_t first, change_t last)
{
    return history->version_1 ? last > 0 && last >= track->floor
                              : is_in_order(history, track, first);
}

static early_match_t as_early(const history_t *history, const frame_t *frame)
{
    return (early_match_t){true, frame->first <= history->action && history->action > 0,
                           frame->time};
}

// Whether a frame from `index` on would satisfy version 2, as the one that is showing always does.
static bool has_match_in_order(const history_t *history, const track_t *track,
                               const picture_search_t *search, size_t index)
{
    const reel_t *reel = &track->reels[search->view];
    for (; index < reel->end; index++) {
        const frame_t *frame = frame_at(reel, index);
        if ((index + 1 == reel->end || is_in_order(history, track, frame->first)) &&
            search->accepts(search->context, frame->rgb))
            return true;
    }
    return false;
}

bool screen_history_take(simulator_t *simulator, picture_search_t *search, early_match_t *early)
{
    const history_t *history = history_of(simulator);
    if (!history)
        return false;
    track_t *track = track_of(history, search->unit, search->screen);
    const reel_t *reel = &track->reels[search->view];
    track->unwatched = 0;
    for (size_t i = max_size(search->searched, reel->begin); i < reel->end;
         search->searched = i++) {
        const frame_t *frame = frame_at(reel, i);
        if (!may_see(history, track, frame->first, frame->last) ||
            !search->accepts(search->context, frame->rgb))
            continue;
        if (!has_match_in_order(history, track, search, i))
            *early = as_early(history, frame);
        track->matched = track->floor = later(frame->first, track->floor);
        track->match_is_fresh = true;
        return true;
    }
    return false;
}

void screen_history_take_showing(simulator_t *simulator, const unit_t *unit, int screen)
{
    const history_t *history = history_of(simulator);
    if (!history)
        return;
    track_t *track = track_of(history, unit, screen);
    track->matched = history->now;
    track->floor = history->version_1 ? history->now + 1 : 0;
    track->match_is_fresh = false;
}

early_match_t screen_history_find_early(const simulator_t *simulator,
                                        const picture_search_t *search)
{
    const history_t *history = history_of(simulator);
    const track_t *track = history ? track_of(history, search->unit, search->screen) : NULL;
    const reel_t *reel = track ? &track->reels[search->view] : &(reel_t){0};
    for (size_t i = reel->end; i-- > reel->begin;) {
        const frame_t *frame = frame_at(reel, i);
        if (!may_see(history, track, frame->first, frame->last) &&
            search->accepts(search->context, frame->rgb))
            return as_early(history, frame);
    }
    return (early_match_t){0};
}

bool screen_history_overflowed(const simulator_t *simulator, const picture_search_t *search)
{
    const history_t *history = history_of(simulator);
    const track_t *track = history ? track_of(history, search->unit, search->screen) : NULL;
    change_t dropped = track ? track->reels[search->view].dropped : 0;
    return dropped > 0 && may_see(history, track, dropped, dropped);
}

void screen_history_action_begins(simulator_t *simulator)
{
    history_t *history = history_of(simulator);
    if (history)
        history->action = history->now;
}

// Version 1 lets the checks that directly follow a match take the same picture again, and drops
// what came before the last check once a key, power, cable, card or fault step asks the host for
// more.
void screen_history_step_done(simulator_t *simulator, const step_t *step)
{
    history_t *history = history_of(simulator);
    if (!history || !history->version_1)
        return;
    bool asks = !step_is_check(step) && step->unit >= 0 &&
                (step->kind->need == NEEDS_HAND || step->kind->need == NEEDS_MODEL_TO_ACT);
    for (size_t i = 0; i < history->track_count && !step_is(step, "expect_screen"); i++) {
        track_t *track = &history->tracks[i];
        track->floor += track->match_is_fresh;
        track->match_is_fresh = false;
        if (asks)
            track->floor = later(track->floor, history->last_check + 1);
    }
    if (step_is_check(step))
        history->last_check = history->now;
}
