// Finds the panel's port, since none of the note's functions takes one.
#include <ctype.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "sim/an2356/library/link.h"

enum { ID_SIZE = 64, PATIENCE_SECONDS = 30 };

static const char *variable(const char *name)
{
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

// The port that `exec` or `spawn` passed on for a device, or NULL.
static const char *passed_port(const char *id)
{
    char name[ID_SIZE + sizeof "OLEDSIM_PORT_"];
    snprintf(name, sizeof name, "OLEDSIM_PORT_%s", id);
    for (char *letter = name; *letter; letter++)
        *letter = (char)(*letter == '-' ? '_' : toupper((unsigned char)*letter));
    return variable(name);
}

static const char *passed_pictiva(void)
{
    for (char **entry = environ; *entry; entry++) {
        char id[ID_SIZE];
        int end = 0;
        if (sscanf(*entry, "OLEDSIM_TYPE_%63[^=]=pictiva%n", id, &end) == 1 && end > 0 &&
            (*entry)[end] == 0)
            return passed_port(id);
    }
    return passed_port("pictiva");
}

static const char *default_folder(void)
{
    static char folder[PATH_MAX - ID_SIZE];
    const char *named = variable("OLEDSIM_DIR"), *runtime = variable("XDG_RUNTIME_DIR");
    struct stat status;
    if (named)
        return named;
    if (runtime)
        snprintf(folder, sizeof folder, "%s/oledsim", runtime);
    else
        snprintf(folder, sizeof folder, "/tmp/oledsim-%u", (unsigned)getuid());
    if (lstat(folder, &status) == 0 && status.st_uid != geteuid())
        an2356_fail("%s belongs to another user; set OLEDSIM_DIR to your simulator's folder",
                    folder);
    return folder;
}

// The simulator's answer to the `devices` step, which the caller frees; NULL if none is running.
static char *ask_for_devices(const char *folder)
{
    static const char request[] = "{\"do\":\"devices\"}\n";
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    int control = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    FILE *replies = control >= 0 ? fdopen(control, "r") : NULL;
    if (!replies)
        return NULL;
    struct timeval patience = {PATIENCE_SECONDS, 0};
    setsockopt(control, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    char *line = NULL;
    size_t capacity = 0;

    // The folder's own path may be too long for an address.
    int opened = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (snprintf(address.sun_path, sizeof address.sun_path, "%s/control.sock", folder) >=
        (int)sizeof address.sun_path)
        snprintf(address.sun_path, sizeof address.sun_path, "/proc/self/fd/%d/control.sock",
                 opened);
    bool answered = connect(control, (struct sockaddr *)&address, sizeof address) == 0 &&
                    send(control, request, strlen(request), MSG_NOSIGNAL) > 0 &&
                    getline(&line, &capacity, replies) > 0;
    fclose(replies);
    if (opened >= 0)
        close(opened);
    if (answered)
        return line;
    free(line);
    return NULL;
}

// Each device's entry starts with its id and type, and an id needs no escapes.
static bool first_pictiva(const char *devices, char id[ID_SIZE])
{
    for (const char *entry = devices; (entry = strstr(entry, "{\"id\":")); entry++) {
        int end = 0;
        if (sscanf(entry, "{\"id\":\"%63[^\"]\",\"type\":\"pictiva\"%n", id, &end) == 1 && end > 0)
            return true;
    }
    return false;
}

static const char *link_in(const char *folder, const char *id)
{
    static char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, id);
    return path;
}

static const char *running_pictiva(const char *folder)
{
    char id[ID_SIZE];
    char *devices = ask_for_devices(folder);
    if (!devices && access(link_in(folder, "pictiva"), F_OK) == 0)
        return link_in(folder, "pictiva");
    if (!devices)
        an2356_fail("no simulator is running in %s\nStart one with \"oledsim run pictiva\", or run "
                    "this program with \"oledsim exec pictiva -- PROGRAM\".",
                    folder);
    bool found = first_pictiva(devices, id);
    free(devices);
    if (!found)
        an2356_fail("the simulator in %s has no Pictiva; start it with \"oledsim run pictiva\"",
                    folder);
    return link_in(folder, id);
}

const char *an2356_find_port(void)
{
    const char *chosen = variable("AN2356_PORT");
    if (chosen && strchr(chosen, '/'))
        return chosen;
    const char *passed = chosen ? passed_port(chosen) : passed_pictiva();
    if (passed)
        return passed;
    return chosen ? link_in(default_folder(), chosen) : running_pictiva(default_folder());
}
