#include "ui/buzzer.h"

#include <SDL.h>
#include <dlfcn.h>
#include <math.h>

enum { RATE = 48000, SAMPLES = RATE * BUZZER_MILLISECONDS / 1000, FADE = RATE * 3 / 1000 };

#define LINGER SECONDS(2)
#define RETRY SECONDS(30)

typedef void alsa_complaint_t(const char *file, int line, const char *function, int error,
                              const char *format, ...);

static void ignore_complaint(const char *file, int line, const char *function, int error,
                             const char *format, ...)
{
    (void)file, (void)line, (void)function, (void)error, (void)format;
}

// With no sound card, ALSA fills standard error, where only diagnostics belong.
static void quieten_alsa(void)
{
    int (*set_handler)(alsa_complaint_t *) =
        (int (*)(alsa_complaint_t *))dlsym(RTLD_DEFAULT, "snd_lib_error_set_handler");
    if (set_handler)
        set_handler(ignore_complaint);
}

static SDL_AudioDeviceID open_device(void)
{
    quieten_alsa();
    if (SDL_InitSubSystem(SDL_INIT_AUDIO) != 0)
        return 0;
    SDL_AudioSpec wanted = {.freq = RATE, .format = AUDIO_S16SYS, .channels = 1, .samples = 512};
    SDL_AudioDeviceID device = SDL_OpenAudioDevice(NULL, SDL_FALSE, &wanted, NULL, 0);
    if (device)
        SDL_PauseAudioDevice(device, SDL_FALSE);
    else
        SDL_QuitSubSystem(SDL_INIT_AUDIO);
    return device;
}

void buzzer_beep(buzzer_t *buzzer, double loudness, nanos_t now)
{
    if (loudness <= 0 || now < buzzer->retry_at)
        return;
    if (!buzzer->device)
        buzzer->device = open_device();
    if (!buzzer->device) {
        buzzer->retry_at = now + RETRY;
        return;
    }
    buzzer->close_at = now + LINGER;
    int16_t samples[SAMPLES];
    if (SDL_GetQueuedAudioSize(buzzer->device) > sizeof samples)
        return; // beeps at high speed must not pile up
    for (int i = 0; i < SAMPLES; i++) {
        double envelope = fmin(1, fmin(i, SAMPLES - 1 - i) / FADE);
        samples[i] = (int16_t)(INT16_MAX / 2.0 * loudness * loudness * envelope *
                               sin(2 * M_PI * BUZZER_PITCH * i / RATE));
    }
    SDL_QueueAudio(buzzer->device, samples, sizeof samples);
}

nanos_t buzzer_tend(buzzer_t *buzzer, nanos_t now)
{
    if (now >= buzzer->close_at)
        buzzer_close(buzzer);
    return buzzer->device ? buzzer->close_at : NEVER;
}

void buzzer_close(buzzer_t *buzzer)
{
    if (!buzzer->device)
        return;
    SDL_CloseAudioDevice(buzzer->device);
    SDL_QuitSubSystem(SDL_INIT_AUDIO);
    buzzer->device = 0;
}
