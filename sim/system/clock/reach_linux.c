// Whose time a process lives in.
#include <stdio.h>
#include <string.h>

#include "sim/files/disk/files.h"
#include "sim/system/clock/internal.h"

typedef struct {
    char text[32];
} program_path_t;

static program_path_t program_of(const thread_t *thread)
{
    program_path_t path;
    snprintf(path.text, sizeof path.text, "/proc/%d/exe", thread->id);
    return path;
}

bool thread_is_launcher(const host_clock_t *clock, const thread_t *thread)
{
    const thread_t *root = census_root_of(&clock->census, thread);
    return root->process == thread->process ||
           same_file(program_of(root).text, program_of(thread).text);
}

// A static program, such as valgrind, may load another that has the library.
bool process_is_reached(const host_clock_t *clock, const thread_t *thread, problem_t *problem)
{
    buffer_t maps = {0};
    bool visible = thread_read_file(thread, "maps", &maps);
    bool attached = strstr(buffer_text(&maps), "/" HOST_CLOCK_FILE "\n") != NULL;
    bool ending = visible && maps.size == 0;
    buffer_free(&maps);
    const char *reason = clock->settings.find_obstacle(program_of(thread).text, attached);
    if (ending || (attached && !reason))
        return true;
    if (!reason)
        reason = visible ? "it has not loaded the clock's library, because it was started with "
                           "another LD_PRELOAD or OLEDSIM_CLOCK, or as another user"
                         : "it is set-user-ID, or hides from debuggers in another way";
    return problem_set(problem, "the host's process " HOST_CLOCK_REFUSAL, thread->name, reason);
}
