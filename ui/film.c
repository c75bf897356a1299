#include "ui/film.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "ui/gif.h"
#include "ui/painter.h"

struct film {
    char *path;
    painter_t *painter;
    controls_t controls;
    gif_t *gif;
    nanos_t start;
};

static void film_free(film_t *film)
{
    painter_destroy(film->painter);
    gif_destroy(film->gif);
    free(film->path);
    free(film);
}

film_t *film_start(const char *path, const scene_t *scene, const viewport_t *viewport, bool grid,
                   nanos_t now, problem_t *problem)
{
    film_t *film = allocate(1, sizeof *film);
    *film = (film_t){text_copy(path),
                     painter_create(scene, viewport),
                     {.grid = grid},
                     gif_create(viewport->width, viewport->height),
                     now};
    film_shoot(film, now);
    if (gif_save(film->gif, path, 0, problem))
        return film;
    film_free(film);
    return NULL;
}

bool film_shoot(film_t *film, nanos_t now)
{
    if (now - film->start >= FILM_MAX_LENGTH || gif_size(film->gif) >= FILM_MAX_BYTES)
        return false;
    damage_t damage = painter_paint(film->painter, &film->controls, now);
    box_t area = {0};
    for (size_t i = 0; i < damage.count; i++)
        SDL_UnionRect(&area, &damage.boxes[i], &area);
    image_t image = painter_image(film->painter);
    if (damage.count > 0)
        gif_add(film->gif, &image, area, now - film->start);
    return true;
}

const char *film_path(const film_t *film)
{
    return film->path;
}

bool film_finish(film_t *film, nanos_t now, problem_t *problem)
{
    bool saved =
        gif_save(film->gif, film->path, earlier(now - film->start, FILM_MAX_LENGTH), problem);
    film_free(film);
    return saved;
}
