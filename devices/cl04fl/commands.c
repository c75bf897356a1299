// The manual's sections 8 and 9: every command, and what it does.
#include <string.h>

#include "devices/cl04fl/controller.h"

enum { FRAMELESS_OLED_MODE = 0x36 };

static session_t *session_of(const request_t *request)
{
    return &request->controller->session;
}

static outcome_t answer(const request_t *request, const char *name, const uint8_t *bytes,
                        size_t size)
{
    cl04fl_send(request->controller, request->io, SIGNAL_ALWAYS, name, bytes, size);
    return OUTCOME_DONE;
}

static outcome_t ping(const request_t *request)
{
    return assumed(request->io, CL04FL_PING_IS_DONE) ? OUTCOME_DONE : OUTCOME_SILENT;
}

static outcome_t reboot(const request_t *request)
{
    if (assumed(request->io, CL04FL_REBOOT_IS_DONE))
        cl04fl_send_byte(request->controller, request->io, SIGNAL_DONE, "done", REPLY_DONE);
    cl04fl_restart(request->controller, request->io);
    return OUTCOME_SILENT;
}

static outcome_t query_version(const request_t *request)
{
    const uint8_t version = (uint8_t)request->controller->config.firmware;
    return answer(request, "version", &version, 1);
}

static outcome_t query_controller(const request_t *request)
{
    const uint8_t version = (uint8_t)request->controller->config.firmware;
    const uint8_t identity[] = {FRAMELESS_OLED_MODE, 'C', 'F', '0', '4', version};
    return answer(request, "identity", identity, sizeof identity);
}

// Timers and execution

static void enable_execution(const request_t *request)
{
    session_t *session = session_of(request);
    for (int side = LEFT; side < SIDES && !session->executing; side++) {
        switch_timer_t *timer = &session->switches[side].timer;
        if (timer->left < timer->period && !assumed(request->io, CL04FL_TIMER_RESUMES))
            timer->left = timer->period;
    }
    cl04fl_set_executing(request->controller, request->io->now, true);
}

// `enabling` is the assumption that says whether this command enables execution.
static void start_timer(const request_t *request, nanos_t period, int enabling)
{
    if (!session_of(request)->executing && assumed(request->io, enabling))
        enable_execution(request);
    if (period > 0 && !session_of(request)->executing)
        diagnose(request->io, "execution-disabled",
                 "a timer was set while execution is disabled, so it stands still; downloads, "
                 "uploads and 2E 31 to 2E 36 all disable it, so send 26 51 65 after them");
}

static nanos_t temporary_period(device_io_t *io, unsigned first, unsigned second)
{
    switch (assumed(io, CL04FL_TIMER_BYTES)) {
    case TIMER2_FIRST:
        return switch_timer_period(second, first);
    case TIMER_IN_MILLISECONDS:
        return MILLISECONDS(first << 8 | second);
    default:
        return switch_timer_period(first, second);
    }
}

static outcome_t set_timers(const request_t *request)
{
    nanos_t longest = 0;
    for (int side = LEFT; side < SIDES; side++) {
        const uint16_t *timers = request->values + 2 * side;
        nanos_t period = temporary_period(request->io, timers[0], timers[1]);
        cl04fl_set_temporary_timer(request->controller, request->io->now, side, period);
        longest = later(longest, period);
    }
    start_timer(request, longest, CL04FL_TIMERS_ENABLE);
    return OUTCOME_DONE;
}

static outcome_t set_execution(const request_t *request)
{
    if (request->variant)
        enable_execution(request);
    else
        cl04fl_set_executing(request->controller, request->io->now, false);
    return OUTCOME_DONE;
}

static outcome_t loop_left(const request_t *request)
{
    if (!cl04fl_card_responds(request->controller, request->io))
        return OUTCOME_FAILED;
    switch_t *left = &session_of(request)->switches[LEFT];
    block_t block = left->block;
    block.end = request->values[1];
    block.timer2 = (uint8_t)request->values[2];
    block.timer1 = (uint8_t)request->values[3];
    cl04fl_activate(request->controller, request->io->now, LEFT, request->values[0], block);
    left->end_needs_block = false;
    start_timer(request, left->timer.period, CL04FL_LOOP_ENABLES);
    return OUTCOME_DONE;
}

// Showing stored images

static outcome_t show_address(const request_t *request, uint16_t address)
{
    if (!cl04fl_card_responds(request->controller, request->io))
        return OUTCOME_FAILED;
    switch_t *shown = &session_of(request)->switches[request->variant];
    shown->current = address;
    shown->update = true;
    block_t block;
    if (assumed(request->io, CL04FL_SHOW_LOADS_BLOCK) &&
        cl04fl_read_block(request->controller, request->io, address, &block) == RECORD_FOUND)
        cl04fl_activate(request->controller, request->io->now, request->variant, address, block);
    return OUTCOME_DONE;
}

