#include "sim/system/exec/reach/program.h"

#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_SEGMENTS = 64, MOST_INTERPRETERS = 2 };

extern const ElfW(Ehdr) __ehdr_start __attribute__((visibility("hidden"))); // our own header

static bool read_at(int file, void *bytes, size_t size, uint64_t offset)
{
    return pread64(file, bytes, size, (off64_t)offset) == (ssize_t)size;
}

// Every Go program has this section, however it was linked or stripped.
static bool has_go_section(int file, const ElfW(Ehdr) * header)
{
    ElfW(Shdr) names;
    char text[PLACE_SIZE];
    if (!read_at(file, &names, sizeof names, header->e_shoff + header->e_shstrndx * sizeof names))
        return false;
    size_t size = names.sh_size < sizeof text ? names.sh_size : sizeof text;
    return read_at(file, text, size, names.sh_offset) &&
           memmem(text, size, ".go.buildinfo", strlen(".go.buildinfo"));
}

static program_kind_t kind_of_elf(int file, const ElfW(Ehdr) * header)
{
    if (header->e_ident[EI_CLASS] != __ehdr_start.e_ident[EI_CLASS] ||
        header->e_machine != __ehdr_start.e_machine)
        return PROGRAM_FOREIGN;
    if (has_go_section(file, header))
        return PROGRAM_GO;
    program_kind_t kind = PROGRAM_STATIC;
    for (size_t i = 0; i < header->e_phnum && i < MOST_SEGMENTS; i++) {
        ElfW(Phdr) segment;
        char loader[128] = "";
        if (!read_at(file, &segment, sizeof segment, header->e_phoff + i * sizeof segment))
            return PROGRAM_ORDINARY;
        if (segment.p_type == PT_INTERP && segment.p_filesz < sizeof loader)
            read_at(file, loader, segment.p_filesz, segment.p_offset);
        if (segment.p_type == PT_INTERP)
            kind = strstr(loader, "ld-musl") ? PROGRAM_FOREIGN : PROGRAM_ORDINARY;
    }
    return kind;
}

static program_kind_t kind_at(const char *path, int interpreters)
{
    struct statx status;
    if (KERNEL(statx, AT_FDCWD, path, 0, STATX_BASIC_STATS, &status) != 0 ||
        !S_ISREG(status.stx_mode))
        return PROGRAM_ORDINARY;
    if (status.stx_mode & S_ISUID)
        return geteuid() == 0 ? PROGRAM_SET_ID : PROGRAM_PRIVILEGED;
    union {
        ElfW(Ehdr) elf;
        char line[256];
    } start = {.line = ""};
    int file = (int)KERNEL(openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC);
    bool is_elf = KERNEL(read, file, &start, sizeof start - 1) >= (long)sizeof start.elf &&
                  text_begins(start.line, ELFMAG);
    program_kind_t kind = is_elf ? kind_of_elf(file, &start.elf) : PROGRAM_ORDINARY;
    KERNEL(close, file);
    if (!text_begins(start.line, "#!") || interpreters == MOST_INTERPRETERS)
        return kind;
    char *interpreter = start.line + 2 + strspn(start.line + 2, " \t");
    interpreter[strcspn(interpreter, " \t\n")] = 0;
    return kind_at(interpreter, interpreters + 1);
}

program_kind_t program_kind(const char *path)
{
    return kind_at(path, 0);
}

void program_spare(char *list, const char *library)
{
    size_t size = strlen(library);
    for (char *at; size > 0 && (at = strstr(list, library));)
        memmove(at, at + size, strlen(at + size) + 1);
}

const char *program_search(const char *name, char found[PLACE_SIZE])
{
    const char *list = getenv("PATH");
    for (const char *at = list ? list : "/bin:/usr/bin"; !strchr(name, '/'); at++) {
        int length = (int)strcspn(at, ":");
        struct statx status;
        if (text_fit(found, PLACE_SIZE, "%.*s%s/%s", length, at, length ? "" : ".", name) &&
            kernel_status(AT_FDCWD, found, 0, &status) && S_ISREG(status.stx_mode) &&
            KERNEL(faccessat, AT_FDCWD, found, X_OK) == 0)
            return found;
        at += length;
        if (!*at)
            break;
    }
    return name;
}
