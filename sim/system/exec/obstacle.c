#include "sim/system/exec/obstacle.h"

#include <stdlib.h>
#include <unistd.h>

#include "sim/files/disk/files.h"
#include "sim/system/clock/host_clock.h"
#include "sim/system/exec/reach/program.h"

kernel_entry_t *kernel_entry(void)
{
    return syscall;
}

const char *program_obstacle(const char *path, bool has_library)
{
    program_kind_t kind = program_kind(path);
    if (kind == PROGRAM_GO)
        return "it is a Go program, which reads the clock without the C library";
    if (kind == PROGRAM_ORDINARY || has_library)
        return NULL;
    return kind == PROGRAM_STATIC    ? "it is statically linked, so it loads no library"
           : kind == PROGRAM_FOREIGN ? "it is built for another C library, word size or processor"
                                     : "it is set-user-ID, so it ignores LD_PRELOAD";
}

bool program_can_follow(const char *command, const char *folder, problem_t *problem)
{
    char found[PLACE_SIZE];
    char *path = path_join(folder ? folder : ".", program_search(command, found));
    const char *reason = program_obstacle(path, false);
    free(path);
    return !reason || problem_set(problem, HOST_CLOCK_REFUSAL, command, reason);
}
