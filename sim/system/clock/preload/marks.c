// Marks the descriptors that a host polls, so that time does not jump past their answers.
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "sim/system/clock/preload/preload.h"

// A mark lasts this long, or for twice the time since the poll before.
#define SHORTEST_MARK SECONDS(1)

static mark_t *find(int file, bool for_output)
{
    for (mark_t *mark = page()->marks; mark < page()->marks + MARK_COUNT; mark++) {
        if (mark->file == file && mark->for_output == for_output && mark->process &&
            mark->process == getpid())
            return mark;
    }
    return NULL;
}

// Those that lead outside are the last to go.
static mark_t *find_least_needed(void)
{
    mark_t *least = NULL;
    nanos_t least_need = NEVER;
    for (mark_t *mark = page()->marks; mark < page()->marks + MARK_COUNT; mark++) {
        nanos_t need = !mark->process ? 0 : mark->judged && !mark->is_outside ? 1 : mark->until;
        if (!least || need < least_need) {
            least = mark;
            least_need = need;
        }
    }
    return least;
}

void note_polled(int file, bool for_output)
{
    int cause = errno;
    struct stat status;
    bool is_open = KERNEL(fstat, file, &status) == 0;
    errno = cause;
    if (!is_open)
        return;
    nanos_t now = page()->now, until = deadline_in(SHORTEST_MARK);
    mark_t *mark = find(file, for_output);
    if (mark && mark->inode == status.st_ino)
        until = later(later(until, mark->until), deadline_in(2 * (now - mark->made)));
    mark = mark ? mark : find_least_needed();
    *mark = (mark_t){getpid(), gettid(), file, status.st_ino, for_output, now, until};
    mark->judged = false; // again, in case it was judged half written
}

void note_answered(int file, bool for_output)
{
    mark_t *mark = find(file, for_output);
    if (mark)
        mark->process = 0;
}
