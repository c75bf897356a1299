#include "sim/system/exec/reach/filter.h"

#include <errno.h>
#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "sim/system/exec/protocol.h"
#include "sim/system/exec/reach/caller.h"
#include "sim/system/pty/guest.h"
#include "sim/system/pty/local_socket.h"

#if defined __x86_64__
#define OWN_ARCHITECTURE AUDIT_ARCH_X86_64
#elif defined __i386__
#define OWN_ARCHITECTURE AUDIT_ARCH_I386
#elif defined __AARCH64EL__
#define OWN_ARCHITECTURE AUDIT_ARCH_AARCH64
#elif defined __ARMEL__
#define OWN_ARCHITECTURE AUDIT_ARCH_ARM
#elif defined __riscv && __riscv_xlen == 64
#define OWN_ARCHITECTURE AUDIT_ARCH_RISCV64
#else
#define OWN_ARCHITECTURE 0U // nothing is trapped
#endif

enum {
    WAIT_KILLABLE = 1 << 5, // SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV, of Linux 5.19
    LARGE_WRITE = 256,      // trapped on any descriptor, which may be a copy of a port's
    MOST_INHERITED = 8,
    MOST_INSTRUCTIONS = 96,
};

static const trap_t traps[] = {
    {TRAP_IOCTL, SYS_ioctl, 54},
    {TRAP_WRITE, SYS_write, 4},
    {TRAP_WRITEV, SYS_writev, 146},
    {TRAP_CLOSE, SYS_close, 6},
    {TRAP_EXIT, SYS_exit_group, 252},
    {TRAP_OPEN, SYS_openat, 295, true},
    {TRAP_STATX, SYS_statx, 383, true, 2},
    {TRAP_ACCESS, SYS_faccessat, 307, true},
    {TRAP_ACCESS, SYS_faccessat2, 439, true, 3},
    {TRAP_READLINK, SYS_readlinkat, 305, true},
    {TRAP_LIST, SYS_getdents64, 220},
#ifdef SYS_open
    {TRAP_OPEN, SYS_open, 5},
    {TRAP_ACCESS, SYS_access, 33},
    {TRAP_READLINK, SYS_readlink, 85},
#endif
#ifdef SYS_newfstatat // where the kernel's struct stat is the C library's
    {TRAP_STAT, SYS_newfstatat, -1, true, 3},
    {TRAP_FSTAT, SYS_fstat, -1},
#endif
#ifdef __x86_64__
    {TRAP_STAT, SYS_stat, -1},
    {TRAP_LSTAT, SYS_lstat, -1},
#endif
};
enum { TRAP_COUNT = sizeof traps / sizeof *traps };

static int number_on(uint32_t architecture, const trap_t *trap)
{
    return architecture == OWN_ARCHITECTURE ? trap->number : trap->i386_number;
}

const trap_t *trap_find(uint32_t architecture, int number)
{
    for (const trap_t *trap = traps; trap < traps + TRAP_COUNT; trap++) {
        if (number_on(architecture, trap) == number)
            return trap;
    }
    return NULL;
}

bool trap_is_narrow(uint32_t architecture)
{
    return !(architecture & __AUDIT_ARCH_64BIT);
}

// A jump names one of these, until the program is complete.
typedef enum {
    NEXT,
    SECOND_ARCHITECTURE,
    IF_TERMINAL_REQUEST,
    IF_LARGE,
    IF_PATH_2, // by the argument that holds the flags
    IF_PATH_3,
    IF_PORT,
    IF_INHERITED,
    ALLOW,
    NOTIFY,
    LABEL_COUNT
} label_t;

typedef struct {
    struct sock_filter code[MOST_INSTRUCTIONS];
    unsigned short size, labels[LABEL_COUNT];
    int inherited;
} assembly_t;

static void put(assembly_t *assembly, uint16_t operation, uint32_t operand)
{
    assembly->code[assembly->size++] = (struct sock_filter){.code = operation, .k = operand};
}

