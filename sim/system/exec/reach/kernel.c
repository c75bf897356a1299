#include "sim/system/exec/reach/kernel.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool kernel_status(int folder, const char *path, int flags, struct statx *status)
{
    return KERNEL(statx, folder, path, flags | AT_NO_AUTOMOUNT, STATX_TYPE | STATX_MODE, status) ==
           0;
}

bool kernel_read_link(const char *path, char *target, size_t size)
{
    long length = KERNEL(readlinkat, AT_FDCWD, path, target, size);
    if (length <= 0 || (size_t)length >= size)
        return false;
    target[length] = 0;
    return true;
}

bool text_fit(char *text, size_t size, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return (size_t)length < size;
}

bool text_begins(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

proc_path_t proc_path(pid_t process, int file)
{
    proc_path_t path;
    char who[16] = "self";
    if (process != 0)
        text_fit(who, sizeof who, "%d", process);
    if (file == AT_FDCWD)
        text_fit(path.text, sizeof path.text, "/proc/%s/cwd", who);
    else
        text_fit(path.text, sizeof path.text, "/proc/%s/fd/%d", who, file);
    return path;
}
