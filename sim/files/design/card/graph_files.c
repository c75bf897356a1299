// The state diagram's thumbnails, and its SVG form, which Graphviz lays out.
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/base/process/signals.h"
#include "sim/base/process/wall_clock.h"
#include "sim/files/design/card/graph.h"
#include "sim/files/disk/files.h"

// Nobody could read a diagram of more states than this.
enum { SVG_MAX_STATES = 1000, SVG_MAX_SIZE = 64 << 20, DOT_PATIENCE_SECONDS = 120 };
enum { DOT_POLL_MICROSECONDS = 5000 };

#define DOT_NAME "graph.dot"
#define SVG_NAME "graph.svg"

// Twice the panel's size, with its pixels as tall as they really are.
static bool write_thumbnail(const card_t *card, unsigned address, const char *folder,
                            problem_t *problem)
{
    const screen_t *screen;
    picture_t image;
    if (!graph_read_thumbnail(card, address, &image, &screen, problem))
        return false;
    int height = (2 * image.height * screen->pixel_height_um + screen->pixel_width_um / 2) /
                 screen->pixel_width_um;
    picture_t thumbnail = picture_fit(&image, 2 * image.width, height, screen->pixel_height_um,
                                      screen->pixel_width_um);
    char *path = text_format("%s/%04X.png", folder, address);
    bool good = picture_save(&thumbnail, path, problem);
    free(path);
    picture_free(&thumbnail);
    picture_free(&image);
    return good;
}

// Among a user's files it must not stop halfway.
static bool write_thumbnails(const card_t *card, const bool *states, const char *folder,
                             bool may_stop, problem_t *problem)
{
    for (unsigned address = 1; address <= CARD_LAST_ADDRESS; address++) {
        if (states[address] && graph_has_thumbnail(card, address) &&
            ((may_stop && !card_job_goes_on(problem)) ||
             !write_thumbnail(card, address, folder, problem)))
            return false;
    }
    return true;
}

bool card_graph_dot(const card_t *card, const char *thumbnails, buffer_t *out, problem_t *problem)
{
    char *folder = thumbnails ? text_copy(thumbnails) : folder_make_temporary(problem);
    if (!folder)
        return false;
    bool *states = graph_find_states(card);
    char *absolute = path_absolute(folder), *prefix = path_join(absolute, "");
    bool good = write_thumbnails(card, states, folder, !thumbnails, problem);
    graph_append_dot(card, states, prefix, out);
    if (good && !thumbnails)
        notice("the thumbnails are in %s; --thumbnails names a lasting place", folder);
    else if (!thumbnails)
        tree_remove(folder);
    free(prefix);
    free(absolute);
    free(states);
    free(folder);
    return good;
}

static bool has_time(nanos_t deadline, problem_t *problem)
{
    return wall_now() < deadline ||
           problem_set(problem,
                       "Graphviz's dot had not finished after %d s; ask for a .dot file instead",
                       DOT_PATIENCE_SECONDS);
}

static bool await_dot(pid_t child, problem_t *problem)
{
    nanos_t deadline = wall_now() + SECONDS(DOT_PATIENCE_SECONDS);
    int status = -1;
    while (waitpid(child, &status, WNOHANG) == 0) {
        if (!card_job_goes_on(problem) || !has_time(deadline, problem)) {
            kill(child, SIGKILL);
            TEMP_FAILURE_RETRY(waitpid(child, NULL, 0));
            return false;
        }
        usleep(DOT_POLL_MICROSECONDS);
    }
    return status == 0 ||
           problem_set(problem, "Graphviz's dot failed; ask for a .dot file instead");
}

static bool run_dot(const char *folder, problem_t *problem)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addchdir_np(&actions, folder);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, DOT_NAME, O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, SVG_NAME, O_WRONLY | O_CREAT, 0600);
    posix_spawnattr_t attributes; // it must not inherit the signals that are held here
    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    pid_t child;
    int error = posix_spawnp(&child, "dot", &actions, &attributes, (char *[]){"dot", "-Tsvg", NULL},
                             environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    if (error)
        return problem_set(
            problem,
            "SVG needs Graphviz's dot, which did not start: %s; install graphviz, or "
            "ask for a .dot file",
            strerror(error));
    return await_dot(child, problem);
}

static void append_base64(const buffer_t *bytes, buffer_t *out)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < bytes->size; at += 3) {
        size_t count = bytes->size - at < 3 ? bytes->size - at : 3;
        uint32_t group = 0;
        for (size_t i = 0; i < 3; i++)
            group = group << 8 | (i < count ? bytes->data[at + i] : 0U);
        for (size_t i = 0; i < 4; i++)
            buffer_append(out, i <= count ? &digits[group >> (18 - 6 * i) & 63] : "=", 1);
    }
}

// Copies the SVG with each thumbnail's content in place of its name.
static bool embed_thumbnails(const char *svg, const char *folder, buffer_t *out, problem_t *problem)
{
    static const char link[] = "<image xlink:href=\"";
    bool good = true;
    for (const char *found; good && (found = strstr(svg, link));) {
        const char *name = found + strlen(link);
        buffer_append(out, svg, (size_t)(name - svg));
        svg = name + strcspn(name, "\"");
        char *path = text_format("%s/%.*s", folder, (int)(svg - name), name);
        buffer_t png = {0};
        good = file_read(path, SVG_MAX_SIZE, &png, problem);
        buffer_append_text(out, "data:image/png;base64,");
        append_base64(&png, out);
        buffer_free(&png);
        free(path);
    }
    buffer_append_text(out, svg);
    return good;
}

static bool draw_in(const char *folder, const card_t *card, const bool *states, buffer_t *out,
                    problem_t *problem)
{
    buffer_t dot = {0}, svg = {0};
    char *dot_path = path_join(folder, DOT_NAME), *svg_path = path_join(folder, SVG_NAME);
    graph_append_dot(card, states, "", &dot);
    bool good = write_thumbnails(card, states, folder, true, problem) &&
                file_write(dot_path, dot.data, dot.size, problem) && run_dot(folder, problem) &&
                file_read(svg_path, SVG_MAX_SIZE, &svg, problem) &&
                embed_thumbnails(buffer_text(&svg), folder, out, problem);
    tree_remove(folder);
    free(dot_path);
    free(svg_path);
    buffer_free(&dot);
    buffer_free(&svg);
    return good;
}

bool card_graph_svg(const card_t *card, buffer_t *out, problem_t *problem)
{
    bool *states = graph_find_states(card);
    size_t count = graph_count_states(states);
    sigset_t signals = stop_signals_delay();
    char *folder = NULL;
    if (count > SVG_MAX_STATES)
        problem_set(problem, "%s: %zu states are past the limit of %d for SVG; ask for a .dot file",
                    card->path, count, SVG_MAX_STATES);
    else
        folder = folder_make_temporary(problem);
    bool good = folder && draw_in(folder, card, states, out, problem);
    stop_signals_resume(&signals);
    free(folder);
    free(states);
    return good;
}
