// avr-host FIRMWARE.elf SCENARIO [--trace]: plays a scenario whose host is an Arduino Uno, emulated
// by simavr. The processor and the devices share one clock, so every run is the same.
//
// simavr is under the GPL, which therefore covers the built program. oledsim itself never links it.
#include <ctype.h>
#include <oledsim.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// For another board, change these.
#define PROCESSOR "atmega328p"
#define MEGAHERTZ 16
#define UART '0'
#define DEVICE NULL // the id of the device on that UART, where the scenario has several

// The processor runs no further than this ahead of the devices.
#define LONGEST_LEAD OLEDSIM_MILLISECOND

typedef struct {
    oledsim *sim;
    avr_t *avr;
    avr_uart_t *uart;
    bool sending; // `byte` waits for the devices to reach the processor's time
    uint8_t byte;
} board_t;

static void must(const board_t *board, oledsim_status status)
{
    if (status == OLEDSIM_OK)
        return;
    fprintf(stderr, "FAIL %s\n", oledsim_error(board->sim));
    exit(status == OLEDSIM_FAILED ? 1 : 2);
}

// A UART does not know that its cable is out. Its bytes are just lost.
static bool is_plugged(const board_t *board, oledsim_status status)
{
    if (status != OLEDSIM_FAILED)
        must(board, status);
    return status == OLEDSIM_OK;
}

static oledsim_time processor_time(const board_t *board)
{
    return board->avr->cycle * 1000 / MEGAHERTZ;
}

// Takes the line's settings from the UART's registers, so that wrong ones get baud-mismatch.
static void follow_uart(board_t *board)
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
    is_plugged(board, oledsim_connect(board->sim, DEVICE, &line));

    // simavr always counts a parity bit. And the simulated line runs at the device's rate, so bytes
    // at an Uno's 117647 baud would pile up on one of 115200.
    unsigned excess = line.baud % 9600;
    unsigned nominal = excess < line.baud / 33 ? line.baud - excess : line.baud;
    unsigned bits = (unsigned)(1 + line.data_bits + (line.parity != 'N') + line.stop_bits);
    uart->cycles_per_byte = MEGAHERTZ * 1000000U * bits / nominal + 1;
}

static void on_byte_sent(avr_irq_t *irq, uint32_t byte, void *context)
{
    (void)irq;
    board_t *board = context;
    board->byte = (uint8_t)byte;
    board->sending = true;
    follow_uart(board);
}

static void receive(board_t *board)
{
    for (;;) {
        uint8_t byte;
        size_t count = 0;
        if (!is_plugged(board, oledsim_read(board->sim, DEVICE, &byte, 1, 0, &count)) || count > 0)
            follow_uart(board);
        if (count == 0)
            return;
        avr_raise_irq(board->uart->io.irq + UART_IRQ_INPUT, byte);
    }
}

// A sleeping processor jumps to its next timer, so this one keeps it from jumping too far.
static avr_cycle_count_t on_limit(avr_t *avr, avr_cycle_count_t when, void *context)
{
    (void)avr, (void)when, (void)context;
    return 0;
}

static void run_until(board_t *board, oledsim_time limit)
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
                    (double)processor_time(board) / 1e9);
            exit(1);
        }
    }
}

// The processor runs until it sends a byte or the devices have something to do. Then they catch up.
static oledsim_time take_turn(void *context)
{
    board_t *board = context;
    oledsim_time now = oledsim_now(board->sim);
    receive(board);
    if (board->sending && now >= processor_time(board)) {
        is_plugged(board, oledsim_write(board->sim, DEVICE, &board->byte, 1));
        board->sending = false;
    }
    oledsim_time due = oledsim_next_due(board->sim);
    run_until(board, due < now + LONGEST_LEAD ? due : now + LONGEST_LEAD);
    return processor_time(board);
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
    if (!power_up(&board, argv[1])) {
        fprintf(stderr, "%s: cannot run it; give an ELF file built for the " PROCESSOR "\n",
                argv[1]);
        return 2;
    }
    board.sim = oledsim_new();
    oledsim_set_log(board.sim, print_message, NULL);
    must(&board, oledsim_listen(board.sim, NULL, trace ? print_event : NULL, NULL));
    must(&board, oledsim_set_host(board.sim, take_turn, &board));
    must(&board, oledsim_open(board.sim, argv[2]));
    must(&board, oledsim_finish(board.sim));
    printf("PASS %s, in %.6f s of virtual time\n", argv[2], (double)oledsim_now(board.sim) / 1e9);
    oledsim_close(board.sim);
    return 0;
}
