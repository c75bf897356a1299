// Plays a deck as a device's host would. Given bytes and the time, it says what to send and when it
// is next due. Images that go in slots must have been stored. On a card it only listens.
#pragma once

#include "sim/engine/deck/faces.h"

typedef struct deck_player deck_player_t;

typedef struct {
    nanos_t latency;   // how late bytes may come, beyond their time on the line
    bool leaves_power; // it never turns a screen on

    // Only `send` is required, and only it may call back: with deck_player_receive.
    void *context;
    void (*send)(void *context, const uint8_t *bytes, size_t size);
    void (*pressed)(void *context, int screen, const deck_face_t *face);
    void (*reported)(void *context, const uint8_t *bytes, size_t size); // what came unasked
    void (*contact)(void *context, int screen, bool answers);           // -1: the whole device
} deck_player_settings_t;

// What is known of the device when a player starts.
typedef enum {
    DEVICE_UNKNOWN, // it may be in the middle of a command
    DEVICE_IN_STEP,
    DEVICE_SHOWING, // in step, and each screen has the frame that is due
} device_knowledge_t;

// It keeps `spec`, and the deck of `faces`.
deck_player_t *deck_player_create(const unit_spec_t *spec, const deck_faces_t *faces,
                                  device_knowledge_t known, nanos_t now,
                                  const deck_player_settings_t *settings);
void deck_player_destroy(deck_player_t *player); // takes NULL

void deck_player_receive(deck_player_t *player, nanos_t now, const uint8_t *bytes, size_t size);
nanos_t deck_player_due(const deck_player_t *player); // when to run it; may be past, or NEVER
void deck_player_run(deck_player_t *player, nanos_t now);

// From now on it draws every key again from time to time, since damage may go unnoticed.
void deck_player_distrust_line(deck_player_t *player, nanos_t now);

// Says that someone else has put a picture on a screen.
void deck_player_note_picture(deck_player_t *player, int screen);

const deck_faces_t *deck_player_faces(const deck_player_t *player);
uint32_t deck_player_drawn_face(const deck_player_t *player, int screen); // or NO_FACE
bool deck_player_sees_key_down(const deck_player_t *player, int screen);
bool deck_player_is_in_exchange(const deck_player_t *player);

// True while it has nothing to do but wait, or poll, for a press.
bool deck_player_is_idle(const deck_player_t *player);
