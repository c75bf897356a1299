#include "sim/app/reload/folder_watch.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <unistd.h>

#include "sim/base/buffer.h"
#include "sim/base/memory.h"
#include "sim/files/disk/files.h"

// A save is several operations, and an export is many files.
static const struct timeval quiet_time = {0, 200000};

enum { MAX_DEPTH = 3, MAX_WATCHES = 256 };

// Editors that save by renaming never close the file itself, so folders are watched, not files.
#define CHANGES (IN_CLOSE_WRITE | IN_CREATE | IN_DELETE | IN_MOVE | IN_ATTRIB | IN_ONLYDIR)

typedef struct {
    int id;
    char *folder;
    buffer_t counted; // "/name/name/": the files that count for their content, which can vanish
} watch_t;

typedef struct {
    folder_watcher_t *watcher;
    char *folder; // NULL until it is set
    struct event *timer;
    int parent; // the watch that sees the folder itself replaced
    watch_t *watches;
    size_t watch_count;
} slot_t;

struct folder_watcher {
    loop_t *loop;
    folder_filter_t *filter;
    void (*changed)(void *context, size_t slot);
    void *context;
    int inotify;
    struct event *readable; // NULL until a folder is set
    slot_t *slots;
    size_t slot_count;
};

static bool watch_tree(slot_t *slot, const char *folder, int depth)
{
    int watch = inotify_add_watch(slot->watcher->inotify, folder, CHANGES);
    if (watch < 0)
        return false;
    slot->watches = grow(slot->watches, slot->watch_count, sizeof *slot->watches);
    size_t index = slot->watch_count++;
    slot->watches[index] = (watch_t){.id = watch, .folder = text_copy(folder)};
    DIR *listing = opendir(folder);
    if (!listing)
        return true;
    folder_filter_t *filter = slot->watcher->filter;
    for (struct dirent *entry; (entry = readdir(listing));) {
        if (entry->d_type != DT_DIR && !filter(NULL, entry->d_name, false) &&
            filter(folder, entry->d_name, false))
            buffer_printf(&slot->watches[index].counted, "/%s/", entry->d_name);
        if (entry->d_type == DT_REG || entry->d_name[0] == '.' || depth == MAX_DEPTH ||
            slot->watch_count == MAX_WATCHES || !filter(folder, entry->d_name, true))
            continue;
        char *inner = path_join(folder, entry->d_name);
        watch_tree(slot, inner, depth + 1);
        free(inner);
    }
    closedir(listing);
    return true;
}

static void forget_watches(slot_t *slot)
{
    for (size_t i = 0; i < slot->watch_count; i++) {
        free(slot->watches[i].folder);
        buffer_free(&slot->watches[i].counted);
    }
    free(slot->watches);
    slot->watches = NULL;
    slot->watch_count = 0;
}

// The old watches are forgotten rather than removed, since another slot may share them.
static bool rewatch(slot_t *slot)
{
    char *parent = path_folder(slot->folder);
    slot->parent = inotify_add_watch(slot->watcher->inotify, parent, CHANGES);
    free(parent);
    forget_watches(slot);
    if (slot->parent >= 0 && path_exists(slot->folder) && !path_is_folder(slot->folder))
        return true;
    return watch_tree(slot, slot->folder, 0);
}

static void on_quiet(evutil_socket_t none, short what, void *context)
{
    (void)none, (void)what;
    slot_t *slot = context;
    folder_watcher_t *watcher = slot->watcher;
    rewatch(slot);
    watcher->changed(watcher->context, (size_t)(slot - watcher->slots));
}

static bool counted(const watch_t *watch, const char *name)
{
    char *entry = text_format("/%s/", name);
    bool found = strstr(buffer_text(&watch->counted), entry) != NULL;
    free(entry);
    return found;
}

static bool concerns(const slot_t *slot, const struct inotify_event *event)
{
    if (event->mask & IN_Q_OVERFLOW)
        return true;
    if (event->len == 0)
        return false;
    if (event->wd == slot->parent && strcmp(event->name, path_name(slot->folder)) == 0)
        return true;
    for (size_t i = 0; i < slot->watch_count; i++) {
        const watch_t *watch = &slot->watches[i];
        if (watch->id == event->wd)
            return slot->watcher->filter(watch->folder, event->name, event->mask & IN_ISDIR) ||
                   counted(watch, event->name);
    }
    return false;
}

static void on_readable(evutil_socket_t inotify, short what, void *context)
{
    (void)what;
    folder_watcher_t *watcher = context;
    _Alignas(struct inotify_event) char bytes[8192];
    ssize_t size = read(inotify, bytes, sizeof bytes);
    for (ssize_t at = 0; at < size;) {
        const struct inotify_event *event = (const void *)(bytes + at);
        for (slot_t *slot = watcher->slots; slot < watcher->slots + watcher->slot_count; slot++) {
            if (slot->folder && concerns(slot, event))
                evtimer_add(slot->timer, &quiet_time);
        }
        at += (ssize_t)(sizeof *event + event->len);
    }
}

static bool start(folder_watcher_t *watcher)
{
    if (watcher->readable)
        return true;
    watcher->inotify = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    if (watcher->inotify < 0)
        return false;
    watcher->readable = event_new(loop_base(watcher->loop), watcher->inotify, EV_READ | EV_PERSIST,
                                  on_readable, watcher);
    event_add(watcher->readable, NULL);
    return true;
}

bool folder_watcher_set(folder_watcher_t *watcher, size_t index, const char *folder,
                        problem_t *problem)
{
    slot_t *slot = &watcher->slots[index];
    slot->watcher = watcher;
    if (!slot->timer)
        slot->timer = evtimer_new(loop_base(watcher->loop), on_quiet, slot);
    free(slot->folder);
    slot->folder = path_absolute(folder);
    for (size_t end = strlen(slot->folder); end > 1 && slot->folder[end - 1] == '/';)
        slot->folder[--end] = 0;
    if (start(watcher) && rewatch(slot))
        return true;
    bool at_limit = errno == EMFILE || errno == ENOSPC;
    return problem_set(problem, "%s: cannot watch it for changes: %s", folder,
                       at_limit ? "raise the fs.inotify limits with sysctl" : strerror(errno));
}

folder_watcher_t *folder_watcher_create(loop_t *loop, size_t slots, folder_filter_t *filter,
                                        void (*changed)(void *context, size_t slot), void *context)
{
    folder_watcher_t watcher = {loop,
                                filter,
                                changed,
                                context,
                                .slots = allocate(slots, sizeof(slot_t)),
                                .slot_count = slots};
    return duplicate(&watcher, sizeof watcher);
}

void folder_watcher_destroy(folder_watcher_t *watcher)
{
    for (slot_t *slot = watcher->slots; slot < watcher->slots + watcher->slot_count; slot++) {
        if (slot->timer)
            event_free(slot->timer);
        free(slot->folder);
        forget_watches(slot);
    }
    if (watcher->readable) {
        event_free(watcher->readable);
        close(watcher->inotify);
    }
    free(watcher->slots);
    free(watcher);
}
