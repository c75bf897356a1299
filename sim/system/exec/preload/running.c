// The calls that start another program, which must be reached too: by this library, whatever its
// environment, or else by a seccomp filter.
#include <alloca.h>
#include <pthread.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "sim/system/exec/preload/preload.h"
#include "sim/system/exec/protocol.h"
#include "sim/system/exec/reach/filter.h"

#define PRELOAD "LD_PRELOAD="

enum { MOST_KEPT = 16, KEPT_SIZE = 8192 };

// Our variables as they were at the start, as "NAME=value". A host may write over the originals.
static char *kept[MOST_KEPT], kept_text[KEPT_SIZE];
static size_t kept_count;
static const char *own_path = "";

static bool is_ours(const char *entry)
{
    static const char *const starts[] = {PRELOAD,
                                         ADAPTERS_VARIABLE "=",
                                         NO_NAMESPACE_VARIABLE "=",
                                         SECCOMP_VARIABLE "=",
                                         SYSFS_CHECK_VARIABLE "=",
                                         "OLEDSIM_CLOCK"};
    for (size_t i = 0; i < sizeof starts / sizeof *starts; i++) {
        if (text_begins(entry, starts[i]))
            return true;
    }
    return false;
}

__attribute__((constructor)) static void keep_variables(void)
{
    char *room = kept_text;
    for (char **entry = environ; entry && *entry && kept_count < MOST_KEPT; entry++) {
        if (is_ours(*entry) && strlen(*entry) < (size_t)(kept_text + KEPT_SIZE - room)) {
            kept[kept_count++] = room;
            room = stpcpy(room, *entry) + 1;
        }
    }
    Dl_info self;
    if (dladdr(kept, &self) && self.dli_fname)
        own_path = self.dli_fname;
}

static char **find_entry(char *const *environment, const char *like)
{
    size_t length = strcspn(like, "=") + 1;
    for (; environment && *environment; environment++) {
        if (strncmp(*environment, like, length) == 0)
            return (char **)environment;
    }
    return NULL;
}

typedef struct start {
    const char *path;
    bool searches; // in PATH
    char *const *arguments;
    char *const *environment;

    // For posix_spawn alone.
    pid_t *child;
    const posix_spawn_file_actions_t *actions;
    const posix_spawnattr_t *attributes;
    const char *file; // what `path` names
    int error;

    int (*run)(struct start *start, bool filtered);
} start_t;

// A program that is given another guest's folder is that guest's to look after.
static bool is_another_guests(char *const *environment)
{
    char **entry = find_entry(environment, ADAPTERS_VARIABLE "=");
    return entry && strcmp(strchr(*entry, '=') + 1, our_view()->root) != 0;
}

// The new environment is on the stack, because this may be the child of a vfork.
static int start_program(start_t *start)
{
    if (!our_view()->root[0] || !start->path || is_another_guests(start->environment))
        return start->run(start, false);
    size_t count = 0;
    while (start->environment && start->environment[count])
        count++;
    char **whole = alloca((count + MOST_KEPT + 1) * sizeof(char *));
    for (size_t i = 0; i <= count; i++)
        whole[i] = i < count ? start->environment[i] : NULL;
    for (size_t i = 0; i < kept_count; i++) {
        char **entry = find_entry(whole, kept[i]);
        if (!entry) {
            whole[count++] = kept[i];
            whole[count] = NULL;
        } else if (text_begins(*entry, PRELOAD) && !strstr(*entry, own_path)) {
            size_t size = strlen(*entry) + strlen(kept[i]);
            char *both = alloca(size);
            text_fit(both, size, "%s:%s", *entry, kept[i] + strlen(PRELOAD));
            *entry = both;
        }
    }
    start->environment = whole;
    char found[PLACE_SIZE], **policy = find_entry(whole, SECCOMP_VARIABLE "=");
    start->file = start->searches ? program_search(start->path, found) : start->path;
    program_kind_t kind = program_kind(start->file);
    char **preload = kind == PROGRAM_FOREIGN ? find_entry(whole, PRELOAD) : NULL;
    if (preload) {
        *preload = strdupa(*preload);
        program_spare(*preload, own_path);
    }
    const char *choice = policy ? strchr(*policy, '=') + 1 : NULL;
    int result = start->run(start, filter_is_needed(start->file, kind, choice));
    start->environment = NULL;
    start->file = NULL;
    return result;
}

static int replace(start_t *start, bool filtered);

WRAP(int, execve, const char *path, char *const *arguments, char *const *environment)
{
    return start_program(&(start_t){path, false, arguments, environment, .run = replace});
}

WRAP(int, execvpe, const char *path, char *const *arguments, char *const *environment)
{
    return start_program(&(start_t){path, true, arguments, environment, .run = replace});
}

FIND_EARLY(execve)
FIND_EARLY(execvpe)

static int replace(start_t *start, bool filtered)
{
    if (filtered)
        filter_install(our_view(), start->file);
    return (start->searches ? NEXT(execvpe) : NEXT(execve))(start->path, start->arguments,
                                                            start->environment);
}

WRAP(int, execv, const char *path, char *const *arguments)
{
    return wrapped_execve(path, arguments, environ);
}

WRAP(int, execvp, const char *path, char *const *arguments)
{
    return wrapped_execvpe(path, arguments, environ);
}

#define WRAP_EXECL(execl, execve, environment)                                                     \
    WRAP(int, execl, const char *path, const char *first, ...)                                     \
    {                                                                                              \
        va_list rest;                                                                              \
        va_start(rest, first);                                                                     \
        size_t count = 1;                                                                          \
        for (const char *word = first; word; word = va_arg(rest, const char *))                    \
            count++;                                                                               \
        va_end(rest);                                                                              \
        char **arguments = alloca(count * sizeof(char *));                                         \
        va_start(rest, first);                                                                     \
        for (size_t i = 0; i < count; i++)                                                         \
            arguments[i] = i == 0 ? (char *)first : va_arg(rest, char *);                          \
        char *const *variables = environment;                                                      \
        va_end(rest);                                                                              \
        return wrapped_##execve(path, arguments, variables);                                       \
    }

WRAP_EXECL(execl, execve, environ)
WRAP_EXECL(execlp, execvpe, environ)
WRAP_EXECL(execle, execve, va_arg(rest, char **))

static int spawn(start_t *start, bool filtered);

#define WRAP_SPAWN(posix_spawn, searches)                                                          \
    WRAP(int, posix_spawn, pid_t *child, const char *path,                                         \
         const posix_spawn_file_actions_t *actions, const posix_spawnattr_t *attributes,           \
         char *const *arguments, char *const *environment)                                         \
    {                                                                                              \
        return start_program(&(start_t){path, searches, arguments, environment, child, actions,    \
                                        attributes, .run = spawn});                                \
    }

WRAP_SPAWN(posix_spawn, false)
WRAP_SPAWN(posix_spawnp, true)

static void *spawn_filtered(void *context)
{
    start_t *start = context;
    filter_install(our_view(), start->file);
    start->error = spawn(start, false);
    return NULL;
}

// A filter stays on its thread for ever, so the spawn is made from a short-lived one.
static int spawn(start_t *start, bool filtered)
{
    pthread_t thread;
    if (filtered && pthread_create(&thread, NULL, spawn_filtered, start) == 0) {
        pthread_join(thread, NULL);
        return start->error;
    }
    return (start->searches ? NEXT(posix_spawnp) : NEXT(posix_spawn))(
        start->child, start->path, start->actions, start->attributes, start->arguments,
        start->environment);
}
