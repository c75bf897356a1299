// An Arduino Uno, emulated by simavr.
//
// simavr is under the GPL, which therefore covers the built programs. oledsim itself never links
// it.
#pragma once

#include <oledsim.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <stdbool.h>

// For another board, change these.
#define PROCESSOR "atmega328p"
#define MEGAHERTZ 16
#define UART '0'

typedef struct {
    avr_t *avr;
    avr_uart_t *uart;
    bool sending; // the UART has sent `byte`, and the processor stands still until this is cleared
    uint8_t byte;
} board_t;

void board_power_up(board_t *board, const char *firmware); // or exits with 2
oledsim_time board_time(const board_t *board);

// Stops early if a byte is sent. Exits with 1 if the firmware crashes.
void board_run_until(board_t *board, oledsim_time limit);

// The settings in the UART's registers. This also times the UART's bytes by them.
oledsim_line board_follow_uart(board_t *board);
void board_receive(board_t *board, uint8_t byte);
