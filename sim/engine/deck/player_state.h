// What the two halves of the player share: deck_player.c talks, and jobs.c chooses what about.
#pragma once

#include "sim/engine/deck/courier.h"
#include "sim/engine/deck/deck_player.h"

#define UNKNOWN_IMAGE UINT32_MAX
#define FOREIGN_IMAGE (UINT32_MAX - 1)

typedef struct {
    uint32_t image; // where its pixels are in the deck, or one of the two above
    uint32_t face;  // that was last drawn
    bool stale;     // to be drawn again when there is time
    bool lit;
    bool down, doubted; // a change of a polled key counts once a second poll agrees
    nanos_t poll_at, up_at;
} screen_state_t;

// What answers, or fails to: each polled node, or else the whole device.
typedef struct {
    int failures; // in a row
    int misses;   // the same, leaving polls out
    nanos_t retry_at;
} peer_t;

typedef enum { JOB_NONE, JOB_DRAW, JOB_LIGHT, JOB_POLL } job_kind_t;

typedef struct {
    job_kind_t kind;
    int screen;
    uint32_t turn, face, image;
    bool urgent, spoilt;
    plan_t plan;
    size_t next;
} job_t;

struct deck_player {
    const unit_spec_t *spec;
    const host_protocol_t *host;
    deck_player_settings_t settings;
    deck_faces_t faces;
    courier_t courier;
    screen_state_t screens[DEVICE_MAX_SCREENS];
    peer_t peers[DEVICE_MAX_SCREENS];
    job_t job;
    int cursor; // of the round in which screens take turns
    bool must_recover, distrusts;
    nanos_t due, refresh_at;
};

static inline int peer_of(const deck_player_t *player, int screen)
{
    return player->host->poll_key ? screen : 0;
}

// Leaves the job that matters most in `job`. If there is none, returns when there may be.
nanos_t job_choose(deck_player_t *player, nanos_t now);
void job_drop(deck_player_t *player);

// Notes that a screen shows this face's image.
void screen_note_drawn(deck_player_t *player, int screen, uint32_t turn, uint32_t face,
                       uint32_t image, nanos_t now);
