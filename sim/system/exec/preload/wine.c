// A Windows program's ports are opened by its wineserver, which may have been started elsewhere.
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "sim/system/exec/preload/preload.h"
#include "sim/system/exec/protocol.h"

static bool is_stranger(pid_t server)
{
    char path[32], wanted[ROOT_SIZE + 32], text[4096];
    text_fit(path, sizeof path, "/proc/%d/environ", server);
    text_fit(wanted, sizeof wanted, ADAPTERS_VARIABLE "=%s", our_view()->root);
    int file = (int)KERNEL(openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC);
    size_t size = strlen(wanted) + 1;
    bool found = false;
    ssize_t count = 0;
    for (off_t at = 0; !found && (count = pread(file, text, sizeof text, at)) >= (ssize_t)size;
         at += count - (ssize_t)size + 1)
        found = memmem(text, (size_t)count, wanted, size);
    KERNEL(close, file);
    return !found;
}

// Wine goes to its server's folder, and connects to "socket".
WRAP(int, connect, int file, const struct sockaddr_un *address, socklen_t size)
{
    static const char warning[] =
        "oledsim: this prefix's wineserver was started outside this run, so Windows programs "
        "cannot see the simulator's ports; stop it with \"wineserver -k\", or choose a COM name "
        "with OLEDSIM_COM_<ID>, which gives the run a wineserver of its own\n";
    int result = NEXT(connect)(file, address, size);
    struct ucred server;
    socklen_t room = sizeof server;
    if (result == 0 && our_view()->root[0] && address->sun_family == AF_UNIX &&
        size >= offsetof(struct sockaddr_un, sun_path) + sizeof "socket" &&
        strcmp(address->sun_path, "socket") == 0 && dlsym(RTLD_DEFAULT, "wine_main_preload_info") &&
        getsockopt(file, SOL_SOCKET, SO_PEERCRED, &server, &room) == 0 && is_stranger(server.pid))
        KERNEL(write, STDERR_FILENO, warning, sizeof warning - 1);
    return result;
}
