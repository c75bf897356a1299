// An adapter's output queue, which is the unit's line.
//
// A pty takes far more than a driver does, so in wire timing a write brings its bytes here. The
// gate, which is the pty's stopped output, makes poll agree, and holds back the writes that no call
// tells of.
#include <errno.h>
#include <sys/ioctl.h>

#include "sim/system/pty/internal.h"

enum {
    QUEUE_SIZE = 4096, // usb-serial's
    WAKE_MARK = 256,   // the tty layer calls a port writable below this

    // A host with more to write is woken this early, so that a busy machine leaves no gap.
    REFILL_MARK = QUEUE_SIZE / 2,

    PAUSED_QUEUE_SIZE = 32 << 10, // more than a plain port takes

    BITS_PER_BYTE = 10,
    UNLIMITED = 1 << 30,
};

static nanos_t now_of(const port_t *port)
{
    return rig_now(loop_rig(port->ports->loop));
}

static bool is_paced(const port_t *port)
{
    return rig_settings(loop_rig(port->ports->loop))->wire_timing && !port_is_mirrored(port);
}

static size_t capacity(const port_t *port)
{
    return ports_stand_still(port->ports) ? PAUSED_QUEUE_SIZE : QUEUE_SIZE;
}

size_t adapter_queue(const port_t *port)
{
    return unit_backlog(port->unit) + port->input.size;
}

// Input that waits for the host to read its replies is looked at when the host does.
int32_t adapter_await_queue(port_t *port, size_t most)
{
    if (adapter_queue(port) <= most)
        return 0;
    if (unit_backlog(port->unit) <= most)
        return ANSWER_LATER;
    nanos_t now = now_of(port), busy = unit_sent_by(port->unit) - now;
    nanos_t rest = SECONDS(most * BITS_PER_BYTE) / port->pty.baud;
    nanos_t wait = later(busy - earlier(busy, rest), port_least_wait(port));
    port->adapter.next_look = earlier(port->adapter.next_look, now + wait);
    return ANSWER_LATER;
}

int32_t adapter_await_time(port_t *port, call_t *call, nanos_t length)
{
    if (call->until == 0)
        call->until = earlier(now_of(port) + length, RIG_END_OF_TIME);
    if (now_of(port) >= call->until)
        return 0;
    port->adapter.next_look = earlier(port->adapter.next_look, call->until);
    return ANSWER_LATER;
}

static void set_gate(port_t *port, size_t mark)
{
    if ((mark > 0) != (port->adapter.gate > 0))
        pty_stop_output(&port->pty, mark > 0);
    port->adapter.gate = mark;
}

void adapter_move_gate(port_t *port)
{
    if (port->adapter.gate == 0 && adapter_queue(port) >= capacity(port) && is_paced(port))
        set_gate(port, REFILL_MARK);
    size_t mark = ports_stand_still(port->ports) ? capacity(port) : port->adapter.gate;
    if (port->adapter.gate > 0 && adapter_await_queue(port, mark - 1) == 0)
        set_gate(port, 0);
}

static bool follows_another_write(const port_t *port, const call_t *call)
{
    const call_t *first = port->adapter.calls;
    while (first->header.request != CALL_WRITE)
        first = first->next;
    return first != call;
}

// Only the pty knows how to translate output, or that the device has sent XOFF.
static bool is_for_the_pty(const port_t *port, const call_t *call)
{
    const struct termios2 *mode = &port->adapter.mode;
    return call->written == 0 && ((mode->c_oflag & OPOST) || (mode->c_iflag & IXON) ||
                                  (call->header.value & WRITE_BY_CALLER));
}

int32_t adapter_write(port_t *port, call_t *call)
{
    if (!is_paced(port)) {
        call->allowance = UNLIMITED;
        return ANSWER_PASS;
    }
    bool blocks = !(call->header.value & WRITE_NONBLOCKING);
    if (follows_another_write(port, call))
        return blocks ? ANSWER_LATER : -EAGAIN;
    size_t room = capacity(port) - min_size(adapter_queue(port), capacity(port));
    if (room > 0 && is_for_the_pty(port, call)) {
        set_gate(port, 0);
        call->allowance = (uint32_t)room;
        return ANSWER_PASS;
    }
    buffer_t *rest = &call->input;
    size_t size = min_size(room, rest->size);
    port_take(port, rest->data, size);
    buffer_consume(rest, size);
    call->written += (int32_t)size;

    size_t queue = adapter_queue(port);
    if (queue >= WAKE_MARK)
        set_gate(port, rest->size > 0 ? REFILL_MARK : WAKE_MARK);
    else
        call->allowance = (uint32_t)(WAKE_MARK - 1 - queue);
    if (rest->size == 0 || !blocks)
        return call->written > 0 ? call->written : -EAGAIN;
    // A line that is lost to wrong settings or a fault takes no time, and has room again at once.
    if (adapter_await_queue(port, capacity(port) - min_size(rest->size, REFILL_MARK)) == 0)
        return adapter_write(port, call);
    return ANSWER_LATER;
}

int32_t adapter_await_room(port_t *port, call_t *call)
{
    (void)call;
    return is_paced(port) ? adapter_await_queue(port, capacity(port)) : 0;
}

int32_t adapter_count_queue(port_t *port, call_t *call)
{
    call->output.number = (int32_t)adapter_queue(port);
    return 0;
}

int32_t adapter_test_empty(port_t *port, call_t *call)
{
    call->output.number = adapter_queue(port) == 0 ? TIOCSER_TEMT : 0;
    return 0;
}

// usb-serial has no way to take back what is queued.
int32_t adapter_flush(port_t *port, call_t *call)
{
    uint32_t which = call->header.value;
    if (which == TCIFLUSH || which == TCIOFLUSH)
        port_drop_unread(port);
    return which <= TCIOFLUSH ? 0 : -EINVAL;
}

// Nor can it stop its output.
int32_t adapter_control_flow(port_t *port, call_t *call)
{
    uint32_t action = call->header.value;
    cc_t character = port->adapter.mode.c_cc[action == TCIOFF ? VSTOP : VSTART];
    if ((action == TCIOFF || action == TCION) && character != 0)
        port_take(port, &character, 1);
    return action <= TCION ? 0 : -EINVAL;
}
