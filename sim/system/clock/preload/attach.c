// Finds the simulator's page, and hands out its slots.
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "sim/system/clock/host_clock.h"
#include "sim/system/clock/preload/preload.h"

static clock_page_t *_Atomic shared;

// To go on by the wall clock would be to pretend. The simulator finds the process, and says why.
static _Noreturn void give_up(const char *message)
{
    KERNEL(write, STDERR_FILENO, message, strlen(message));
    for (;;)
        KERNEL(ppoll, NULL, 0, NULL, NULL, 0);
}

static void attach(void)
{
    int cause = errno;
    const char *path = getenv(HOST_CLOCK_VARIABLE);
    long file = path ? KERNEL(openat, AT_FDCWD, path, O_RDWR | O_CLOEXEC) : -1;
    long address = KERNEL(mmap, NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0L);
    if (address == -1)
        give_up("oledsim: cannot open the simulator's clock, which $" HOST_CLOCK_VARIABLE
                " should name\n");
    KERNEL(close, file);
    shared = (clock_page_t *)address;
    errno = cause;
}

clock_page_t *page(void)
{
    // A sanitizer reads the clock before there is an environment.
    static clock_page_t too_early;
    if (!shared && !environ)
        return &too_early;
    if (!shared)
        attach();
    return shared;
}

__attribute__((constructor)) static void attach_at_start(void)
{
    page();
}

slot_t *slot_take(pid_t owner, slot_kind_t kind)
{
    clock_page_t *all = page();
    for (uint32_t i = 0; i < SLOT_COUNT; i++) {
        slot_t *slot = &all->slots[i];
        pid_t nobody = 0;
        if (slot->owner || !atomic_compare_exchange_strong(&slot->owner, &nobody, owner))
            continue;
        uint32_t used = all->slots_used;
        while (used <= i && !atomic_compare_exchange_weak(&all->slots_used, &used, i + 1))
            continue;
        slot->due = NEVER;
        slot->interval = 0;
        slot->kind = kind;
        return slot;
    }
    all->overflowed = true;
    give_up("oledsim: too many timers and timed waits at once\n");
}
