// Records a scene as an animated GIF, with a painter of its own.
#pragma once

#include "ui/link/ui.h"

#define FILM_MAX_LENGTH SECONDS(600)
enum { FILM_MAX_BYTES = 128 << 20 };

// Writes the first frame at once, so a bad path fails here. The scene must outlive the film.
film_t *film_start(const char *path, const scene_t *scene, const viewport_t *viewport, bool grid,
                   nanos_t now, problem_t *problem);

// Takes a frame, which is shown for at least 20 ms. False once the film has reached a limit.
bool film_shoot(film_t *film, nanos_t now);

const char *film_path(const film_t *film);

// Writes the file and frees the film.
bool film_finish(film_t *film, nanos_t now, problem_t *problem);
