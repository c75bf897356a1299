// What a player does next. A new face comes first; polls and animations take turns.
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/engine/deck/player_state.h"

// Well within the shortest click of a finger.
#define POLL_PERIOD MILLISECONDS(20)

void job_drop(deck_player_t *player)
{
    plan_free(&player->job.plan);
    player->job.kind = JOB_NONE;
}

static job_t *begin(deck_player_t *player, job_kind_t kind, int screen)
{
    job_drop(player);
    player->job = (job_t){.kind = kind, .screen = screen};
    plan_init(&player->job.plan);
    return &player->job;
}

void screen_note_drawn(deck_player_t *player, int screen, uint32_t turn, uint32_t face,
                       uint32_t image, nanos_t now)
{
    key_face_t *key = &player->faces.keys[screen];
    player->screens[screen].image = image;
    player->screens[screen].face = face;
    if (key->turn == turn && key->appeared == NEVER)
        key->appeared = now;
}

static void begin_drawing(deck_player_t *player, int screen, const deck_frame_t *frame, bool urgent)
{
    const screen_t *shape = &player->spec->screens[screen];
    const void *config = player->spec->config;
    job_t *job = begin(player, JOB_DRAW, screen);
    job->turn = player->faces.keys[screen].turn;
    job->face = player->faces.keys[screen].face;
    job->image = frame->pixels;
    job->urgent = urgent;
    if (player->host->show_slot) {
        player->host->show_slot(config, screen, (int)frame->slot, &job->plan.sink);
        return;
    }
    uint8_t *rgb = allocate(1, screen_rgb_size(shape));
    deck_frame_rgb(player->faces.deck, frame, shape, rgb);
    if (player->host->light || player->screens[screen].lit)
        player->host->redraw(config, screen, rgb, &job->plan.sink);
    else
        player->host->put_picture(config, screen, NO_SLOT, rgb, false, &job->plan.sink);
    free(rgb);
}

// One switch may light all of a device's screens, so they are all drawn first.
static bool needs_lighting(const deck_player_t *player, int screen)
{
    if (player->screens[screen].lit || !player->host->light || player->settings.leaves_power)
        return false;
    for (int other = 0; other < player->spec->screen_count; other++) {
        if (peer_of(player, other) == peer_of(player, screen) &&
            player->screens[other].image == UNKNOWN_IMAGE)
            return false;
    }
    return true;
}

static bool is_resting(const deck_player_t *player, int screen, nanos_t now)
{
    return player->peers[peer_of(player, screen)].retry_at > now;
}

static bool is_urgent(const deck_player_t *player, int screen)
{
    return player->faces.keys[screen].appeared == NEVER ||
           player->screens[screen].image == UNKNOWN_IMAGE;
}

// A node that has just failed takes its turn with the rest, so that it cannot hold up their polls.
static bool choose_urgent(deck_player_t *player, nanos_t now)
{
    for (int screen = 0; screen < player->spec->screen_count; screen++) {
        if (player->peers[peer_of(player, screen)].failures > 0)
            continue;
        nanos_t until;
        if (is_urgent(player, screen)) {
            begin_drawing(player, screen, faces_frame(&player->faces, screen, now, &until), true);
            return true;
        }
        if (player->screens[screen].doubted) {
            player->host->poll_key(player->spec->config, screen,
                                   &begin(player, JOB_POLL, screen)->plan.sink);
            return true;
        }
    }
    return false;
}

// These two return when to ask again, if they began no job. A node that has failed is only polled
// until it answers, which costs the others least.
static nanos_t offer_drawing(deck_player_t *player, int screen, nanos_t now)
{
    const screen_state_t *state = &player->screens[screen];
    if (player->host->poll_key && player->peers[screen].failures > 0)
        return NEVER;
    nanos_t until;
    const deck_frame_t *frame = faces_frame(&player->faces, screen, now, &until);
    bool stays = state->image == frame->pixels || (state->image == FOREIGN_IMAGE && until == NEVER);
    if (needs_lighting(player, screen) && !state->stale)
        player->host->light(player->spec->config, screen,
                            &begin(player, JOB_LIGHT, screen)->plan.sink);
    else if (!stays || state->stale || is_urgent(player, screen))
        begin_drawing(player, screen, frame, is_urgent(player, screen));
    return until;
}

static nanos_t offer_poll(deck_player_t *player, int screen, nanos_t now)
{
    screen_state_t *state = &player->screens[screen];
    if (!player->host->poll_key)
        return NEVER;
    if (state->poll_at <= now) {
        state->poll_at = now - now % POLL_PERIOD + POLL_PERIOD;
        player->host->poll_key(player->spec->config, screen,
                               &begin(player, JOB_POLL, screen)->plan.sink);
    }
    return state->poll_at;
}

// A new face that looks like what is there has appeared already.
static void skip_needless_drawing(deck_player_t *player, nanos_t now)
{
    for (int screen = 0; screen < player->spec->screen_count; screen++) {
        const key_face_t *key = &player->faces.keys[screen];
        nanos_t until;
        uint32_t image = player->screens[screen].image;
        if (key->appeared == NEVER &&
            faces_frame(&player->faces, screen, now, &until)->pixels == image)
            screen_note_drawn(player, screen, key->turn, key->face, image, now);
    }
}

nanos_t job_choose(deck_player_t *player, nanos_t now)
{
    job_t *job = &player->job;
    if (job->kind == JOB_DRAW && (job->spoilt || job->turn != player->faces.keys[job->screen].turn))
        job_drop(player);
    skip_needless_drawing(player, now);
    if ((job->kind != JOB_NONE && job->urgent) || choose_urgent(player, now))
        return NEVER;
    nanos_t next = NEVER;
    int turns = player->spec->screen_count * 2;
    for (int i = 0; i < turns && job->kind == JOB_NONE; i++) {
        int turn = player->cursor, screen = turn / 2;
        player->cursor = (turn + 1) % turns;
        if (is_resting(player, screen, now))
            next = earlier(next, player->peers[peer_of(player, screen)].retry_at);
        else
            next = earlier(next, (turn % 2 ? offer_poll : offer_drawing)(player, screen, now));
    }
    return next;
}
