// avr-host FIRMWARE.elf SCENARIO [--trace]: plays a scenario whose host is an Arduino Uno, emulated
// by simavr. The processor and the devices share one clock, so every run is the same.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "board.h"

#define DEVICE NULL // the id of the device on the UART, where the scenario has several

// The processor runs no further than this ahead of the devices.
#define LONGEST_LEAD OLEDSIM_MILLISECOND

static oledsim *sim;

static void must(oledsim_status status)
{
    if (status == OLEDSIM_OK)
        return;
    fprintf(stderr, "FAIL %s\n", oledsim_error(sim));
    exit(status == OLEDSIM_FAILED ? 1 : 2);
}

// A UART does not know that its cable is out. Its bytes are just lost.
static bool is_plugged(oledsim_status status)
{
    if (status != OLEDSIM_FAILED)
        must(status);
    return status == OLEDSIM_OK;
}

// Takes the line's settings from the UART's registers, so that wrong ones get baud-mismatch.
static void follow_uart(board_t *board)
{
    oledsim_line line = board_follow_uart(board);
    is_plugged(oledsim_connect(sim, DEVICE, &line));
}

static void receive(board_t *board)
{
    for (;;) {
        uint8_t byte;
        size_t count = 0;
        if (!is_plugged(oledsim_read(sim, DEVICE, &byte, 1, 0, &count)) || count > 0)
            follow_uart(board);
        if (count == 0)
            return;
        board_receive(board, byte);
    }
}

// The processor runs until it sends a byte or the devices have something to do. Then they catch up.
static oledsim_time take_turn(void *context)
{
    board_t *board = context;
    oledsim_time now = oledsim_now(sim);
    receive(board);
    if (board->sending && now >= board_time(board)) {
        follow_uart(board);
        is_plugged(oledsim_write(sim, DEVICE, &board->byte, 1));
        board->sending = false;
    }
    oledsim_time due = oledsim_next_due(sim);
    board_run_until(board, due < now + LONGEST_LEAD ? due : now + LONGEST_LEAD);
    return board_time(board);
}

static void print_message(void *context, const char *message)
{
    (void)context;
    fprintf(stderr, "%s\n", message);
}

static void print_event(void *context, const oledsim_event *event)
{
    (void)context;
    puts(event->json);
}

int main(int argc, char **argv)
{
    bool trace = argc == 4 && strcmp(argv[3], "--trace") == 0;
    if (argc != 3 && !trace) {
        fputs("Usage: avr-host FIRMWARE.elf SCENARIO [--trace]\n", stderr);
        return 2;
    }
    static board_t board;
    board_power_up(&board, argv[1]);
    sim = oledsim_new();
    oledsim_set_log(sim, print_message, NULL);
    must(oledsim_listen(sim, NULL, trace ? print_event : NULL, NULL));
    must(oledsim_set_host(sim, take_turn, &board));
    must(oledsim_open(sim, argv[2]));
    must(oledsim_finish(sim));
    printf("PASS %s, in %.6f s of virtual time\n", argv[2], (double)oledsim_now(sim) / 1e9);
    oledsim_close(sim);
    return 0;
}
