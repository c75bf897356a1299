// An adapter's life, its modem lines and its driver's settings.
#include <errno.h>
#include <linux/serial.h>
#include <string.h>
#include <sys/ioctl.h>

#include "sim/system/pty/internal.h"

// In hundredths of a second, as every tty starts with.
enum { CLOSE_DELAY = 50, CLOSING_WAIT = 3000 };

// What usb-serial has handed to the USB controller counts as sent: two transfers of 256 bytes.
enum { IN_FLIGHT = 512 };

enum { OUTPUT_LINES = TIOCM_DTR | TIOCM_RTS };

_Static_assert(sizeof(struct serial_struct) <= SERIAL_SIZE, "serial_struct");
_Static_assert(sizeof(struct serial_icounter_struct) == COUNTERS_SIZE, "serial_icounter_struct");

void adapter_start(port_t *port)
{
    port->adapter =
        (adapter_t){.next_look = NEVER, .close_delay = CLOSE_DELAY, .closing_wait = CLOSING_WAIT};
    adapter_reset(port, false);
}

void adapter_reset(port_t *port, bool keep_settings)
{
    adapter_t *adapter = &port->adapter;
    pty_reset(&port->pty, keep_settings);
    adapter->mode.c_lflag &= ~(tcflag_t)(ECHO | ECHONL);
    adapter->gate = 0;
    adapter->in_use = adapter->in_break = false;
    adapter->lines = OUTPUT_LINES;
    if (keep_settings)
        return;
    adapter->mode = pty_mode(&port->pty);
    adapter->framing = CS8 | CREAD;
    adapter->last_baud = port->pty.baud;
    adapter->unchecked = false;
}

void adapter_note_open(port_t *port)
{
    if (port->adapter.announced > 0)
        port->adapter.announced--;
    else if (port->ports->guests)
        port->adapter.unchecked = true;
}

static int32_t await_last_close(port_t *port)
{
    return ports_stand_still(port->ports) ? 0 : adapter_await_queue(port, 0);
}

// The kernel keeps an open waiting while the last close is in progress.
int32_t adapter_open(port_t *port, call_t *call)
{
    adapter_t *adapter = &port->adapter;
    bool first = port->hosts.count == 0;
    if (first && !call->interrupted && (port->hosts.left || await_last_close(port) != 0))
        return ANSWER_LATER;
    port_revive(port);
    if (first)
        adapter->opener = call->header.process;
    if (adapter->mode.c_ospeed > 0)
        adapter->lines = OUTPUT_LINES;
    adapter->announced++;
    return 0;
}

int32_t adapter_forget_open(port_t *port, call_t *call)
{
    (void)call;
    port->adapter.announced -= port->adapter.announced > 0;
    return 0;
}

// Before a close, it is taken for the last one if the caller made the only open.
int32_t adapter_close(port_t *port, call_t *call)
{
    const adapter_t *adapter = &port->adapter;
    bool last = call->header.request == CALL_CLOSED
                    ? port->hosts.count == 0
                    : port->hosts.count == 1 && adapter->opener == call->header.process;
    if (!last || adapter->closing_wait == ASYNC_CLOSING_WAIT_NONE || adapter_queue(port) == 0)
        return 0;
    if (adapter->closing_wait != ASYNC_CLOSING_WAIT_INF &&
        adapter_await_time(port, call, MILLISECONDS(10) * adapter->closing_wait) == 0)
        return 0;
    return await_last_close(port);
}

int32_t adapter_pass(port_t *port, call_t *call)
{
    (void)port, (void)call;
    return ANSWER_PASS;
}

// No device uses a handshake, so the inputs read as ready, and never change.
int32_t adapter_get_lines(port_t *port, call_t *call)
{
    call->output.number = port->adapter.lines | TIOCM_CTS | TIOCM_DSR | TIOCM_CAR;
    return 0;
}

int32_t adapter_await_lines(port_t *port, call_t *call)
{
    (void)port, (void)call;
    return ANSWER_LATER;
}

int32_t adapter_set_lines(port_t *port, call_t *call)
{
    int given = 0, *lines = &port->adapter.lines;
    memcpy(&given, call->input.data, sizeof given);
    uint32_t request = call->header.request;
    *lines = request == TIOCMBIS ? *lines | given : request == TIOCMBIC ? *lines & ~given : given;
    *lines &= OUTPUT_LINES;
    return 0;
}

