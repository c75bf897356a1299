// What the library knows of its process.
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/system/exec/preload/preload.h"
#include "sim/system/exec/protocol.h"

static view_t view;
static atomic_bool has_view, has_met_port;

// Another library's constructor may come before ours, and a host may clear its environment later.
const view_t *our_view(void)
{
    if (has_view || !environ)
        return &view;
    const char *root = getenv(ADAPTERS_VARIABLE), *refusal = getenv(NO_NAMESPACE_VARIABLE);
    if (root && strlen(root) < sizeof view.root) {
        memcpy(view.root, root, strlen(root) + 1);
        view.whole = refusal && *refusal;
    }
    has_view = true;
    return &view;
}

const char *redirect(int folder, const char *path, bool follow, place_t *place)
{
    return view_find(our_view(), 0, folder, path, follow, place);
}

void note_port(void)
{
    has_met_port = true;
}

bool is_port(int file, port_name_t *port)
{
    bool found = file >= 0 && port_at(our_view()->root, file, "", port);
    if (found)
        note_port();
    return found;
}

bool is_known_port(int file, port_name_t *port)
{
    return has_met_port && is_port(file, port);
}

int with_errno(int32_t result)
{
    if (result >= 0 || result == ANSWER_PASS)
        return result;
    errno = -result;
    return -1;
}

static void note_inherited(void *context, int file, const port_name_t *port)
{
    (void)context, (void)file, (void)port;
    note_port();
}

__attribute__((constructor)) static void start(void)
{
    ports_held_by(our_view()->root, 0, note_inherited, NULL);
}

static void close_at_exit(void *context, int file, const port_name_t *port)
{
    (void)context, (void)file;
    port_tell(port, CALL_CLOSING, getpid());
}

// An exit closes the ports too. fcloseall is the flush that exit is about to make, and closes
// nothing.
__attribute__((destructor)) static void finish(void)
{
    if (!has_met_port)
        return;
    fcloseall();
    ports_held_by(view.root, 0, close_at_exit, NULL);
}

// GCC's AddressSanitizer otherwise refuses to run behind a preloaded library.
WRAP(const char *, __asan_default_options, void)
{
    return "verify_asan_link_order=0";
}

DECLARE(int, statx, int folder, const char *path, int flags, unsigned mask, struct statx *status);

// Node and Rust make some calls this way.
WRAP(long, syscall, long number, ...)
{
    va_list rest;
    va_start(rest, number);
    long a = va_arg(rest, long), b = va_arg(rest, long), c = va_arg(rest, long);
    long d = va_arg(rest, long), e = va_arg(rest, long), f = va_arg(rest, long);
    va_end(rest);
    if (number == SYS_statx)
        return wrapped_statx((int)a, (const char *)b, (int)c, (unsigned)d, (struct statx *)e);
    if (number == SYS_openat) {
        opening_t opening;
        opening_begin(&opening, (int)a, (const char *)b, (int)c);
        return opening_end(&opening, (int)NEXT(syscall)(number, a, opening.path, opening.flags, d));
    }
    int result = number == SYS_ioctl ? port_ioctl((int)a, (uint32_t)b, (void *)c) : ANSWER_PASS;
    return result == ANSWER_PASS ? NEXT(syscall)(number, a, b, c, d, e, f) : result;
}

kernel_entry_t *kernel_entry(void)
{
    return NEXT(syscall);
}
