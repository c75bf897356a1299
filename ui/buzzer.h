// The buzzer's sound. The audio device is open only around beeps, and may be missing.
#pragma once

#include <SDL_audio.h>
#include <stdbool.h>

#include "devices/nanos.h"

// The manual gives neither pitch nor length; these are a typical small buzzer's.
enum { BUZZER_PITCH = 2400, BUZZER_MILLISECONDS = 45 };

// Zeroed, it is ready.
typedef struct {
    SDL_AudioDeviceID device;
    nanos_t close_at; // while the device is open
    nanos_t retry_at; // after it would not open
} buzzer_t;

// `loudness` is from 0 to 1.
void buzzer_beep(buzzer_t *buzzer, double loudness, nanos_t now);

// Closes the device after a silence. Returns when to call again, or NEVER.
nanos_t buzzer_tend(buzzer_t *buzzer, nanos_t now);

void buzzer_close(buzzer_t *buzzer);
