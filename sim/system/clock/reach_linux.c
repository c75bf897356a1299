#include "sim/system/clock/reach.h"

#include <elf.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/files/disk/files.h"

#define READ_AT(file, item, offset)                                                                \
    (pread(file, &(item), sizeof(item), (off_t)(offset)) == sizeof(item))

// Stripping leaves this section.
static bool is_go(int file, const Elf64_Ehdr *header)
{
    static const char wanted[] = ".go.buildinfo";
    Elf64_Shdr names, section;
    if (!READ_AT(file, names, header->e_shoff + header->e_shstrndx * sizeof names))
        return false;
    for (size_t i = 0; i < header->e_shnum; i++) {
        char name[sizeof wanted];
        if (READ_AT(file, section, header->e_shoff + i * sizeof section) &&
            READ_AT(file, name, names.sh_offset + section.sh_name) &&
            memcmp(name, wanted, sizeof name) == 0)
            return true;
    }
    return false;
}

static const char *judge_loader(int file, const Elf64_Ehdr *header)
{
    for (size_t i = 0; i < header->e_phnum; i++) {
        Elf64_Phdr segment;
        char loader[64] = "";
        if (!READ_AT(file, segment, header->e_phoff + i * sizeof segment) ||
            segment.p_type != PT_INTERP)
            continue;
        bool is_musl = pread(file, loader, sizeof loader - 1, (off_t)segment.p_offset) > 0 &&
                       strstr(loader, "ld-musl");
        return is_musl ? "it is built for musl, not glibc" : NULL;
    }
    return "it is statically linked, so it loads no library";
}

// Why this file cannot be reached, or NULL.
static const char *judge_file(const char *path)
{
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0)
        return NULL;
    Elf64_Ehdr header;
    const char *reason = NULL;
    if (READ_AT(file, header, 0) && memcmp(header.e_ident, ELFMAG, SELFMAG) == 0)
        reason = header.e_ident[EI_CLASS] != ELFCLASS64 ? "it is a 32-bit program"
                 : is_go(file, &header) ? "it is a Go program, which reads the clock without the "
                                          "C library"
                                        : judge_loader(file, &header);
    close(file);
    return reason;
}

static bool refuse(problem_t *problem, const char *what, const char *name, const char *reason)
{
    return problem_set(problem,
                       "%s\"%.200s\" cannot run on the virtual clock: %s; set host_clock to "
                       "\"wall\" for this host",
                       what, name, reason);
}

static char *find_program(const char *command, const char *folder)
{
    if (strchr(command, '/'))
        return folder ? path_join(folder, command) : text_copy(command);
    const char *list = getenv("PATH");
    for (const char *at = list ? list : "/bin:/usr/bin"; *at;) {
        size_t length = strcspn(at, ":");
        char *path = text_format("%.*s/%s", (int)length, at, command);
        if (at[0] == '/' && access(path, X_OK) == 0)
            return path;
        free(path);
        at += length + (at[length] == ':');
    }
    return NULL;
}

bool program_is_reachable(const char *command, const char *folder, problem_t *problem)
{
    char *path = find_program(command, folder);
    const char *reason = path ? judge_file(path) : NULL;
    free(path);
    return !reason || refuse(problem, "", command, reason);
}

// A static program, such as valgrind, may load another that has the library.
bool process_is_reached(const thread_t *thread, const char *page, problem_t *problem)
{
    char program[32];
    snprintf(program, sizeof program, "/proc/%d/exe", thread->id);
    buffer_t maps = {0};
    bool visible = thread_read_file(thread, "maps", &maps);
    bool attached = strstr(buffer_text(&maps), page) != NULL;
    bool ending = visible && maps.size == 0;
    buffer_free(&maps);
    const char *reason = judge_file(program);
    if (ending || (attached && !(reason && strstr(reason, "Go program"))))
        return true;
    if (!reason)
        reason = visible ? "it has not loaded the clock's library; a program must keep LD_PRELOAD "
                           "and OLEDSIM_CLOCK in the environment of those that it starts, and "
                           "keep its user"
                         : "it is set-user-ID, or hides from debuggers in another way";
    return refuse(problem, "the host's process ", thread->name, reason);
}

bool processes_share_program(pid_t one, pid_t other)
{
    char first[32], second[32];
    snprintf(first, sizeof first, "/proc/%d/exe", one);
    snprintf(second, sizeof second, "/proc/%d/exe", other);
    return same_file(first, second);
}
