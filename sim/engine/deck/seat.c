#include "sim/engine/deck/seat.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

// A player acts only after the instant that gave it cause. So what it does never depends on how the
// steps of one instant were grouped, and a recording replays.
#define REACTION_TIME MICROSECONDS(1)

static nanos_t now_of(const seat_t *seat)
{
    return rig_now(seat->scheduler->rig);
}

const deck_faces_t *seat_faces(const seat_t *seat)
{
    return seat->player && seat->need == WHOLE ? deck_player_faces(seat->player) : &seat->faces;
}

static void reschedule(seat_t *seat)
{
    nanos_t due = NEVER;
    if (seat->playing && unit_info(seat->unit)->plugged)
        due = later(seat->need == WHOLE ? deck_player_due(seat->player) : 0,
                    now_of(seat) + REACTION_TIME);
    scheduler_set_deadline(seat->scheduler, &seat->waiter, due);
}

static void send_bytes(void *context, const uint8_t *bytes, size_t size)
{
    unit_send(((seat_t *)context)->unit, bytes, size);
}

// Steps can read what the device says unasked, and none of the player's replies.
static void pass_report_on(void *context, const uint8_t *bytes, size_t size)
{
    buffer_append(unit_unread(((seat_t *)context)->unit), bytes, size);
}

static void place_frames(seat_t *seat)
{
    const unit_spec_t *spec = unit_spec(seat->unit);
    uint8_t *rgb = allocate(SCREEN_MAX_PIXELS, 3);
    seat->acting = true;
    for (int screen = 0; screen < spec->screen_count; screen++) {
        // A node that has just started shows its first slot by itself.
        if (seat->need == LOST_POWER && spec->screens[screen].slot_count > 0 &&
            unit_status(seat->unit, screen).on)
            continue;
        nanos_t until;
        deck_frame_rgb(seat->deck, faces_frame(&seat->faces, screen, now_of(seat), &until),
                       &spec->screens[screen], rgb);
        unit_place_picture(seat->unit, screen, NO_SLOT, rgb);
    }
    seat->acting = false;
    free(rgb);
}

// First pictures are placed without the wire, as any design's are. So the player never turns on a
// device that its host would have to turn off.
static void start_player(seat_t *seat)
{
    const unit_spec_t *spec = unit_spec(seat->unit);
    deck_player_settings_t settings = {.leaves_power = spec->desc->host->leave != NULL,
                                       .context = seat,
                                       .send = send_bytes,
                                       .reported = pass_report_on};
    place_frames(seat);
    deck_player_destroy(seat->player);
    seat->player = deck_player_create(spec, &seat->faces, DEVICE_SHOWING, now_of(seat), &settings);
    if (seat->distrusts)
        deck_player_distrust_line(seat->player, now_of(seat));
    seat->need = WHOLE;
}

static void take_turn(waiter_t *waiter)
{
    seat_t *seat = (seat_t *)waiter;
    if (now_of(seat) < waiter->deadline)
        return;
    if (seat->playing && seat->need != WHOLE)
        start_player(seat);
    seat->acting = true;
    if (seat->playing)
        deck_player_run(seat->player, now_of(seat));
    seat->acting = false;
    reschedule(seat);
}

seat_t *seat_create(scheduler_t *scheduler, unit_t *unit, deck_t *deck)
{
    const unit_info_t *info = unit_info(unit);
    seat_t *seat = allocate(1, sizeof *seat);
    *seat = (seat_t){.waiter = {take_turn, NEVER},
                     .scheduler = scheduler,
                     .unit = unit,
                     .deck = deck,
                     .faces = faces_start(deck),
                     .need = LOST_POWER};
    if (info->spec->desc->design_layout == DESIGN_CARD)
        return seat;
    start_player(seat);
    seat->playing = info->role == ROLE_MODEL && info->hosts == 0;
    scheduler_add_waiter(scheduler, &seat->waiter);
    reschedule(seat);
    return seat;
}

void seat_destroy(seat_t *seat)
{
    if (!seat)
        return;
    scheduler_remove_waiter(seat->scheduler, &seat->waiter);
    deck_player_destroy(seat->player);
    deck_free(seat->deck);
    free(seat);
}

// The cut is announced as a step's would be, so that a replay gives way at the same moment.
void seat_give_way(seat_t *seat)
{
    seat->playing = false;
    reschedule(seat);
    unit_cut_short(seat->unit);
}

static void end_own_exchange(seat_t *seat)
{
    seat->acting = true;
    unit_cut_short(seat->unit);
    seat->acting = false;
}

static void interrupt(seat_t *seat, bool loses_power)
{
    if (seat->need == WHOLE && deck_player_is_in_exchange(seat->player))
        end_own_exchange(seat);
    seat->faces = loses_power ? faces_start(seat->deck) : *seat_faces(seat);
    seat->need = loses_power || seat->need == LOST_POWER ? LOST_POWER : LOST_LINE;
}

static void hear_state(seat_t *seat, const event_t *event)
{
    const char *name = event->name;
    if (strcmp(name, "host-open") == 0 || strcmp(name, "design") == 0) {
        seat_give_way(seat);
    } else if (strcmp(name, "cut-short") == 0) {
        seat->playing = false;
    } else if (strcmp(name, "power-cycle") == 0 || strcmp(name, "unplug") == 0) {
        interrupt(seat, strcmp(name, "power-cycle") == 0);
    } else if (strcmp(name, "picture") == 0) {
        deck_player_note_picture(seat->player, event->screen);
    } else if (strcmp(name, "fault") == 0) {
        seat->distrusts = true;
        deck_player_distrust_line(seat->player, event->time);
    }
    reschedule(seat);
}

// The bytes have just been put where steps read them.
static void hear_bytes(seat_t *seat, const event_t *event)
{
    buffer_t *unread = unit_unread(seat->unit);
    unread->size -= min_size(event->size, unread->size);
    if (unread->data)
        unread->data[unread->size] = 0;
    deck_player_receive(seat->player, event->time, event->bytes, event->size);
    if (seat->waiter.deadline > event->time)
        reschedule(seat);
}

static void follow_card(seat_t *seat, const event_t *event)
{
    if (event->kind == EVENT_SCREEN)
        faces_follow_address(&seat->faces, event->screen,
                             (uint32_t)unit_status(seat->unit, event->screen).address);
    else if (event->kind == EVENT_KEY && event->down)
        faces_follow_press(&seat->faces, event->screen);
    else if (event->kind == EVENT_STATE && strcmp(event->name, "power-cycle") == 0)
        seat->faces = faces_start(seat->deck);
}

void seat_hear(seat_t *seat, const event_t *event)
{
    bool from_others = seat->playing && !seat->acting;
    if (!seat->player)
        follow_card(seat, event);
    else if (event->kind == EVENT_DEVICE_BYTES && seat->playing)
        hear_bytes(seat, event);
    else if (event->kind == EVENT_HOST_BYTES && from_others)
        seat_give_way(seat);
    else if (event->kind == EVENT_STATE && from_others)
        hear_state(seat, event);
}

void seat_restore(seat_t *seat, deck_faces_t faces, nanos_t time, bool playing)
{
    for (int screen = 0; screen < DEVICE_MAX_SCREENS; screen++) {
        if (faces.keys[screen].appeared != NEVER)
            faces.keys[screen].appeared += now_of(seat) - time;
    }
    seat->faces = faces;
    seat->playing = playing;
    seat->need = LOST_LINE;
    if (playing)
        end_own_exchange(seat); // the snapshot may hold half of one
    if (playing && unit_info(seat->unit)->plugged)
        start_player(seat);
    reschedule(seat);
}
