// Which paths are the adapters', and where their files are kept.
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "sim/exec/preload/preload.h"
#include "sim/exec/protocol.h"

#define TTY_CLASS "/sys/class/tty"

// Read at the start, because a host may clear its environment.
static char root[sizeof(place_t) / 2];
static bool no_namespace;

__attribute__((constructor)) static void read_environment(void)
{
    const char *adapters = getenv(ADAPTERS_VARIABLE), *refusal = getenv(NO_NAMESPACE_VARIABLE);
    if (adapters && strlen(adapters) < sizeof root)
        memcpy(root, adapters, strlen(adapters) + 1);
    no_namespace = refusal && *refusal;
}

// GCC's AddressSanitizer otherwise refuses to run behind a preloaded library.
WRAP(const char *, __asan_default_options, void)
{
    return "verify_asan_link_order=0";
}

static bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

// `name` ends at a slash or a NUL.
static bool name_port(const char *name, place_t *place)
{
    return snprintf(place->text, sizeof place->text, "%s/dev/%.*s", root, (int)strcspn(name, "/"),
                    name) < (int)sizeof place->text;
}

static bool is_ours(const char *name, place_t *place)
{
    char first;
    return name_port(name, place) && syscall(SYS_readlinkat, AT_FDCWD, place->text, &first, 1) > 0;
}

bool adapter_is_plugged(const char *name)
{
    place_t place;
    return name_port(name, &place) && syscall(SYS_faccessat, AT_FDCWD, place.text, F_OK) == 0;
}

static const char *among_adapters(const char *path, place_t *place)
{
    size_t size = sizeof place->text;
    return (size_t)snprintf(place->text, size, "%s%s", root, path) < size ? place->text : path;
}

// Ports are redirected in a namespace too, where the launcher follows a plug a moment late.
const char *redirect(const char *path, place_t *place)
{
    place->is_port = false;
    if (!path || !root[0])
        return path;
    if (no_namespace && starts_with(path, ADAPTER_DEVICES))
        return among_adapters(path, place);
    bool in_dev = starts_with(path, "/dev/" ADAPTER_PREFIX);
    if (!in_dev && !(no_namespace && starts_with(path, TTY_CLASS "/" ADAPTER_PREFIX)))
        return path;
    int cause = errno;
    const char *name = strstr(path, ADAPTER_PREFIX);
    if (is_ours(name, place)) {
        place->is_port = in_dev;
        path = adapter_is_plugged(name) ? among_adapters(path, place) : "";
    }
    errno = cause;
    return path;
}

static bool is_folder(const char *path, const char *folder)
{
    return starts_with(path, folder) && !path[strlen(folder) + strspn(path + strlen(folder), "/")];
}

const char *redirect_additions(const char *folder, place_t *place)
{
    bool listed = root[0] && no_namespace && folder &&
                  (is_folder(folder, "/dev") || is_folder(folder, TTY_CLASS));
    return listed ? among_adapters(folder, place) : NULL;
}

void redirect_undo(char *path)
{
    const char *known = strstr(path, ADAPTER_DEVICES);
    if (known)
        memmove(path, known, strlen(known) + 1);
}