static void jump(assembly_t *assembly, uint16_t test, uint32_t operand, label_t yes, label_t no)
{
    assembly->code[assembly->size++] =
        (struct sock_filter){BPF_JMP | BPF_K | test, (uint8_t)yes, (uint8_t)no, operand};
}

static void load(assembly_t *assembly, size_t offset)
{
    put(assembly, BPF_LD | BPF_W | BPF_ABS, (uint32_t)offset);
}

// Starts a test of an argument's low half.
static void examine(assembly_t *assembly, label_t label, size_t argument)
{
    assembly->labels[label] = assembly->size;
    load(assembly, offsetof(struct seccomp_data, args) + argument * sizeof(uint64_t));
}

static label_t test_for(const trap_t *trap)
{
    switch (trap->kind) {
    case TRAP_IOCTL:
        return IF_TERMINAL_REQUEST;
    case TRAP_WRITE:
        return IF_LARGE;
    case TRAP_WRITEV:
    case TRAP_CLOSE:
    case TRAP_FSTAT:
        return IF_PORT;
    default:
        return trap->flags_at == 0 ? NOTIFY : trap->flags_at == 2 ? IF_PATH_2 : IF_PATH_3;
    }
}

static void sort_calls(assembly_t *assembly, uint32_t architecture, label_t otherwise, bool whole)
{
    jump(assembly, BPF_JEQ, architecture, NEXT, otherwise);
    load(assembly, offsetof(struct seccomp_data, nr));
    for (const trap_t *trap = traps; trap < traps + TRAP_COUNT; trap++) {
        if (number_on(architecture, trap) >= 0 && (whole || trap->kind < TRAP_ACCESS))
            jump(assembly, BPF_JEQ, (uint32_t)number_on(architecture, trap), test_for(trap), NEXT);
    }
    put(assembly, BPF_RET | BPF_K, SECCOMP_RET_ALLOW);
}

static void add_inherited(void *context, int file, const port_name_t *port)
{
    (void)port;
    assembly_t *assembly = context;
    if (assembly->inherited++ < MOST_INHERITED)
        jump(assembly, BPF_JEQ, (uint32_t)file, NOTIFY, NEXT);
}

static void assemble(assembly_t *assembly, const view_t *view)
{
    load(assembly, offsetof(struct seccomp_data, arch));
    sort_calls(assembly, OWN_ARCHITECTURE, SECOND_ARCHITECTURE, view->whole);
    assembly->labels[SECOND_ARCHITECTURE] = assembly->size;
    sort_calls(assembly, AUDIT_ARCH_I386, ALLOW, view->whole);

    examine(assembly, IF_TERMINAL_REQUEST, 1);
    put(assembly, BPF_ALU | BPF_AND | BPF_K, 0xFF00);
    jump(assembly, BPF_JEQ, 'T' << 8, NOTIFY, ALLOW);
    examine(assembly, IF_LARGE, 2);
    jump(assembly, BPF_JGE, LARGE_WRITE, NOTIFY, IF_PORT);
    examine(assembly, IF_PATH_2, 2);
    jump(assembly, BPF_JSET, AT_EMPTY_PATH, IF_PORT, NOTIFY);
    examine(assembly, IF_PATH_3, 3);
    jump(assembly, BPF_JSET, AT_EMPTY_PATH, IF_PORT, NOTIFY);
    examine(assembly, IF_PORT, 0);
    jump(assembly, BPF_JGT, LAST_PORT_DESCRIPTOR, IF_INHERITED, NEXT);
    jump(assembly, BPF_JGE, FIRST_PORT_DESCRIPTOR, NOTIFY, NEXT);
    assembly->labels[IF_INHERITED] = assembly->size;
    ports_held_by(view->root, 0, add_inherited, assembly);
    assembly->labels[ALLOW] = assembly->size;
    put(assembly, BPF_RET | BPF_K, SECCOMP_RET_ALLOW);
    assembly->labels[NOTIFY] = assembly->size;
    put(assembly, BPF_RET | BPF_K, SECCOMP_RET_USER_NOTIF);

    for (unsigned i = 0; i < assembly->size; i++) {
        struct sock_filter *step = &assembly->code[i];
        step->jt = step->jt == NEXT ? 0 : (uint8_t)(assembly->labels[step->jt] - i - 1);
        step->jf = step->jf == NEXT ? 0 : (uint8_t)(assembly->labels[step->jf] - i - 1);
    }
}