// TCSBRK with an argument is tcdrain. TCSBRKP's argument is in tenths of a second.
int32_t adapter_time_break(port_t *port, call_t *call)
{
    uint32_t value = call->header.value;
    if (call->header.request == TCSBRK && value != 0)
        return 0;
    port->adapter.in_break = false;
    return adapter_await_time(port, call, value ? MILLISECONDS(100) * value : MILLISECONDS(250));
}

int32_t adapter_hold_break(port_t *port, call_t *call)
{
    port->adapter.in_break = call->header.request == TIOCSBRK;
    return 0;
}

int32_t adapter_get_number(port_t *port, call_t *call)
{
    (void)port;
    uint32_t minor = call->header.minor;
    call->output.number =
        (int32_t)((minor & 0xFF) | USB_SERIAL_MAJOR << 8 | (minor & ~0xFFU) << 12);
    return 0;
}

int32_t adapter_count_traffic(port_t *port, call_t *call)
{
    size_t queue = adapter_queue(port), waiting = queue > IN_FLIGHT ? queue - IN_FLIGHT : 0;
    struct serial_icounter_struct counters = {
        .rx = (int)port->adapter.handed,
        .tx = (int)(port->adapter.taken - earlier(waiting, port->adapter.taken))};
    memcpy(call->output.bytes, &counters, sizeof counters);
    return 0;
}

int32_t adapter_get_serial(port_t *port, call_t *call)
{
    const adapter_t *adapter = &port->adapter;
    struct serial_struct info;
    memset(&info, 0, sizeof info);
    info.line = (int)call->header.minor;
    info.flags = adapter->flags;
    info.custom_divisor = adapter->custom_divisor;
    info.baud_base = ADAPTER_BAUD_BASE;
    info.close_delay = adapter->close_delay;
    info.closing_wait = adapter->closing_wait;
    memcpy(call->output.bytes, &info, sizeof info);
    return 0;
}

int32_t adapter_set_serial(port_t *port, call_t *call)
{
    adapter_t *adapter = &port->adapter;
    struct serial_struct info = {0};
    memcpy(&info, call->input.data, NARROW_SERIAL_SIZE);
    unsigned changed = (unsigned)(info.flags ^ adapter->flags);
    bool needs_root = (changed & ~ASYNC_USR_MASK) || info.close_delay != adapter->close_delay ||
                      info.closing_wait != adapter->closing_wait;
    if (needs_root && !call_is_from_root(call))
        return -EPERM;
    adapter->flags = (int)((unsigned)info.flags & ASYNC_FLAGS);
    adapter->custom_divisor = info.custom_divisor;
    adapter->close_delay = info.close_delay;
    adapter->closing_wait = info.closing_wait;
    if (changed & ASYNC_LOW_LATENCY)
        guests_tell(port);
    return 0;
}

typedef struct {
    uint32_t request, input, output;
    bool drains;
    int32_t (*answer)(port_t *port, call_t *call);
} row_t;

#define ROW(request, input, output, drains, function) {request, input, output, drains, function},
static const row_t table[] = {ADAPTER_CALLS(ROW)};

static const row_t *row_for(const call_t *call)
{
    for (const row_t *row = table; row < table + COUNT_OF(table); row++) {
        if (row->request == call->header.request && call->input.size >= row->input)
            return row;
    }
    return NULL;
}

static int32_t try_call(port_t *port, const row_t *row, call_t *call)
{
    if (!row)
        return ANSWER_PASS;
    bool held = row->drains && call->until == 0 && adapter_await_queue(port, 0) != 0;
    int32_t result = held ? ANSWER_LATER : row->answer(port, call);
    if (result == ANSWER_LATER && call->interrupted)
        return call->written > 0 ? call->written : -EINTR;
    return result;
}

// The gate moves before each answer, so a poll straight after a write finds it in place.
void adapter_follow(port_t *port)
{
    adapter_t *adapter = &port->adapter;
    adapter->next_look = NEVER;
    for (call_t *call = adapter->calls, *next = NULL; call; call = next) {
        next = call->next;
        adapter->in_use = true;
        const row_t *row = row_for(call);
        int32_t result = try_call(port, row, call);
        if (result == ANSWER_LATER)
            continue;
        adapter_move_gate(port);
        call_answer(port->ports, call, result, row && result == 0 ? row->output : 0);
    }
    if (adapter->in_use)
        adapter_move_gate(port);
}
