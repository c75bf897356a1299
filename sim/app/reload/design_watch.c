#include "sim/app/reload/design_watch.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "sim/app/reload/folder_watch.h"
#include "sim/app/reload/review.h"
#include "sim/base/memory.h"
#include "sim/base/process/terminal.h"
#include "sim/base/text.h"
#include "sim/scenario/scenario_files.h"
#include "sim/system/connect/connect.h"

typedef struct {
    char *folder;      // the one being watched, or NULL
    char *waiting;     // the one to load next, or NULL
    bool only_reviews; // that one is loaded already
    review_t review;
} entry_t;

// Designs are read one at a time on another thread, so that no reply waits for a file.
typedef struct {
    pthread_t thread;
    bool has_thread;
    size_t unit;
    char *folder; // NULL when nothing is being read
    bool only_reviews;
    unsigned flags; // for review_load
    design_t *design;
    review_t review;
    problem_t problem;
} reading_t;

typedef struct {
    simulator_t *simulator;
    folder_watcher_t *watcher;
    entry_t *entries; // by unit
    reading_t reading;
    design_observer_t *observer;
    void *context;
} watch_t;

bool design_storage_lasts(const simulator_t *simulator, size_t unit)
{
    return simulator->settings.state_dir || simulator->scenario->units[unit].storage;
}

static void follow(watch_t *watch, size_t unit, const char *folder)
{
    problem_t problem;
    free(watch->entries[unit].folder);
    watch->entries[unit].folder = text_copy(folder);
    if (!folder_watcher_set(watch->watcher, unit, folder, &problem))
        notice("%s", problem.text);
}

static void tell(const watch_t *watch, design_news_t news)
{
    if (!watch->observer)
        return;
    size_t units = watch->simulator->scenario->unit_count, count = 0;
    for (size_t unit = 0; unit < units; unit++)
        count += watch->entries[unit].review.count;
    buffer_t warnings = {0};
    if (count > 0)
        buffer_printf(&warnings, "%zu warning%s about the design%s\n", count, plural(count),
                      count > 1 ? "; the terminal has them all" : "");
    for (size_t unit = 0; unit < units; unit++)
        buffer_append_text(&warnings, buffer_text(&watch->entries[unit].review.lines));
    news.warnings = buffer_text(&warnings);
    watch->observer(watch->context, &news);
    buffer_free(&warnings);
}

// A storage file may hold more than the design, so it is added to, as at the start, never cleared.
static void install(watch_t *watch, reading_t *reading)
{
    simulator_t *simulator = watch->simulator;
    unit_t *unit = rig_unit(simulator->rig, reading->unit);
    const char *followed = watch->entries[reading->unit].folder, *id = unit_spec(unit)->id;
    bool again = followed && strcmp(followed, reading->folder) == 0;
    bool good = reading->design &&
                design_install(reading->design, unit, simulator->decks,
                               !design_storage_lasts(simulator, reading->unit), &reading->problem);
    if (good && !again)
        follow(watch, reading->unit, reading->folder);
    if (good) {
        char *note = text_format("%s: %s", id, again ? "reloaded" : "loaded");
        notice("%s %s", note, reading->folder);
        tell(watch, (design_news_t){.note = note});
        free(note);
    } else {
        problem_prefix(&reading->problem, "%s keeps %s: ", id,
                       again ? "its last good design" : "what it had");
        notice("%s", reading->problem.text);
        tell(watch, (design_news_t){.error = reading->problem.text});
    }
}

static void await_reading(const reading_t *reading)
{
    if (reading->has_thread)
        pthread_join(reading->thread, NULL);
}

static void forget_reading(reading_t *reading)
{
    design_free(reading->design);
    buffer_free(&reading->review.lines);
    free(reading->folder);
    *reading = (reading_t){0};
}

static void read_next(watch_t *watch);

