#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/engine/deck/player_state.h"

// Every key goes unwatched while one node is waited for, so this is just above the slowest reading.
#define POLL_PATIENCE MILLISECONDS(25)
#define POLL_SILENCE MILLISECONDS(2)

// For other replies. It doubles with each failure, up to what the protocol allows.
#define FIRST_PATIENCE MILLISECONDS(100)

// After so many failures in a row a device may have lost power, and is tried only now and then.
enum { FAILURES_OF_A_LOST_PEER = 6 };
#define RETRY_PERIOD MILLISECONDS(500)

#define REFRESH_PERIOD SECONDS(5)
#define REFRESH_AFTER_FAILURE SECONDS(1)

static bool only_listens(const deck_player_t *player)
{
    return player->spec->desc->design_layout == DESIGN_CARD;
}

static void set_key(deck_player_t *player, int screen, bool down, nanos_t now)
{
    bool is_press = down && (!player->screens[screen].down || only_listens(player));
    player->screens[screen].down = down;
    if (!is_press)
        return;
    if (player->settings.pressed)
        player->settings.pressed(player->settings.context, screen,
                                 faces_on(&player->faces, screen));
    if (only_listens(player))
        faces_follow_press(&player->faces, screen);
    else
        faces_press(&player->faces, screen);
    player->due = now;
}

static void on_report(void *context, nanos_t now, const report_t *report, const uint8_t *bytes)
{
    deck_player_t *player = context;
    if (player->settings.reported)
        player->settings.reported(player->settings.context, bytes, report->size);
    if (report->has_address)
        faces_follow_address(&player->faces, report->screen, report->address);
    if (report->key < 0)
        return;
    if (report->release_after > 0)
        player->screens[report->key].up_at =
            now + report->release_after + player->settings.latency / 2;
    set_key(player, report->key, report->pressed, now);
}

static void send_bytes(void *context, const uint8_t *bytes, size_t size)
{
    const deck_player_t *player = context;
    player->settings.send(player->settings.context, bytes, size);
}

// Before the first exchange, a stray reply is taken to be as long as the protocol's simplest.
static size_t usual_reply_size(const deck_player_t *player)
{
    plan_t plan;
    plan_init(&plan);
    if (player->host->light)
        player->host->light(player->spec->config, 0, &plan.sink);
    size_t size = plan.count > 0 ? plan.exchanges[0].reply_size : 0;
    plan_free(&plan);
    return size;
}

deck_player_t *deck_player_create(const unit_spec_t *spec, const deck_faces_t *faces,
                                  device_knowledge_t known, nanos_t now,
                                  const deck_player_settings_t *settings)
{
    deck_player_t *player = allocate(1, sizeof *player);
    *player = (deck_player_t){.spec = spec,
                              .host = spec->desc->host,
                              .settings = *settings,
                              .faces = *faces,
                              .must_recover = known == DEVICE_UNKNOWN,
                              .due = now,
                              .refresh_at = NEVER};
    player->courier =
        (courier_t){spec->desc, spec->config, settings->latency, player, send_bytes, on_report};
    player->courier.reply_size = usual_reply_size(player);
    for (int screen = 0; screen < spec->screen_count; screen++) {
        const key_face_t *key = &faces->keys[screen];
        player->screens[screen] =
            (screen_state_t){.image = UNKNOWN_IMAGE, .face = NO_FACE, .up_at = NEVER};
        nanos_t until;
        if (known != DEVICE_SHOWING)
            continue;
        screen_note_drawn(player, screen, key->turn, key->face,
                          faces_frame(faces, screen, now, &until)->pixels, now);
        player->screens[screen].lit = true;
    }
    return player;
}

void deck_player_destroy(deck_player_t *player)
{
    if (!player)
        return;
    job_drop(player);
    buffer_free(&player->courier.message);
    free(player);
}

static void tell_contact(const deck_player_t *player, int screen, bool answers)
{
    if (player->settings.contact)
        player->settings.contact(player->settings.context, player->host->poll_key ? screen : -1,
                                 answers);
}

static void finish_job(deck_player_t *player, bool down, nanos_t now)
{
    const job_t *job = &player->job;
    screen_state_t *state = &player->screens[job->screen];
    if (job->kind == JOB_DRAW) {
        screen_note_drawn(player, job->screen, job->turn, job->face, job->image, now);
        state->stale = false;
        state->lit |= !player->host->light;
    } else if (job->kind == JOB_LIGHT) {
        for (int screen = 0; screen < player->spec->screen_count; screen++)
            player->screens[screen].lit |= peer_of(player, screen) == peer_of(player, job->screen);
    } else {
        if (state->doubted)
            set_key(player, job->screen, down, now);
        state->doubted = down != state->down;
    }
    job_drop(player);
}

static void on_answer(deck_player_t *player, bool otherwise, nanos_t now)
{
    job_t *job = &player->job;
    peer_t *peer = &player->peers[peer_of(player, job->screen)];
    if (peer->failures >= FAILURES_OF_A_LOST_PEER)
        tell_contact(player, job->screen, true);
    peer->failures = 0;
    peer->misses = job->kind == JOB_POLL ? peer->misses : 0;
    if (job->kind == JOB_POLL || ++job->next == job->plan.count)
        finish_job(player, otherwise, now);
}

static void lose_peer(deck_player_t *player, int lost)
{
    for (int screen = 0; screen < player->spec->screen_count; screen++) {
        if (peer_of(player, screen) == peer_of(player, lost)) {
            player->screens[screen].image = UNKNOWN_IMAGE;
            player->screens[screen].lit = false;
        }
    }
    tell_contact(player, lost, false);
}

