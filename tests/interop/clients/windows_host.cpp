// A Windows host of a CY-7151. Usage: host.exe COMn none|even [wait]
#include <stdio.h>
#include <string.h>
#include <windows.h>

static char picture[9 + 12288] = "\x1b\x01\xfeG3000S";

static void ask(HANDLE port, const char *request, DWORD size, DWORD reply_size)
{
    char reply[32] = "";
    DWORD count = 0;
    WriteFile(port, request, size, &count, NULL);
    if (reply_size > 0 && ReadFile(port, reply, reply_size, &count, NULL))
        puts(reply + 3);
}

int main(int argc, char **argv)
{
    char name[32];
    snprintf(name, sizeof name, "\\\\.\\%s", argv[1]);
    HANDLE port = CreateFileA(name, GENERIC_READ | GENERIC_WRITE, 0, NULL, OPEN_EXISTING, 0, NULL);
    bool even = strcmp(argv[2], "even") == 0;
    DCB state = {sizeof state};
    COMMTIMEOUTS timeouts = {0, 0, 60000, 0, 0};
    DWORD lines = 0;
    if (!GetCommState(port, &state))
        return 3;
    state.BaudRate = 115200;
    state.Parity = even ? EVENPARITY : NOPARITY;
    if (!SetCommState(port, &state) || !SetCommTimeouts(port, &timeouts) ||
        !EscapeCommFunction(port, SETDTR) || !GetCommModemStatus(port, &lines))
        return 4;
    printf("cts %d\n", (lines & MS_CTS_ON) != 0);
    fflush(stdout);
    if (argc > 3)
        getchar();
    ask(port, "\x1b\x01\xfeI", 4, even ? 0 : 14);
    if (!even)
        ask(port, picture, sizeof picture, 5);
    return !CloseHandle(port);
}
