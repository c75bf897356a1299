// A copy of all that the window shows of a rig, so that drawing never touches the rig.
#pragma once

#include "ui/link/traffic.h"

typedef struct {
    uint8_t *rgb; // as lit
    uint64_t changes;
    bool pressed;
    uint64_t presses;
    screen_status_t status;
} scene_screen_t;

typedef struct {
    const unit_spec_t *spec;
    const char *port; // NULL if it has none
    bool plugged, card_inserted, connected, mirrored, switched_off;
    uint64_t bytes_to_device, bytes_to_host;
    scene_screen_t *screens;
} scene_unit_t;

typedef struct {
    size_t unit_count;
    scene_unit_t *units;
    uint64_t status_changes; // goes up when any screen's status does
    uint64_t beeps;
    traffic_log_t log;
} scene_t;

// The specs, and each port's text, must outlive the scene.
scene_t *scene_create(const unit_spec_t *specs, size_t count);
void scene_destroy(scene_t *scene); // takes NULL

// On the rig's thread. It renders only the screens that changed, and says if anything did.
bool scene_capture(scene_t *scene, const traffic_t *traffic, bool with_status);

// Brings `copy`, a scene of the same devices, up to date.
void scene_copy(scene_t *copy, const scene_t *scene);
