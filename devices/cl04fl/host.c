// The host's side of the IS-CL04FL's protocol. It needs the 61 and 79 replies, which Flag1 can
// turn off.
#include <string.h>

#include "devices/cl04fl/card.h"
#include "devices/cl04fl/protocol.h"
#include "devices/pixels.h"

enum {
    REBOOT = 0x24,
    DOWNLOAD_IMAGE = 0x28,
    UPLOAD_IMAGE = 0x29,
    DOWNLOAD_BLOCK = 0x2A,
    UPLOAD_BLOCK = 0x2B,
    CARD_OPTION = 0x56,
    SHOW = 0x2E,
    SHOW_LEFT = 0x31,
    HEADER_SIZE = 6, // two bytes of opcode and four digits of address
};

// The controller shows only what is on its card, so each switch borrows one of the last addresses.
enum { FIRST_SCRATCH_ADDRESS = 0xFFFE };

// A command may wait out the brightness screen. The manual's slowest download spends 1.4 s storing.
#define PATIENCE (BRIGHTNESS_SCREEN_TIME + SECONDS(2))

void cl04fl_write_hex(const uint8_t *bytes, size_t size, uint8_t *digits)
{
    for (size_t i = 0; i < 2 * size; i++)
        digits[i] = (uint8_t) "0123456789ABCDEF"[i % 2 ? bytes[i / 2] & 0x0F : bytes[i / 2] >> 4];
}

static void write_header(uint8_t command, uint8_t option, uint32_t address, uint8_t *request)
{
    request[0] = command;
    request[1] = option;
    cl04fl_write_hex((const uint8_t[]){(uint8_t)(address >> 8), (uint8_t)address}, 2, request + 2);
}

// The reply is `data` between 61 and 79.
static void add_exchange(exchange_sink_t *sink, const char *purpose, const uint8_t *request,
                         size_t request_size, const uint8_t *data, size_t data_size)
{
    uint8_t reply[CARD_IMAGE_SIZE + 2];
    reply[0] = REPLY_ACCEPTED;
    if (data)
        memcpy(reply + 1, data, data_size);
    reply[1 + data_size] = REPLY_DONE;
    sink->add(sink, &(exchange_t){purpose, request, request_size, reply, data_size + 2, PATIENCE});
}

// A download disables execution anyway. Doing that first shows that the boot is over, and keeps the
// timers from making the controller busy while a buffer of unknown size fills.
static void prepare(const void *config, exchange_sink_t *sink)
{
    static const uint8_t disable_execution[] = {0x26, 0x51, 0x5A};
    (void)config;
    add_exchange(sink, "waiting for the controller", disable_execution, sizeof disable_execution,
                 NULL, 0);
}

static void store_image(uint32_t address, const uint8_t *image, bool verify, exchange_sink_t *sink)
{
    uint8_t request[HEADER_SIZE + 2 * CARD_IMAGE_SIZE];
    write_header(DOWNLOAD_IMAGE, CARD_OPTION, address, request);
    cl04fl_write_hex(image, CARD_IMAGE_SIZE, request + HEADER_SIZE);
    add_exchange(sink, "storing the image", request, sizeof request, NULL, 0);
    if (!verify)
        return;
    request[0] = UPLOAD_IMAGE;
    add_exchange(sink, "reading the image back", request, HEADER_SIZE, image, CARD_IMAGE_SIZE);
}

static void put_picture(const void *config, int screen, int slot, const uint8_t *rgb, bool verify,
                        exchange_sink_t *sink)
{
    static const uint8_t display_on[] = {0x26, 0x51, 0x66};
    (void)config;
    uint8_t image[CARD_IMAGE_SIZE];
    pixels_encode(PIXELS_BGR565, rgb, CARD_IMAGE_WIDTH * CARD_IMAGE_HEIGHT, image);
    uint32_t address = (uint32_t)(slot == NO_SLOT ? FIRST_SCRATCH_ADDRESS + screen : slot);
    store_image(address, image, verify, sink);
    if (slot != NO_SLOT)
        return;

    uint8_t show[HEADER_SIZE];
    write_header(SHOW, (uint8_t)(SHOW_LEFT + screen), address, show);
    add_exchange(sink, "showing the image", show, sizeof show, NULL, 0);

    // Last, because its reply also proves that the picture is up and its report has come.
    add_exchange(sink, "turning the displays on", display_on, sizeof display_on, NULL, 0);
}

static void put_record(const void *config, record_key_t key, const uint8_t *data, bool verify,
                       exchange_sink_t *sink)
{
    (void)config;
    uint8_t request[HEADER_SIZE + 2 * CARD_BLOCK_SIZE];
    write_header(DOWNLOAD_BLOCK, CARD_OPTION, key.index, request);
    cl04fl_write_hex(data, CARD_BLOCK_SIZE, request + HEADER_SIZE);
    add_exchange(sink, "storing the attribute block", request, sizeof request, NULL, 0);
    if (!verify)
        return;
    uint8_t stored[2 + CARD_BLOCK_SIZE] = {(uint8_t)(key.index >> 8), (uint8_t)key.index};
    memcpy(stored + 2, data, CARD_BLOCK_SIZE);
    request[0] = UPLOAD_BLOCK;
    add_exchange(sink, "reading the attribute block back", request, HEADER_SIZE, stored,
                 sizeof stored);
}

static void reboot(const void *config, exchange_sink_t *sink)
{
    static const uint8_t request = REBOOT, reply = REPLY_ACCEPTED;
    (void)config;
    sink->add(sink, &(exchange_t){"rebooting", &request, 1, &reply, 1, PATIENCE});
}

static bool is_either_side(uint8_t byte, int left_report)
{
    return byte == left_report + LEFT || byte == left_report + RIGHT;
}

static bool read_report(const void *config, const uint8_t *bytes, size_t size, report_t *report)
{
    (void)config;
    uint8_t first = bytes[0];
    *report = (report_t){.size = 1, .key = -1};
    if (is_either_side(first, REPORT_PRESS)) {
        report->key = first - REPORT_PRESS;
        report->pressed = true;
    } else if (is_either_side(first, REPORT_RELEASE)) {
        report->key = first - REPORT_RELEASE;
    } else if (is_either_side(first, REPORT_ADDRESS)) {
        report->size = 3;
        report->screen = first - REPORT_ADDRESS;
        report->has_address = size >= report->size;
        report->address = report->has_address ? (uint16_t)(bytes[1] << 8 | bytes[2]) : 0;
    } else {
        return is_either_side(first, REPORT_TIMER) || first == REPORT_READY ||
               first == REPORT_CARD_FAILED;
    }
    return true;
}

const host_protocol_t cl04fl_host = {
    .put_picture = put_picture,
    .prepare = prepare,
    .put_record = put_record,
    .finish_upload = reboot,
    .restart = reboot,
    .recovery_silence = BYTE_TIMEOUT + IMAGE_STORE_TIME,
    .read_report = read_report,
    .mishaps =
        {
            .fixes =
                {
                    [MISHAP_LOST_BYTE] = "after 6E or no reply, send the command again",
                    [MISHAP_LOST_REPLY] = "wait for 61 and 79 with a time-out, then send the "
                                          "command again",
                    [MISHAP_LATE_REPLY] =
                        "drop old replies before each command, and after a time-out "
                        "or a wrong reply send it again",
                },
            .diagnostics = (const char *const[]){"frame-timeout", "unknown-command", "bad-argument",
                                                 "rx-overflow", NULL},
            .opening_reply = "accepted",
        },
};