static uint16_t current_address(const request_t *request)
{
    return session_of(request)->switches[request->variant].current;
}

static outcome_t show(const request_t *request)
{
    return show_address(request, request->values[0]);
}

static outcome_t show_next(const request_t *request)
{
    return show_address(request, step_address(request->io, current_address(request), true));
}

static outcome_t show_previous(const request_t *request)
{
    return show_address(request, step_address(request->io, current_address(request), false));
}

// The card

static outcome_t store(const request_t *request, uint16_t area, uint16_t address,
                       const uint8_t *data)
{
    bool stored = cl04fl_write_card(request->controller, request->io, area, address, data);
    session_t *session = session_of(request);
    moment_t now = {stored, request->io->now};
    if (area == CARD_AREA_BLOCKS && address == SETUP_ADDRESS)
        session->clues.setup_stored = now;
    for (int side = LEFT; side < SIDES; side++) {
        if (area == CARD_AREA_IMAGES && address == session->switches[side].current)
            session->clues.stale[side] = now;
    }
    return stored ? OUTCOME_DONE : OUTCOME_FAILED;
}

static outcome_t download_image(const request_t *request)
{
    if (request->resumed)
        return store(request, CARD_AREA_IMAGES, request->values[0], request->payload);
    if (request->io->wire_timing)
        cl04fl_spend(request->controller, request->io, assumed(request->io, CL04FL_STORE_TIME));
    return OUTCOME_WORKING;
}

static outcome_t upload_image(const request_t *request)
{
    const uint8_t *image =
        cl04fl_read_image(request->controller, request->io, request->values[0], false);
    return image ? answer(request, "image", image, CARD_IMAGE_SIZE) : OUTCOME_FAILED;
}

#define BIG_ENDIAN_BYTES(word) (uint8_t)((word) >> 8), (uint8_t)(word)

static outcome_t download_attributes(const request_t *request)
{
    static const uint8_t blank[CARD_BLOCK_SIZE];
    const uint16_t *values = request->values;
    const uint8_t block[CARD_BLOCK_SIZE] = {
        BIG_ENDIAN_BYTES(values[1]), BIG_ENDIAN_BYTES(values[2]), BIG_ENDIAN_BYTES(values[3]),
        (uint8_t)values[4], (uint8_t)values[5]};
    if (values[0] == SETUP_ADDRESS && memcmp(block, blank, sizeof block) != 0)
        diagnose(request->io, "setup-ignored",
                 "address 0000 holds the set-up data, and this block starts with %02X, so a "
                 "restart will use the defaults; start set-up data with 55, and number attribute "
                 "blocks from 0001",
                 block[0]);
    return store(request, CARD_AREA_BLOCKS, values[0], block);
}

static outcome_t download_setup(const request_t *request)
{
    const uint16_t *values = request->values;
    const uint8_t setup[CARD_BLOCK_SIZE] = {SETUP_MARK,
                                            (uint8_t)values[0],
                                            BIG_ENDIAN_BYTES(values[1]),
                                            BIG_ENDIAN_BYTES(values[2]),
                                            (uint8_t)values[3],
                                            (uint8_t)values[4]};
    return store(request, CARD_AREA_BLOCKS, SETUP_ADDRESS, setup);
}

static outcome_t upload_attributes(const request_t *request)
{
    uint16_t address = request->values[0];
    const uint8_t *block = NULL;
    record_status_t status =
        cl04fl_read_card(request->controller, request->io, CARD_AREA_BLOCKS, address, &block);
    if (status == RECORD_FAILED)
        return OUTCOME_FAILED;
    uint8_t reply[2 + CARD_BLOCK_SIZE] = {0};
    if (status == RECORD_FOUND) {
        memcpy(reply, (const uint8_t[]){BIG_ENDIAN_BYTES(address)}, 2);
        memcpy(reply + 2, block, CARD_BLOCK_SIZE);
    } else {
        memset(reply, (int)assumed(request->io, CL04FL_BLANK_BLOCK), sizeof reply);
    }
    return answer(request, "attributes", reply, sizeof reply);
}

// The displays

static bool displays_are_off(const request_t *request)
{
    return request->controller->chips[LEFT].power == SSD1331_DISPLAY_OFF;
}