static void on_read(void *context)
{
    watch_t *watch = context;
    reading_t *reading = &watch->reading;
    await_reading(reading);
    review_t *kept = &watch->entries[reading->unit].review, old = *kept;
    *kept = reading->review;
    reading->review = old;
    if (reading->only_reviews)
        tell(watch, (design_news_t){0});
    else
        install(watch, reading);
    forget_reading(reading);
    read_next(watch);
}

static void *read_design(void *context)
{
    front_end_set(&terminal_front_end);
    watch_t *watch = context;
    reading_t *reading = &watch->reading;
    reading->design = review_load(&reading->review, reading->folder,
                                  &watch->simulator->scenario->units[reading->unit], reading->flags,
                                  &reading->problem);
    loop_post(watch->simulator->loop, on_read, watch);
    return NULL;
}

// It blocks signals, which are for the program's own threads to take.
static bool start_thread(watch_t *watch)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    int error = pthread_create(&watch->reading.thread, NULL, read_design, watch);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return error == 0;
}

static void read_next(watch_t *watch)
{
    reading_t *reading = &watch->reading;
    for (size_t unit = 0; !reading->folder && unit < watch->simulator->scenario->unit_count;
         unit++) {
        entry_t *entry = &watch->entries[unit];
        if (!entry->waiting)
            continue;
        *reading = (reading_t){.unit = unit,
                               .folder = entry->waiting,
                               .only_reviews = entry->only_reviews,
                               .flags = (entry->only_reviews ? 0U : REVIEW_TELLS_WARNINGS) |
                                        (watch->observer ? REVIEW_FINDS : 0U)};
        entry->waiting = NULL;
        reading->has_thread = start_thread(watch);
        if (!reading->has_thread)
            read_design(watch);
    }
}

static void request(watch_t *watch, size_t unit, const char *folder, bool only_reviews)
{
    watch->entries[unit].only_reviews = only_reviews;
    free(watch->entries[unit].waiting);
    watch->entries[unit].waiting = text_copy(folder);
    read_next(watch);
}

static void on_changed(void *context, size_t unit)
{
    watch_t *watch = context;
    request(watch, unit, watch->entries[unit].folder, false);
}

static void end_watch(void *object)
{
    watch_t *watch = object;
    await_reading(&watch->reading);
    forget_reading(&watch->reading);
    folder_watcher_destroy(watch->watcher);
    for (size_t unit = 0; unit < watch->simulator->scenario->unit_count; unit++) {
        free(watch->entries[unit].folder);
        free(watch->entries[unit].waiting);
        buffer_free(&watch->entries[unit].review.lines);
    }
    free(watch->entries);
    free(watch);
}

static const simulator_part_t watch_part = {.end = end_watch};

static watch_t *watch_of(simulator_t *simulator)
{
    watch_t *watch = simulator_part(simulator, &watch_part);
    if (watch)
        return watch;
    const scenario_t *scenario = simulator->scenario;
    watch = allocate(1, sizeof *watch);
    watch->simulator = simulator;
    watch->entries = allocate(scenario->unit_count, sizeof *watch->entries);
    watch->watcher = folder_watcher_create(simulator->loop, scenario->unit_count,
                                           design_takes_entry, on_changed, watch);
    simulator_attach(simulator, &watch_part, watch);
    for (size_t unit = 0; unit < scenario->unit_count; unit++) {
        if (scenario->units[unit].design)
            follow(watch, unit, scenario->units[unit].design);
    }
    return watch;
}

void design_watch_attach(simulator_t *simulator)
{
    watch_of(simulator);
}

void design_watch_load(simulator_t *simulator, size_t unit, const char *folder)
{
    design_note_files(folder, simulator->outputs);
    request(watch_of(simulator), unit, folder, false);
}

void design_watch_observe(simulator_t *simulator, design_observer_t *observer, void *context)
{
    watch_t *watch = watch_of(simulator);
    watch->observer = observer;
    watch->context = context;
    // They are read again, away from the start, which should not wait for their findings.
    for (size_t unit = 0; unit < simulator->scenario->unit_count; unit++) {
        if (watch->entries[unit].folder && !watch->entries[unit].waiting)
            request(watch, unit, watch->entries[unit].folder, true);
    }
}
