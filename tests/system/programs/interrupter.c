// Preloaded, it sends its process signal $INTERRUPT_SIGNAL before the $INTERRUPT_AT'th call that
// changes a file, and makes the file $INTERRUPT_PROOF to say so.
#include <dlfcn.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static atomic_long calls_left;
static int number;
static const char *proof;
static pid_t target;

__attribute__((constructor)) static void arm(void)
{
    const char *at = getenv("INTERRUPT_AT"), *which = getenv("INTERRUPT_SIGNAL");
    proof = getenv("INTERRUPT_PROOF");
    calls_left = at ? strtol(at, NULL, 10) : 0;
    number = which ? (int)strtol(which, NULL, 10) : 0;
    target = getpid();
    unsetenv("LD_PRELOAD");
}

static void count(void)
{
    if (getpid() == target && --calls_left == 0) {
        syscall(SYS_close, open(proof, O_WRONLY | O_CREAT, 0600));
        kill(target, number);
    }
}

// NOLINTBEGIN
#define WRAP(result, name, parameters, arguments)                                                  \
    result name parameters                                                                         \
    {                                                                                              \
        count();                                                                                   \
        return ((result(*) parameters)dlsym(RTLD_NEXT, #name))arguments;                           \
    }

WRAP(ssize_t, write, (int file, const void *bytes, size_t size), (file, bytes, size))
WRAP(ssize_t, pwrite64, (int file, const void *bytes, size_t size, off64_t offset),
     (file, bytes, size, offset))
WRAP(int, rename, (const char *from, const char *to), (from, to))
WRAP(int, symlink, (const char *from, const char *to), (from, to))
WRAP(int, unlink, (const char *path), (path))
WRAP(int, mkdir, (const char *path, mode_t mode), (path, mode))
WRAP(int, rmdir, (const char *path), (path))
// NOLINTEND
