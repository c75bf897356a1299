#include <errno.h>
#include <limits.h>
#include <stdbool.h>
#include <string.h>
#include <sys/inotify.h>
#include <unistd.h>

#include "sim/system/pty/watch.h"

static _Thread_local bool reusing;
static _Thread_local int spare = -1;

void watchers_reuse(void)
{
    reusing = true;
}

void watcher_close(int watcher)
{
    if (reusing && spare < 0)
        spare = watcher;
    else
        close(watcher);
}

static int take_spare(void)
{
    int watcher = spare;
    spare = -1;
    char old_news[4096];
    while (read(watcher, old_news, sizeof old_news) > 0)
        continue;
    return watcher;
}

// inotify merges an event into an identical one just before it, which would hide a second open.
// With the folder watched too, the folder's copy of each event comes between them.
int watcher_open(void)
{
    if (spare >= 0)
        return take_spare();
    int watcher = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    if (watcher < 0 || inotify_add_watch(watcher, "/dev/pts", IN_OPEN | IN_CLOSE) >= 0)
        return watcher;
    int cause = errno;
    close(watcher);
    errno = cause;
    return -1;
}

int watcher_add(int watcher, const char *pty_name)
{
    return inotify_add_watch(watcher, pty_name, IN_OPEN | IN_CLOSE);
}

int watcher_add_folder(int watcher, const char *path)
{
    return inotify_add_watch(watcher, path, IN_CREATE);
}

void watcher_remove(int watcher, int watch)
{
    inotify_rm_watch(watcher, watch);
}

static void report(const struct inotify_event *event, watch_listener_t *listener, void *context)
{
    if (event->mask & IN_Q_OVERFLOW)
        listener(context, -1, WATCH_LOST_TRACK);
    else if (event->mask & IN_OPEN)
        listener(context, event->wd, WATCH_OPENED);
    else if (event->mask & IN_CLOSE_WRITE)
        listener(context, event->wd, WATCH_WRITER_CLOSED);
    else if (event->mask & IN_CLOSE_NOWRITE)
        listener(context, event->wd, WATCH_READER_CLOSED);
    else if (event->mask & IN_CREATE)
        listener(context, event->wd, WATCH_NEW_NAME);
}

void watcher_read(int watcher, watch_listener_t *listener, void *context)
{
    char events[4096];
    struct inotify_event event;
    ssize_t size = 0;
    do {
        size = read(watcher, events, sizeof events);
        for (ssize_t at = 0; at < size; at += (ssize_t)(sizeof event + event.len)) {
            memcpy(&event, events + at, sizeof event);
            if (event.len == 0 || (event.mask & IN_CREATE)) // /dev/pts's copies have a name
                report(&event, listener, context);
        }
    } while (size > (ssize_t)(sizeof events - sizeof event - NAME_MAX - 1));
}
