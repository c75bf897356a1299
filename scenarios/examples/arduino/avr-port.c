// avr-port FIRMWARE.elf PORT: runs an Arduino Uno, emulated by simavr, whose UART is a serial port.
// It is an ordinary host, so a scenario can spawn it, and --explore can then test the firmware.
#include <asm/termbits.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "board.h"

// Bytes cross in both directions once a turn, as they do through a USB adapter.
#define TURN OLEDSIM_MILLISECOND
enum { MOST_SENT = 256, MOST_RECEIVED = 32 }; // simavr buffers 63

static const char *path;
static int port;

static void must(bool worked)
{
    if (worked)
        return;
    perror(path);
    exit(1);
}

static void follow_uart(board_t *board)
{
    static struct termios2 last;
    static const tcflag_t sizes[] = {CS5, CS6, CS7, CS8};
    oledsim_line line = board_follow_uart(board);
    if (line.data_bits > 8) {
        fputs("FAIL the UART is set to 9 data bits, which no device takes; use 8\n", stderr);
        exit(1);
    }
    struct termios2 mode = {.c_ispeed = line.baud, .c_ospeed = line.baud};
    mode.c_cflag = BOTHER | CREAD | CLOCAL | sizes[line.data_bits - 5];
    mode.c_cflag |= line.parity == 'N' ? 0 : line.parity == 'E' ? PARENB : PARENB | PARODD;
    mode.c_cflag |= line.stop_bits == 2 ? CSTOPB : 0;
    if (mode.c_cflag != last.c_cflag || mode.c_ospeed != last.c_ospeed)
        must(ioctl(port, TCSETSW2, &mode) == 0);
    last = mode;
}

static void sleep_until(struct timespec start, oledsim_time time)
{
    oledsim_time nanoseconds = (oledsim_time)start.tv_nsec + time;
    start.tv_sec += (time_t)(nanoseconds / 1000000000);
    start.tv_nsec = (long)(nanoseconds % 1000000000);
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &start, NULL);
}

static void take_turn(board_t *board, struct timespec start)
{
    uint8_t sent[MOST_SENT], received[MOST_RECEIVED];
    size_t count = 0;
    for (oledsim_time end = board_time(board) + TURN;
         board_time(board) < end && count < MOST_SENT;) {
        board_run_until(board, end);
        if (board->sending)
            sent[count++] = board->byte;
        board->sending = false;
    }
    sleep_until(start, board_time(board));
    follow_uart(board);
    must(count == 0 || write(port, sent, count) == (ssize_t)count);
    ssize_t size = read(port, received, sizeof received);
    must(size >= 0);
    for (ssize_t i = 0; i < size; i++)
        board_receive(board, received[i]);
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fputs("Usage: avr-port FIRMWARE.elf PORT\n", stderr);
        return 2;
    }
    static board_t board;
    board_power_up(&board, argv[1]);
    path = argv[2];
    port = open(path, O_RDWR | O_NOCTTY);
    must(port >= 0);
    struct timespec start;
    clock_gettime(CLOCK_MONOTONIC, &start);
    for (;;)
        take_turn(&board, start);
}