static void check_supply(const request_t *request, bool were_off)
{
    if (were_off && !displays_are_off(request) && !request->controller->chips[LEFT].supplied)
        diagnose(request->io, "no-external-vcc",
                 "%s turned the displays on while their 16 V supply was off, so they stay dark; "
                 "send 26 51 75 while they are still off",
                 request->controller->parser.row->command.opcode);
}

static outcome_t set_display(const request_t *request)
{
    bool were_off = displays_are_off(request);
    cl04fl_set_display(request->controller, request->io, (uint8_t)request->variant);
    check_supply(request, were_off);
    return OUTCOME_DONE;
}

static outcome_t set_voltage(const request_t *request)
{
    ssd1331_t *chips = request->controller->chips;
    if (chips[LEFT].power != SSD1331_DISPLAY_OFF || chips[RIGHT].power != SSD1331_DISPLAY_OFF)
        diagnose(request->io, "voltage-while-on",
                 "%s switched the 16 V supply while the displays were on, which can damage them; "
                 "turn them off first, with 26 51 69",
                 request->controller->parser.row->command.opcode);
    chips[LEFT].supplied = chips[RIGHT].supplied = request->variant;
    cl04fl_screens_changed(request->controller, request->io);
    return OUTCOME_DONE;
}

static outcome_t set_brightness(const request_t *request)
{
    cl04fl_set_brightness(request->controller, request->io, (uint8_t)request->values[0]);
    return OUTCOME_DONE;
}

static outcome_t set_row_colour(const request_t *request)
{
    session_of(request)->row_colour = request->values[0];
    return OUTCOME_DONE;
}

static outcome_t set_text_colours(const request_t *request)
{
    session_of(request)->text_off_colour = request->values[0];
    session_of(request)->text_on_colour = request->values[1];
    return OUTCOME_DONE;
}

static outcome_t draw_text(const request_t *request)
{
    cl04fl_draw_text(request->controller, request->io, request->variant, request->values[2],
                     request->values[1], request->payload, request->values[0]);
    return OUTCOME_DONE;
}

static outcome_t draw_rows(const request_t *request)
{
    cl04fl_draw_rows(request->controller, request->io, request->variant, request->values[1],
                     request->values[0]);
    return OUTCOME_DONE;
}

// Straight to the chips. Both get the same bytes, so only the left one reports on them.

static outcome_t direct_data(const request_t *request)
{
    ssd1331_t *chips = request->controller->chips;
    ssd1331_check_unlocked(&chips[LEFT], request->io, "data");
    if (session_of(request)->drew_in_part)
        assumption_touch(request->io, CL04FL_RESTORES_WINDOW);
    for (int side = LEFT; side < SIDES; side++)
        ssd1331_write_data(&chips[side], request->payload, request->values[0]);
    cl04fl_screens_changed(request->controller, request->io);
    return OUTCOME_DONE;
}

static outcome_t direct_command(const request_t *request)
{
    static const uint8_t off = SSD1331_DISPLAY_OFF, on = SSD1331_DISPLAY_ON;
    controller_t *controller = request->controller;
    device_io_t *io = request->io;
    bool blanked = request->variant, were_off = displays_are_off(request);
    if (blanked)
        cl04fl_command_chips(controller, io->now, &off, 1);
    for (int side = LEFT; side < SIDES; side++)
        ssd1331_write_commands(&controller->chips[side], io->now, request->payload,
                               request->values[0], side == LEFT ? io : NULL);
    if (blanked)
        cl04fl_command_chips(controller, io->now, &on, 1);
    check_supply(request, were_off);
    cl04fl_screens_changed(controller, io);
    return OUTCOME_DONE;
}

// clang-format off
#define OP(text, ...) {.opcode = (text), .name = __VA_ARGS__}
#define OP1(a, ...) OP(#a, __VA_ARGS__), (const char[]){0x##a, 0}
#define OP2(a, b, ...) OP(#a " " #b, __VA_ARGS__), (const char[]){0x##a, 0x##b, 0}
#define OP3(a, b, c, ...) OP(#a " " #b " " #c, __VA_ARGS__), (const char[]){0x##a, 0x##b, 0x##c, 0}
#define DISABLING .disables_execution = true

#define RAW(name) {name, ARG_HEX8, 0x00, 0xFF, .form = WIRE_RAW8}
#define RANGE(name, min, max) {name, ARG_HEX8, min, max, .form = WIRE_HEX8}
#define BYTE(name) RANGE(name, 0x00, 0xFF)
#define WORD(name) {name, ARG_HEX16, 0x0000, 0xFFFF, .form = WIRE_HEX16}
#define ADDRESS(name) {name, ARG_HEX16, 0x0001, CARD_LAST_ADDRESS, .form = WIRE_HEX16}
#define IMAGE {"image", ARG_DATA, CARD_IMAGE_SIZE, CARD_IMAGE_SIZE, .form = WIRE_IMAGE}
#define TEXT_FIELDS TAKES(RANGE("count", 0x01, 0x0C), RANGE("row", 0x00, 0x36), \
                          RANGE("column", 0x00, 0x58), {"text", ARG_TEXT, 1, 12, .form = WIRE_TEXT})
