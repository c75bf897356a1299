// An adapter's termios, and the line settings that follow from it.
#include <linux/serial.h>
#include <string.h>
#include <sys/ioctl.h>

#include "sim/system/pty/internal.h"

enum {
    FRAMING_FLAGS = CSIZE | PARENB | CREAD, // a pty forces these to CS8 and CREAD
    FTDI_VENDOR = 0x0403,
    FTDI_MOST_BAUD = 3000000,
};

// The kernel's struct termio: the low half of each flag word, and the first characters.
typedef struct {
    uint16_t input, output, control, local;
    uint8_t discipline, characters[8];
} short_mode_t;

_Static_assert(sizeof(short_mode_t) == TERMIO_SIZE, "termio");
_Static_assert(sizeof(struct termios) == TERMIOS_SIZE, "termios");
_Static_assert(sizeof(struct termios2) == TERMIOS2_SIZE, "termios2");

// Settings that came without a call have lost their parity and character size.
static struct termios2 host_mode(port_t *port)
{
    adapter_t *adapter = &port->adapter;
    struct termios2 mode = pty_mode(&port->pty);
    if (memcmp(&mode, &adapter->mode, sizeof mode) != 0) {
        adapter->mode = mode;
        adapter->framing = CS8 | CREAD;
        adapter->last_baud = mode.c_ospeed;
        adapter->unchecked |= port->ports->guests != NULL;
    }
    mode.c_cflag = (mode.c_cflag & ~(tcflag_t)FRAMING_FLAGS) | adapter->framing;
    return mode;
}

int32_t adapter_get_mode(port_t *port, call_t *call)
{
    struct termios2 mode = host_mode(port);
    short_mode_t brief = {(uint16_t)mode.c_iflag, (uint16_t)mode.c_oflag, (uint16_t)mode.c_cflag,
                          (uint16_t)mode.c_lflag, mode.c_line};
    memcpy(brief.characters, mode.c_cc, sizeof brief.characters);
    if (call->header.request == TCGETA)
        memcpy(call->output.bytes, &brief, sizeof brief - 1); // not its padding
    else
        memcpy(call->output.bytes, &mode, sizeof mode);
    return 0;
}

static void set_low_half(tcflag_t *flags, uint16_t half)
{
    *flags = (*flags & 0xFFFF0000) | half;
}

// A termios2 is a termios with the speeds after it.
static void read_mode(const call_t *call, struct termios2 *mode)
{
    const buffer_t *input = &call->input;
    if (call->header.request == TIOCSSOFTCAR) {
        int local = 0;
        memcpy(&local, input->data, sizeof local);
        mode->c_cflag = local ? mode->c_cflag | CLOCAL : mode->c_cflag & ~(tcflag_t)CLOCAL;
    } else if (input->size == TERMIO_SIZE) {
        short_mode_t brief;
        memcpy(&brief, input->data, sizeof brief);
        set_low_half(&mode->c_iflag, brief.input);
        set_low_half(&mode->c_oflag, brief.output);
        set_low_half(&mode->c_cflag, brief.control);
        set_low_half(&mode->c_lflag, brief.local);
        mode->c_line = brief.discipline;
        memcpy(mode->c_cc, brief.characters, sizeof brief.characters);
    } else {
        memcpy(mode, input->data, min_size(input->size, sizeof *mode));
    }
}

// An FT232R has no six-bit characters, and falls back to 9600 from a rate that it cannot make.
static void fit_to_ftdi(port_t *port, struct termios2 *mode)
{
    if ((mode->c_cflag & CSIZE) == CS6)
        mode->c_cflag = (mode->c_cflag & ~(tcflag_t)CSIZE) | (port->adapter.framing & CSIZE);
    if (pty_mode(&port->pty).c_ospeed <= FTDI_MOST_BAUD)
        return;
    mode->c_cflag = (mode->c_cflag & ~(tcflag_t)(CBAUD | CIBAUD)) | B9600;
    pty_set_mode(&port->pty, mode);
}

int32_t adapter_set_mode(port_t *port, call_t *call)
{
    adapter_t *adapter = &port->adapter;
    struct termios2 mode = host_mode(port);
    bool was_hung_up = mode.c_ospeed == 0;
    read_mode(call, &mode);
    pty_set_mode(&port->pty, &mode);
    if (unit_spec(port->unit)->usb.vendor_id == FTDI_VENDOR)
        fit_to_ftdi(port, &mode);
    adapter->framing = mode.c_cflag & FRAMING_FLAGS;
    adapter->mode = pty_mode(&port->pty);
    if (call->header.request != TIOCSSOFTCAR && port->hosts.count <= 1)
        adapter->unchecked = false;

    // B0 drops the modem lines, and leaves the rate alone.
    if (adapter->mode.c_ospeed == 0)
        adapter->lines = 0;
    else if (was_hung_up)
        adapter->lines = TIOCM_DTR | TIOCM_RTS;
    if (adapter->mode.c_ospeed > 0)
        adapter->last_baud = adapter->mode.c_ospeed;
    return 0;
}

int32_t adapter_flush_and_set_mode(port_t *port, call_t *call)
{
    port_drop_unread(port);
    return adapter_set_mode(port, call);
}

static char parity_letter(tcflag_t flags)
{
    if (!(flags & PARENB))
        return 'N';
    if (flags & CMSPAR)
        return flags & PARODD ? 'M' : 'S';
    return flags & PARODD ? 'O' : 'E';
}

static uint32_t baud_of(const adapter_t *adapter)
{
    bool custom = ((unsigned)adapter->flags & ASYNC_SPD_MASK) == ASYNC_SPD_CUST &&
                  adapter->custom_divisor > 0 && adapter->last_baud == 38400;
    return custom ? ADAPTER_BAUD_BASE / (uint32_t)adapter->custom_divisor : adapter->last_baud;
}

bool adapter_admits(port_t *port)
{
    tcflag_t flags = host_mode(port).c_cflag;
    if (port->adapter.unchecked && unit_spec(port->unit)->baud_check != BAUD_CHECK_OFF)
        unit_diagnose(port->unit, "port-unchecked",
                      "a program that oledsim cannot reach is using the port, so its parity and "
                      "character size go unchecked, and it has no modem lines or waits for the "
                      "line; start it without sudo, or with OLEDSIM_SECCOMP=always, or set the "
                      "device's \"baud_check\" to \"off\"");
    line_settings_t settings = {.baud = baud_of(&port->adapter),
                                .data_bits = 5 + (int)((flags & CSIZE) / CS6),
                                .parity = parity_letter(flags),
                                .stop_bits = flags & CSTOPB ? 2 : 1};
    return line_settings_admit(port->unit, &settings);
}
