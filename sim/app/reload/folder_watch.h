// Says when a folder's files have changed and then stayed still for a moment. Linux only.
#pragma once

#include "sim/system/loop/loop.h"

typedef struct folder_watcher folder_watcher_t;

// Whether a change to this entry of a folder counts. If `folder` is NULL, the name alone decides.
typedef bool folder_filter_t(const char *folder, const char *name, bool is_folder);

// `changed` is called on the loop, with the slot whose folder changed.
folder_watcher_t *folder_watcher_create(loop_t *loop, size_t slots, folder_filter_t *filter,
                                        void (*changed)(void *context, size_t slot), void *context);
void folder_watcher_destroy(folder_watcher_t *watcher);

// Makes a slot follow this folder and those inside it, even if it is removed and made again.
// It may also be a file.
bool folder_watcher_set(folder_watcher_t *watcher, size_t slot, const char *folder,
                        problem_t *problem);