#define ROWS_FIELDS TAKES(RANGE("count", 0x01, 0x40), RANGE("row", 0x00, 0x3F))
#define DIRECT_FIELDS TAKES(RANGE("count", 0x01, 0x80), {"data", ARG_DATA, 1, 128, .form = WIRE_DATA})

static const command_row_t rows[] = {
    {OP1(01, "ping"), ping},
    {OP1(24, "reboot"), reboot},

    {OP2(26, 15, "query-version"), query_version},
    {OP3(26, 51, 55, "set-timers", TAKES(RAW("left_timer1"), RAW("left_timer2"),
                                         RAW("right_timer1"), RAW("right_timer2"))), set_timers},
    {OP3(26, 51, 5A, "disable-execution"), set_execution, false},
    {OP3(26, 51, 65, "enable-execution"), set_execution, true},
    {OP3(26, 51, 66, "display-on"), set_display, SSD1331_DISPLAY_ON},
    {OP3(26, 51, 69, "display-off"), set_display, SSD1331_DISPLAY_OFF},
    {OP3(26, 51, 71, "display-dim"), set_display, SSD1331_DISPLAY_DIM},
    {OP3(26, 51, 74, "voltage-off"), set_voltage, false},
    {OP3(26, 51, 75, "voltage-on"), set_voltage, true},
    {OP3(26, 52, 58, "query-controller"), query_controller},

    {OP2(27, 47, "row-color", TAKES(WORD("color"))), set_row_colour},
    {OP2(27, 49, "text-colors", TAKES(WORD("off"), WORD("on"))), set_text_colours},
    {OP2(27, 4E, "brightness", TAKES(RANGE("level", 0, BRIGHTEST), RANGE("rocker", 0, BRIGHTEST))),
     set_brightness},
    {OP2(27, 51, "text-left", TEXT_FIELDS), draw_text, LEFT},
    {OP2(27, 52, "text-right", TEXT_FIELDS), draw_text, RIGHT},
    {OP2(27, 59, "rows-left", ROWS_FIELDS), draw_rows, LEFT},
    {OP2(27, 5A, "rows-right", ROWS_FIELDS), draw_rows, RIGHT},

    {OP2(28, 56, "download-image", TAKES(ADDRESS("address"), IMAGE)), download_image, DISABLING},
    {OP2(29, 56, "upload-image", TAKES(ADDRESS("address"))), upload_image, DISABLING},
    {OP2(2A, 56, "download-attributes", TAKES(WORD("address"), WORD("left"), WORD("right"),
                                              WORD("end"), BYTE("timer1"), BYTE("timer2"))),
     download_attributes, DISABLING},
    {OP("2A 56 '000055'", "download-setup",
        TAKES(BYTE("flag1"), ADDRESS("left"), ADDRESS("right"), BYTE("flag2"), BYTE("reserved"))),
     "\x2A\x56" "000055", download_setup, DISABLING},
    {OP2(2B, 56, "upload-attributes", TAKES(WORD("address"))), upload_attributes, DISABLING},

    {OP2(2E, 31, "show-left", TAKES(ADDRESS("address"))), show, LEFT, DISABLING},
    {OP2(2E, 32, "show-right", TAKES(ADDRESS("address"))), show, RIGHT, DISABLING},
    {OP2(2E, 33, "next-left"), show_next, LEFT, DISABLING},
    {OP2(2E, 34, "next-right"), show_next, RIGHT, DISABLING},
    {OP2(2E, 35, "previous-left"), show_previous, LEFT, DISABLING},
    {OP2(2E, 36, "previous-right"), show_previous, RIGHT, DISABLING},
    {OP2(2E, 71, "loop-left", TAKES(ADDRESS("start"), ADDRESS("end"), BYTE("timer2"), BYTE("timer1"))),
     loop_left},

    {OP2(2F, 47, "direct-command", DIRECT_FIELDS), direct_command, false},
    {OP2(2F, 49, "direct-command-blanked", DIRECT_FIELDS), direct_command, true},
    {OP2(2F, 53, "direct-data", DIRECT_FIELDS), direct_data},
};
// clang-format on

const command_table_t cl04fl_commands = COMMAND_TABLE("cl04fl", rows);
