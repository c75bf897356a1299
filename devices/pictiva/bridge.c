// The bridge: frames on the serial port become cycles on the chip's bus as their bytes arrive.
#include "devices/pictiva/pictiva.h"

typedef struct {
    command_t command;
    void (*begin)(pictiva_t *pictiva, device_io_t *io, const command_t *row);
    // NULL if no bytes follow the count.
    void (*take)(pictiva_t *pictiva, device_io_t *io, const uint8_t *bytes, size_t size);
    void (*end)(pictiva_t *pictiva, device_io_t *io, const command_t *row);
} row_t;

static uint16_t frame_count(const pictiva_frame_t *frame)
{
    return (uint16_t)(frame->header[1] << 8 | frame->header[2]);
}

static void report_count(pictiva_t *pictiva, device_io_t *io, const command_t *row)
{
    command_arg_t count = arg_number(row->parameters, frame_count(&pictiva->frame));
    io->command(io, row, &count, 1);
}

static void take_commands(pictiva_t *pictiva, device_io_t *io, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        if (!ssd0323_darkness(&pictiva->chip))
            pictiva->darkened_at = io->now;
        if (ssd0323_command(&pictiva->chip, io, bytes[i]))
            io->screen_changed(io, 0);
    }
}

static void take_data(pictiva_t *pictiva, device_io_t *io, const uint8_t *bytes, size_t size)
{
    pictiva_frame_t *frame = &pictiva->frame;
    for (size_t i = 0; i < size && frame->received + i < sizeof frame->first_bytes; i++)
        frame->first_bytes[frame->received + i] = bytes[i];
    ssd0323_write(&pictiva->chip, io, bytes, size);
}

static void end_data(pictiva_t *pictiva, device_io_t *io, const command_t *row)
{
    const pictiva_frame_t *frame = &pictiva->frame;
    command_arg_t args[] = {arg_number(&row->parameters[0], frame->received),
                            arg_bytes(&row->parameters[1], frame->first_bytes, frame->received)};
    io->command(io, row, args, 2);
    pictiva->drawn = moment_at(io->now);
    io->screen_changed(io, 0);
}

static void answer_read(pictiva_t *pictiva, device_io_t *io, const command_t *row)
{
    (void)row;
    uint8_t reply[UINT16_MAX];
    size_t count = frame_count(&pictiva->frame);
    for (size_t i = 0; i < count; i++)
        reply[i] = ssd0323_read(&pictiva->chip, io);
    if (count > 0)
        io->transmit(io, "data", reply, count, 0);
}

static void take_mark(pictiva_t *pictiva, device_io_t *io, const command_t *row)
{
    uint16_t mark = frame_count(&pictiva->frame);
    if (!parameter_allows(row->parameters, mark)) {
        diagnose(io, "bad-argument",
                 "an 'L' frame has the count %u; only the AN2356 library sends these, with 1 or 2",
                 mark);
        return;
    }
    report_count(pictiva, io, row);
    pictiva->frame.next_is_lost = !assumed(
        io, mark == MARK_WRITE_AFTER_READ ? PICTIVA_WRITES_AFTER_READ : PICTIVA_FILLS_PAST_WINDOW);
}

// clang-format off
#define MARK {"mark", ARG_DECIMAL, MARK_WRITE_AFTER_READ, MARK_FILL_OUTSIDE_WINDOW}
#define COUNT {"count", ARG_DECIMAL, 0, UINT16_MAX}
#define DATA {"data", ARG_DATA, 0, UINT16_MAX}
// clang-format on

static const row_t rows[] = {
    {{"write-commands", "C", TAKES(COUNT)}, report_count, take_commands, NULL},
    {{"write-data", "D", TAKES(COUNT, DATA)}, NULL, take_data, end_data},
    {{"read-data", "R", TAKES(COUNT)}, report_count, NULL, answer_read},
    {{"library-mark", "L", TAKES(MARK)}, take_mark},
};

const command_table_t pictiva_bridge_commands = COMMAND_TABLE("pictiva", rows);

static const row_t *find_row(uint8_t tag)
{
    for (size_t i = 0; i < pictiva_bridge_commands.row_count; i++) {
        if (rows[i].command.opcode[0] == (char)tag)
            return &rows[i];
    }
    return NULL;
}

static void end_frame(pictiva_t *pictiva, device_io_t *io, const row_t *row)
{
    if (row->end && !pictiva->frame.is_lost)
        row->end(pictiva, io, &row->command);
    pictiva->frame.header_size = 0;
    pictiva->frame.received = 0;
}

// Returns how many bytes it took: one of a header, or all there are of a frame's content.
static size_t take_bytes(pictiva_t *pictiva, device_io_t *io, const uint8_t *bytes, size_t size)
{
    uint8_t byte = bytes[0];
    size_t taken = 1;
    pictiva_frame_t *frame = &pictiva->frame;
    const row_t *row = find_row(frame->header_size > 0 ? frame->header[0] : byte);
    if (!row) {
        diagnose(io, "unknown-command",
                 "byte %02X was skipped: a frame starts with 'C', 'D' or 'R' and a big-endian "
                 "16-bit count; check the count of the frame before",
                 byte);
        return taken;
    }
    if (frame->header_size == BRIDGE_HEADER_SIZE) {
        taken = min_size(size, (size_t)(frame_count(frame) - frame->received));
        if (!frame->is_lost)
            row->take(pictiva, io, bytes, taken);
        frame->received = (uint16_t)(frame->received + taken);
    } else {
        frame->header[frame->header_size++] = byte;
        if (frame->header_size < BRIDGE_HEADER_SIZE)
            return taken;
        pictiva_touch_wiring(&pictiva->config, io);
        frame->is_lost = frame->next_is_lost && row->take;
        frame->next_is_lost = false;
        if (row->begin && !frame->is_lost)
            row->begin(pictiva, io, &row->command);
    }
    if (!row->take || frame->received == frame_count(frame))
        end_frame(pictiva, io, row);
    return taken;
}

void pictiva_receive(void *state, device_io_t *io, const uint8_t *bytes, size_t size)
{
    pictiva_t *pictiva = state;
    for (size_t at = 0; at < size;) {
        pictiva->frame.last_byte_time = io->now;
        at += take_bytes(pictiva, io, bytes + at, size - at);
    }
}

nanos_t pictiva_frame_deadline(const pictiva_t *pictiva)
{
    const pictiva_frame_t *frame = &pictiva->frame;
    return frame->header_size > 0 ? frame->last_byte_time + MILLISECONDS(BRIDGE_TIMEOUT_MS) : NEVER;
}

void pictiva_abandon_frame(pictiva_t *pictiva, device_io_t *io)
{
    pictiva_frame_t *frame = &pictiva->frame;
    if (frame->header_size < BRIDGE_HEADER_SIZE) {
        diagnose(io, "frame-timeout",
                 "a '%c' frame stopped for %d ms before its count was whole; send the tag and "
                 "both bytes of the count together",
                 frame->header[0], BRIDGE_TIMEOUT_MS);
        frame->header_size = 0;
        return;
    }
    diagnose(io, "frame-timeout",
             "a '%c' frame stopped for %d ms after %u of its %u bytes; send as many as the count "
             "says, with the count's high byte first",
             frame->header[0], BRIDGE_TIMEOUT_MS, frame->received, frame_count(frame));
    end_frame(pictiva, io, find_row(frame->header[0]));
}