// An older kernel takes the filter, but cannot then hand the program a file or let a call go on.
static bool kernel_is_recent(void)
{
    struct utsname system;
    return uname(&system) == 0 && strverscmp(system.release, "5.9") >= 0;
}

// Only a thread without CAP_SYS_ADMIN has to give up gaining privileges.
static int attach(const struct sock_fprog *program, unsigned flags)
{
    flags |= SECCOMP_FILTER_FLAG_NEW_LISTENER;
    long listener = KERNEL(seccomp, SECCOMP_SET_MODE_FILTER, flags, program);
    if (listener < 0 && errno == EACCES && prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0)
        listener = KERNEL(seccomp, SECCOMP_SET_MODE_FILTER, flags, program);
    return (int)listener;
}

static void warn(const char *path, const char *reason, const char *detail)
{
    const char *slash = strrchr(path, '/');
    char text[512];
    text_fit(text, sizeof text,
             "oledsim: cannot reach %.64s (%s%s): it gets no modem lines, parity check or waits "
             "for the line, and with no namespace finds a port only as $OLEDSIM_DIR/<id>\n",
             slash ? slash + 1 : path, reason, detail);
    for (char *at = text; at[1]; at++) {
        if (*at < ' ' || *at > '~')
            *at = '?';
    }
    KERNEL(write, STDERR_FILENO, text, strlen(text));
}

// Of the privileged programs, these run others.
static bool is_like_sudo(const char *path)
{
    static const char *const names[] = {"sudo", "su", "doas", "pkexec"};
    const char *slash = strrchr(path, '/');
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (strcmp(slash ? slash + 1 : path, names[i]) == 0)
            return true;
    }
    return false;
}

bool filter_is_needed(const char *path, program_kind_t kind, const char *policy)
{
    if (kind == PROGRAM_PRIVILEGED && is_like_sudo(path))
        warn(path, "it runs a program as another user", "");
    if (kind == PROGRAM_PRIVILEGED)
        return false;
    if (policy && strcmp(policy, "always") == 0)
        return true;
    bool needed = kind == PROGRAM_SET_ID ? is_like_sudo(path) : kind != PROGRAM_ORDINARY;
    if (needed && policy && strcmp(policy, "never") == 0) {
        warn(path, SECCOMP_VARIABLE " is never", "");
        return false;
    }
    return needed;
}

// The launcher is found first, because a filter that nobody listens to fails every trapped call.
bool filter_install(const view_t *view, const char *path)
{
    if (!kernel_is_recent()) {
        warn(path, "that needs Linux 5.9", "");
        return false;
    }
    assembly_t assembly = {0};
    assemble(&assembly, view);
    struct sock_fprog program = {assembly.size, assembly.code};
    int launcher = local_visit(view->root, LAUNCHER_SOCKET, VISITOR_FILTER);
    int listener = launcher < 0 ? -1 : attach(&program, WAIT_KILLABLE);
    bool steady = listener >= 0;
    if (launcher >= 0 && listener < 0 && errno == EINVAL)
        listener = attach(&program, 0);
    if (listener >= 0)
        descriptors_send(launcher, &steady, 1, &listener, 1);
    else if (errno != EBUSY) // it has such a filter already
        warn(path, "this system refuses a seccomp filter: ", strerrordesc_np(errno));
    KERNEL(close, listener);
    KERNEL(close, launcher);
    return listener >= 0;
}
