#include "board.h"

#include <ctype.h>
#include <simavr/sim_elf.h>
#include <stdio.h>
#include <stdlib.h>

oledsim_time board_time(const board_t *board)
{
    return board->avr->cycle * 1000 / MEGAHERTZ;
}

oledsim_line board_follow_uart(board_t *board)
{
    avr_t *avr = board->avr;
    avr_uart_t *uart = board->uart;
    unsigned divisor = avr_regbit_get(avr, uart->ubrrh) * 256U + avr_regbit_get(avr, uart->ubrrl);
    unsigned cycles_per_bit = (divisor + 1) * (avr_regbit_get(avr, uart->u2x) ? 8 : 16);
    oledsim_line line = {
        .baud = MEGAHERTZ * 1000000U / cycles_per_bit,
        .data_bits = avr_regbit_get(avr, uart->ucsz2) ? 9 : 5 + avr_regbit_get(avr, uart->ucsz),
        .parity = "NNEO"[avr->data[uart->r_ucsrc] >> 4 & 3],
        .stop_bits = 1 + avr_regbit_get(avr, uart->usbs),
    };

    // simavr always counts a parity bit. And the simulated line runs at the device's rate, so bytes
    // at an Uno's 117647 baud would pile up on one of 115200.
    unsigned excess = line.baud % 9600;
    unsigned nominal = excess < line.baud / 33 ? line.baud - excess : line.baud;
    unsigned bits = (unsigned)(1 + line.data_bits + (line.parity != 'N') + line.stop_bits);
    uart->cycles_per_byte = MEGAHERTZ * 1000000U * bits / nominal + 1;
    return line;
}

static void on_byte_sent(avr_irq_t *irq, uint32_t byte, void *context)
{
    (void)irq;
    board_t *board = context;
    board->byte = (uint8_t)byte;
    board->sending = true;
    board_follow_uart(board);
}

void board_receive(board_t *board, uint8_t byte)
{
    avr_raise_irq(board->uart->io.irq + UART_IRQ_INPUT, byte);
}

// A sleeping processor jumps to its next timer, so this one keeps it from jumping too far.
static avr_cycle_count_t on_limit(avr_t *avr, avr_cycle_count_t when, void *context)
{
    (void)avr, (void)when, (void)context;
    return 0;
}

void board_run_until(board_t *board, oledsim_time limit)
{
    avr_t *avr = board->avr;
    avr_cycle_count_t end = (limit * MEGAHERTZ + 999) / 1000;
    if (avr->cycle < end)
        avr_cycle_timer_register(avr, end - avr->cycle, on_limit, NULL);
    while (avr->cycle < end && !board->sending) {
        int state = avr_run(avr);
        if (state == cpu_Done) // asleep with interrupts off
            avr->cycle = end;
        if (state == cpu_Crashed) {
            fprintf(stderr, "FAIL the firmware crashed at %.6f s\n",
                    (double)board_time(board) / 1e9);
            exit(1);
        }
    }
}

static void skip_real_sleep(avr_t *avr, avr_cycle_count_t cycles)
{
    (void)avr, (void)cycles;
}

// simavr would print its progress on standard output, and bytes from the line as they are.
static void print_simavr_error(avr_t *avr, const int level, const char *format, va_list arguments)
{
    (void)avr;
    char text[256];
    if (level != LOG_ERROR || vsnprintf(text, sizeof text, format, arguments) < 0)
        return;
    for (const char *c = text; *c; c++)
        fputc(*c == '\n' || isprint((unsigned char)*c) ? *c : '?', stderr);
}

static bool power_up(board_t *board, const char *path)
{
    static elf_firmware_t firmware;
    avr_global_logger_set(print_simavr_error);
    if (elf_read_firmware(path, &firmware) != 0 || firmware.flashsize == 0)
        return false;
    board->avr = avr_make_mcu_by_name(PROCESSOR);
    if (!board->avr || avr_init(board->avr) != 0 || firmware.flashsize > board->avr->flashend + 1)
        return false;
    firmware.frequency = MEGAHERTZ * 1000000;
    avr_load_firmware(board->avr, &firmware);
    board->avr->sleep = skip_real_sleep;
    for (avr_io_t *io = board->avr->io_port; io; io = io->next) {
        if (io->irq_ioctl_get == AVR_IOCTL_UART_GETIRQ(UART))
            board->uart = (avr_uart_t *)io;
    }
    if (!board->uart)
        return false;
    board->uart->flags = 0; // it neither prints what is sent nor sleeps when it is polled
    avr_irq_register_notify(board->uart->io.irq + UART_IRQ_OUTPUT, on_byte_sent, board);
    return true;
}

void board_power_up(board_t *board, const char *firmware)
{
    if (power_up(board, firmware))
        return;
    fprintf(stderr, "%s: cannot run it; give an ELF file built for the " PROCESSOR "\n", firmware);
    exit(2);
}