// A picture goes on from the exchange that failed, since on a bad line it might never arrive whole.
// A damaged command may have been carried out on any screen, so they are all drawn again later.
static void on_failure(deck_player_t *player, nanos_t now)
{
    const job_t *job = &player->job;
    peer_t *peer = &player->peers[peer_of(player, job->screen)];
    if (peer->failures < FAILURES_OF_A_LOST_PEER && ++peer->failures == FAILURES_OF_A_LOST_PEER)
        lose_peer(player, job->screen);
    peer->misses += job->kind != JOB_POLL && peer->misses < FAILURES_OF_A_LOST_PEER;
    bool lost = peer->failures == FAILURES_OF_A_LOST_PEER;
    if (lost)
        peer->retry_at = now + RETRY_PERIOD;
    else if (job->kind != JOB_POLL)
        player->refresh_at = earlier(player->refresh_at, now + REFRESH_AFTER_FAILURE);
    if (job->kind == JOB_POLL)
        courier_settle(&player->courier, now, POLL_SILENCE);
    else
        player->must_recover = true;
    if (lost || job->next == 0)
        job_drop(player);
}

static void send_next(deck_player_t *player, nanos_t now)
{
    const job_t *job = &player->job;
    const exchange_t *exchange = &job->plan.exchanges[job->next];
    int misses = player->peers[peer_of(player, job->screen)].misses;
    nanos_t patience = earlier(FIRST_PATIENCE << misses, exchange->patience);
    if (job->kind == JOB_POLL)
        courier_send(&player->courier, now, exchange, exchange + 1, POLL_PATIENCE);
    else
        courier_send(&player->courier, now, exchange, NULL, patience);
}

static nanos_t run_timers(deck_player_t *player, nanos_t now)
{
    bool refresh = player->refresh_at <= now;
    if (refresh)
        player->refresh_at = player->distrusts ? now + REFRESH_PERIOD : NEVER;
    nanos_t next = player->refresh_at;
    for (int screen = 0; screen < player->spec->screen_count; screen++) {
        screen_state_t *state = &player->screens[screen];
        if (state->up_at <= now) {
            state->down = false;
            state->up_at = NEVER;
        }
        next = earlier(next, state->up_at);
        state->stale |= refresh;
        state->lit &= !(refresh && player->host->light);
    }
    return earlier(next, faces_run(&player->faces, now));
}

static nanos_t use_line(deck_player_t *player, nanos_t now)
{
    if (player->courier.phase != PHASE_IDLE)
        return NEVER;
    if (player->must_recover) {
        player->must_recover = false;
        courier_recover(&player->courier, now);
        return NEVER;
    }
    nanos_t next = job_choose(player, now);
    if (player->job.kind != JOB_NONE)
        send_next(player, now);
    return next;
}

void deck_player_run(deck_player_t *player, nanos_t now)
{
    player->due = NEVER;
    if (only_listens(player))
        return;
    courier_status_t status = courier_run(&player->courier, now);
    if (status == COURIER_FAILED)
        on_failure(player, now);
    else if (status == COURIER_ANSWERED || status == COURIER_ANSWERED_OTHERWISE)
        on_answer(player, status == COURIER_ANSWERED_OTHERWISE, now);
    run_timers(player, now);
    nanos_t next = use_line(player, now);
    // Choosing may have started a face's time, and sending may have brought a press.
    next = earlier(next, run_timers(player, now));
    player->due = earlier(player->due, next);
}

void deck_player_receive(deck_player_t *player, nanos_t now, const uint8_t *bytes, size_t size)
{
    courier_receive(&player->courier, now, bytes, size);
}

nanos_t deck_player_due(const deck_player_t *player)
{
    return earlier(player->due, player->courier.phase == PHASE_IDLE ? NEVER : player->courier.due);
}

void deck_player_distrust_line(deck_player_t *player, nanos_t now)
{
    player->distrusts = true;
    player->refresh_at = earlier(player->refresh_at, now + REFRESH_PERIOD);
    player->due = earlier(player->due, player->refresh_at);
}

// The rows that were sent so far may be lost, so a picture on its way starts again.
void deck_player_note_picture(deck_player_t *player, int screen)
{
    player->screens[screen].image = FOREIGN_IMAGE;
    player->job.spoilt |= player->job.screen == screen;
}

const deck_faces_t *deck_player_faces(const deck_player_t *player)
{
    return &player->faces;
}

uint32_t deck_player_drawn_face(const deck_player_t *player, int screen)
{
    return player->screens[screen].face;
}

bool deck_player_sees_key_down(const deck_player_t *player, int screen)
{
    return player->screens[screen].down || player->screens[screen].doubted;
}

bool deck_player_is_in_exchange(const deck_player_t *player)
{
    return player->courier.phase != PHASE_IDLE;
}

bool deck_player_is_idle(const deck_player_t *player)
{
    bool idle = player->job.kind == JOB_NONE || player->job.kind == JOB_POLL;
    for (int screen = 0; screen < player->spec->screen_count; screen++) {
        const key_face_t *key = &player->faces.keys[screen];
        const deck_face_t *face = faces_on(&player->faces, screen);
        idle = idle && !deck_player_sees_key_down(player, screen) && key->appeared != NEVER &&
               player->screens[screen].image != UNKNOWN_IMAGE && face->frames.count == 1 &&
               (face->after_ms == 0 || key->spent);
    }
    return idle;
}
