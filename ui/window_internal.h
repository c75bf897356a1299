// What window.c, which runs the window, shares with commands.c, which carries out its actions.
#pragma once

#include "ui/buzzer.h"
#include "ui/desktop.h"
#include "ui/film.h"
#include "ui/input.h"
#include "ui/window.h"

struct window {
    desktop_t *desktop;
    viewport_t viewport;
    controls_t controls;
    buzzer_t buzzer;
    bool closing, needs_layout, exposed;
    nanos_t note_until;

    // From window_attach to window_detach.
    window_link_t link;
    scene_t *scene;
    painter_t *painter;
    holds_t holds;
    input_t input;
    uint64_t beeps_heard;
    nanos_t ask_at;  // when to ask for the next scene; NEVER once it has been asked for
    nanos_t look_at; // when to ask again, to follow a running timer; or NEVER

    film_t *film; // while recording
    nanos_t last_shot;
};

// Callbacks whose context is the window.
void command_run(void *context, action_t action, int unit);
void command_key_edge(void *context, int unit, int screen, bool down);

// Names the rig in the title bar, unless presenting: its name may be a path.
void window_show_title(window_t *window);

void command_stop_recording(window_t *window);
