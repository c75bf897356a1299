// The trapped calls that take a path or list a folder, answered from sim/system/exec/reach/view.h.
#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "sim/system/exec/supervisor/traps.h"

enum { MOST_LISTINGS = 32 };

typedef struct {
    int folder, flags;
    char given[PLACE_SIZE];
    place_t place;
    const char *path; // where it is for the launcher
    bool is_ours;     // the kernel would not find it there
    bool is_port;
} target_t;

// The arguments after the path.
static uint64_t argument(const trapped_t *call, int index)
{
    return trapped_argument(call, 1 + call->trap->has_folder + index);
}

static int flags_of(const trapped_t *call)
{
    const trap_t *trap = call->trap;
    if (trap->kind == TRAP_OPEN)
        return argument(call, 0) & O_NOFOLLOW ? AT_SYMLINK_NOFOLLOW : 0;
    if (trap->kind == TRAP_LSTAT || trap->kind == TRAP_READLINK)
        return AT_SYMLINK_NOFOLLOW;
    return trap->flags_at ? (int)trapped_argument(call, trap->flags_at) : 0;
}

// False if it is nothing of the adapters'.
static bool find_target(trapped_t *call, target_t *target)
{
    bool has_path = call->trap->kind != TRAP_FSTAT, has_folder = call->trap->has_folder;
    target->folder = has_folder || !has_path ? (int)trapped_argument(call, 0) : AT_FDCWD;
    target->flags = flags_of(call) & AT_SYMLINK_NOFOLLOW;
    target->given[0] = 0;
    if (has_path && !trapped_read_path(call, trapped_argument(call, has_folder), target->given))
        return false;
    target->path = view_find(call->view, call->thread, target->folder, target->given,
                             !target->flags, &target->place);
    // A launcher inside this one may have such a port, in a namespace that we do not see.
    if (target->place.is_gone && !(call->trap->kind == TRAP_OPEN && (argument(call, 0) & O_CREAT)))
        return false;
    target->is_ours = target->path != target->given;
    target->is_port = trapped_finds_port(call, target->folder, target->path);
    if (target->place.is_port || !*target->given)
        target->flags = 0;
    if (!target->is_ours && target->is_port && *target->given != '/') {
        target->path = target->place.text;
        return text_fit(target->place.text, PLACE_SIZE, "%s%s%s",
                        proc_path(call->thread, target->folder).text, *target->given ? "/" : "",
                        target->given);
    }
    return target->is_ours || target->is_port;
}

static int64_t answer_open(trapped_t *call)
{
    target_t target = {0};
    if (!find_target(call, &target))
        return ANSWER_PASS;
    int flags = (int)argument(call, 0) & ~(target.place.is_port ? O_NOFOLLOW : 0);
    if ((flags & O_PATH) && !target.is_ours)
        return ANSWER_PASS;
    if (target.is_port)
        trapped_tell(call, CALL_OPEN);
    int64_t file = trapped_open(call, target.path, flags, target.is_port);
    if (target.is_port && file < 0)
        trapped_tell(call, CALL_OPEN_FAILED);
    return file;
}

static int64_t give(const trapped_t *call, uint64_t address, const void *bytes, size_t size)
{
    return trapped_write(call, address, bytes, size) ? 0 : -EFAULT;
}

static int64_t answer_stat(const trapped_t *call, const target_t *target)
{
    struct stat status;
    if (fstatat(AT_FDCWD, target->path, &status, target->flags) != 0)
        return -errno;
    PORT_CORRECT_STAT(call->view->root, &status);
    return give(call, argument(call, 0), &status, sizeof status);
}

static int64_t answer_statx(const trapped_t *call, const target_t *target)
{
    struct statx status;
    if (statx(AT_FDCWD, target->path, target->flags, (unsigned)argument(call, 1), &status) != 0)
        return -errno;
    port_correct_statx(call->view->root, &status);
    return give(call, argument(call, 2), &status, sizeof status);
}

static int64_t answer_readlink(const trapped_t *call, const target_t *target)
{
    char text[PLACE_SIZE];
    if (target->place.is_port)
        return -EINVAL;
    if (!kernel_read_link(target->path, text, sizeof text))
        return -errno;
    size_t size = strnlen(text, (size_t)argument(call, 1));
    return give(call, argument(call, 0), text, size) == 0 ? (int64_t)size : -EFAULT;
}

int64_t trap_path_call(trapped_t *call)
{
    target_t target = {0};
    if (!find_target(call, &target))
        return ANSWER_PASS;
    switch (call->trap->kind) {
    case TRAP_OPEN:
        return *target.given ? trapped_continue_apart(call, answer_open) : ANSWER_PASS;
    case TRAP_STATX:
        return answer_statx(call, &target);
    case TRAP_ACCESS:
        return faccessat(AT_FDCWD, target.path, (int)argument(call, 0), target.flags) ? -errno : 0;
    case TRAP_READLINK:
        return target.is_ours ? answer_readlink(call, &target) : ANSWER_PASS;
    default:
        return answer_stat(call, &target);
    }
}

// The end of a program's listing cannot be seen from here, so the adapters' entries come first,
// while the folder's own position is still 0.
typedef struct {
    pid_t process;
    int file;
    size_t given;
} listing_t;

static _Thread_local listing_t listings[MOST_LISTINGS];
static _Thread_local size_t oldest_listing;

static listing_t *listing_for(pid_t process, int file)
{
    for (listing_t *listing = listings; listing < listings + MOST_LISTINGS; listing++) {
        if (listing->process == process && listing->file == file)
            return listing;
    }
    listing_t *listing = &listings[oldest_listing++ % MOST_LISTINGS];
    *listing = (listing_t){process, file};
    return listing;
}

// Returns how many bytes it gave.
static size_t give_entries(const trapped_t *call, const place_t *twin, listing_t *listing)
{
    DIR *added = opendir(twin->text);
    size_t size = 0, seen = 0;
    for (struct dirent64 *entry; added && (entry = readdir64(added));) {
        if (!view_adds(call->view, twin, entry->d_name, &entry->d_type) || seen++ < listing->given)
            continue;
        entry->d_off = 0; // which also fits a 32-bit program's dirent
        if (size + entry->d_reclen > (uint32_t)trapped_argument(call, 2) ||
            !trapped_write(call, trapped_argument(call, 1) + size, entry, entry->d_reclen))
            break;
        size += entry->d_reclen;
        listing->given++;
    }
    if (added)
        closedir(added);
    return size;
}

int64_t trap_listing(trapped_t *call)
{
    int file = (int)trapped_argument(call, 0);
    place_t twin;
    char facts[32];
    text_fit(facts, sizeof facts, "fdinfo/%d", file);
    if (!view_find_additions(call->view, call->thread, file, &twin) ||
        trapped_fact(call, facts, "pos:", 10) != 0)
        return ANSWER_PASS;
    listing_t *listing = listing_for((pid_t)trapped_fact(call, "status", "\nTgid:", 10), file);
    size_t size = give_entries(call, &twin, listing);
    if (size == 0)
        *listing = (listing_t){0};
    return size > 0 ? (int64_t)size : ANSWER_PASS;
}
