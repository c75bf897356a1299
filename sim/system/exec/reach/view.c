#include "sim/system/exec/reach/view.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>

#include "sim/system/exec/protocol.h"

enum { MOST_LINKS = 16 };

// A path on its way from the host's spelling to a plain one.
typedef struct {
    const view_t *view;
    char *text; // the root, and then what has been walked
    size_t root, length;
    size_t outside; // the length at which it left the tree, or 0
    bool diverted;  // the kernel would not have come this way
    char rest[PLACE_SIZE];
} walk_t;

static bool can_be_in_tree(const char *path)
{
    static const char *const tops[] = {"/dev", "/sys", "/run", "/proc"};
    for (size_t i = 0; i < sizeof tops / sizeof *tops; i++) {
        size_t length = strlen(tops[i]);
        if (text_begins(path, tops[i]) && (path[length] == '/' || path[length] == 0))
            return true;
    }
    return false;
}

const char *view_name(const view_t *view, const char *path)
{
    const char *rest = text_begins(path, view->root) ? path + strlen(view->root) : "";
    return can_be_in_tree(rest) ? rest : path;
}

static bool names_port(const char *path)
{
    return text_begins(path, "/dev/" ADAPTER_PREFIX);
}

// The S_IFMT bits, or 0 if it is not there.
static unsigned type_of(const char *path, int flags)
{
    struct statx status;
    return kernel_status(AT_FDCWD, path, flags, &status) ? status.stx_mode & S_IFMT : 0;
}

static unsigned type_in_tree(const walk_t *walk)
{
    bool possible = walk->outside == 0 && can_be_in_tree(walk->text + walk->root);
    return possible ? type_of(walk->text, AT_SYMLINK_NOFOLLOW) : 0;
}

static void go_back_to(walk_t *walk, size_t length)
{
    walk->text[walk->length = length] = 0;
    if (walk->outside > length)
        walk->outside = 0;
}

static void go_up(walk_t *walk)
{
    const char *slash = strrchr(walk->text + walk->root, '/');
    go_back_to(walk, slash ? (size_t)(slash - walk->text) : walk->root);
}

// Puts a link's target in front of what is left, which is `after`.
static bool follow_link(walk_t *walk, const char *link, const char *after)
{
    char target[PLACE_SIZE / 2];
    if (!kernel_read_link(link, target, sizeof target) ||
        strlen(target) + strlen(after) >= sizeof walk->rest)
        return false;
    memmove(walk->rest + strlen(target), after, strlen(after) + 1);
    memcpy(walk->rest, target, strlen(target));
    if (target[0] == '/')
        go_back_to(walk, walk->root);
    else
        go_up(walk);
    return true;
}

// Of the machine's own links only one at the end is followed, as a user's link to a port is. Those
// in /proc lead to what no path names.
static bool take_link(walk_t *walk, const char *after, bool follow)
{
    const char *name = walk->text + walk->root;
    unsigned type = type_in_tree(walk);
    if (type == 0 && walk->outside == 0)
        walk->outside = walk->length;
    if (type == S_IFLNK && !names_port(name) && (*after || follow)) {
        walk->diverted = true;
        return follow_link(walk, walk->text, after);
    }
    return type == 0 && !*after && follow && !text_begins(name, "/proc/") &&
           follow_link(walk, name, after);
}

static bool walk_all(walk_t *walk, bool follow)
{
    int links = 0;
    for (const char *at = walk->rest; *(at += strspn(at, "/"));) {
        size_t size = strcspn(at, "/");
        const char *name = at;
        at += size;
        if (size == 2 && text_begins(name, "..")) {
            walk->diverted |= type_in_tree(walk) == S_IFDIR;
            go_up(walk);
        } else if (size != 1 || *name != '.') {
            if (walk->length + size + 1 >= PLACE_SIZE)
                return false;
            walk->text[walk->length] = '/';
            memcpy(walk->text + walk->length + 1, name, size);
            walk->text[walk->length += size + 1] = 0;
            if (take_link(walk, at, follow)) {
                at = walk->rest;
                if (++links > MOST_LINKS)
                    return false;
            }
        }
    }
    return true;
}

static bool start_in(walk_t *walk, pid_t process, int folder)
{
    if (!kernel_read_link(proc_path(process, folder).text, walk->rest, sizeof walk->rest) ||
        walk->rest[0] != '/')
        return false;
    const char *name = view_name(walk->view, walk->rest);
    walk->diverted = name != walk->rest;
    walk->length += name[1] ? strlen(name) : 0;
    return text_fit(walk->text + walk->root, PLACE_SIZE - walk->root, "%s", name[1] ? name : "");
}

static const char *find(const view_t *view, pid_t process, int folder, const char *path,
                        bool follow, place_t *place)
{
    size_t root = strlen(view->root);
    walk_t walk = {.view = view, .text = place->text, .root = root, .length = root};
    memcpy(place->text, view->root, root + 1);
    if ((*path != '/' && !start_in(&walk, process, folder)) || strlen(path) >= sizeof walk.rest)
        return path;
    memcpy(walk.rest, path, strlen(path) + 1);
    if (!walk_all(&walk, follow))
        return path;
    const char *name = walk.length > root ? place->text + root : "/";
    unsigned type = type_in_tree(&walk);
    // A host that writes to an unplugged port must not make a file of that name.
    place->is_gone = type == 0 && names_port(name) && type_of(name, AT_SYMLINK_NOFOLLOW) == 0;
    if (place->is_gone)
        return text_fit(place->text + walk.length, PLACE_SIZE - walk.length, "/gone") ? place->text
                                                                                      : path;
    if (type == 0 || (!view->whole && names_port(name)) ||
        (type == S_IFDIR && type_of(name, 0) == S_IFDIR))
        return walk.diverted ? name : path;
    place->is_port = names_port(name);
    return place->text;
}

// Covering a file in /proc would keep a host from mounting a /proc of its own.
const char *view_find(const view_t *view, pid_t process, int folder, const char *path, bool follow,
                      place_t *place)
{
    place->is_port = place->is_gone = false;
    // Chromium's sandbox goes to "/" on a thread that has no errno.
    if (!path || !*path || strcmp(path, "/") == 0 || !view->root[0] ||
        (!view->whole && !names_port(path) && strcmp(path, TTY_DRIVERS) != 0 &&
         strcmp(path, DEVICE_MAJORS) != 0))
        return path;
    int cause = errno;
    path = find(view, process, folder, path, follow, place);
    errno = cause;
    return path;
}

bool view_find_additions(const view_t *view, pid_t process, int folder, place_t *place)
{
    if (!view->whole)
        return false;
    int cause = errno;
    size_t root = strlen(view->root);
    char *name = mempcpy(place->text, view->root, root);
    bool found = kernel_read_link(proc_path(process, folder).text, name, PLACE_SIZE - root) &&
                 can_be_in_tree(name) && type_of(place->text, AT_SYMLINK_NOFOLLOW) == S_IFDIR;
    errno = cause;
    return found;
}

bool view_adds(const view_t *view, const place_t *twin, const char *name, unsigned char *type)
{
    int cause = errno; // by which a caller of readdir tells the end from a failure
    char path[PLACE_SIZE];
    bool added = text_fit(path, sizeof path, "%s/%s", view_name(view, twin->text), name) &&
                 type_of(path, AT_SYMLINK_NOFOLLOW) == 0;
    if (names_port(path))
        *type = DT_CHR;
    errno = cause;
    return added;
}
