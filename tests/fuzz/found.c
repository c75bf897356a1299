// What oledsim finds rather than is given: a host's output, a program's header, and an old file in
// the place of an output.
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "sim/files/disk/output.h"
#include "sim/system/exec/reach/program.h"
#include "sim/system/spawn/output.h"
#include "tests/fuzz/targets.h"

static bool finds(const char *text, const uint8_t *data, size_t size, size_t piece)
{
    host_output_t output = {0};
    uint64_t searched = 0;
    bool found = false;
    for (size_t at = 0; at < size && !found; at += piece) {
        host_output_add(&output, (const char *)data + at, min_size(piece, size - at));
        found = host_output_take(&output, text, &searched);
    }
    buffer_t report = {0};
    host_output_append_last(&output, &report);
    require(!strchr(buffer_text(&report), '\033'));
    buffer_free(&report);
    host_output_free(&output);
    return found;
}

// How the output is split between reads never matters.
void fuzz_host_output(const uint8_t *data, size_t size)
{
    size = min_size(size, 2048);
    require(finds("a b\n", data, size, size) == finds("a b\n", data, size, 3));
}

void fuzz_found_file(const uint8_t *data, size_t size)
{
    int file = memfd_create("fuzz", MFD_CLOEXEC);
    require(file >= 0 && write(file, data, size) == (ssize_t)size);
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    if (size < 2 || memcmp(data, "#!", 2) != 0) // a script would have any other path opened
        program_kind(path);
    for (output_kind_t kind = OUTPUT_PICTURE; kind <= OUTPUT_STORAGE; kind++) {
        problem_t problem = {""};
        require(output_check(path, kind, &problem) || problem.text[0]);
    }
    close(file);
}
