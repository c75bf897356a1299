// Reports who opens and closes ptys, even a host that was killed.
#pragma once

typedef enum {
    WATCH_OPENED,
    WATCH_WRITER_CLOSED,
    WATCH_READER_CLOSED,
    WATCH_NEW_NAME,   // in the folder
    WATCH_LOST_TRACK, // of every pty; comes with no watch
} watch_news_t;

typedef void watch_listener_t(void *context, int watch, watch_news_t news);

// These return -1 and set errno on failure. The watcher is a descriptor, readable when there is
// news.
int watcher_open(void);
int watcher_add_folder(int watcher, const char *path);
int watcher_add(int watcher, const char *pty_name);
void watcher_remove(int watcher, int watch);
void watcher_close(int watcher);

// Closing one takes the kernel 10 ms or more. After this, the calling thread hands each on to the
// next watcher_open instead. It must not fork and go on, or end before its process does.
void watchers_reuse(void);

// Reports all the news so far, in order, without waiting.
void watcher_read(int watcher, watch_listener_t *listener, void *context);
