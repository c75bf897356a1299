// The devices' wire input, and the chips behind them.
//
// An input's first byte picks the timing. Then come actions, each a code and an argument n:
// below C0, send code + 1 bytes (with no argument); C0, send the next two bytes 64 (n + 1) times;
// D0, wait n ms; E0, turn key n over; F0 and up, a hardware action.
#include "sim/base/memory.h"
#include "tests/fuzz/targets.h"

enum { REPEAT = 0xC0, WAIT = 0xD0, KEY = 0xE0, HARDWARE = 0xF0, MOST_BYTES = 40000 };

// Turns a chunk of input into what goes on the wire.
typedef void framing_t(buffer_t *wire, const uint8_t *bytes, size_t size);

static void act_on_hardware(unit_t *unit, int code, int screen)
{
    const device_desc_t *desc = unit_spec(unit)->desc;
    if (code % 4 == 0) {
        unit_power_cycle(unit);
    } else if (code % 4 == 1 && desc->set_card) {
        unit_set_card(unit, !unit_info(unit)->card_inserted);
    } else if (code % 4 == 1 && desc->set_dead) {
        unit_set_dead(unit, screen, code & 4);
    } else {
        unit_host_opened(unit);
        unit_host_closed(unit);
    }
}

static void look_at_screens(const unit_t *unit, view_t view)
{
    for (int i = 0; i < unit_spec(unit)->screen_count; i++) {
        const screen_t *screen = &unit_spec(unit)->screens[i];
        uint8_t *rgb = allocate((size_t)screen->width * (size_t)screen->height, 3);
        unit_render(unit, i, view, rgb);
        unit_status(unit, i);
        free(rgb);
    }
}

static uint64_t traffic(const unit_t *unit)
{
    return unit_info(unit)->bytes_to_device + unit_info(unit)->bytes_to_host + unit_backlog(unit);
}

static void drive(const char *device, framing_t *framing, const uint8_t *data, size_t size)
{
    if (size == 0)
        return;
    char *json = text_format("{\"timing\": \"%s\", \"devices\": [%s]}",
                             data[0] % 16 == 15 ? "wire" : "instant", device);
    simulator_t *simulator = fuzz_simulator(fuzz_rig(json));
    rig_t *rig = simulator->rig;
    unit_t *unit = rig_unit(rig, 0);
    buffer_t wire = {0};
    for (size_t at = 1; at + 1 < size && traffic(unit) < MOST_BYTES; buffer_clear(&wire)) {
        int code = data[at++], n = data[at], screen = n % unit_spec(unit)->screen_count;
        size_t taken = code < REPEAT ? min_size((size_t)code + 1, size - at) : 1;
        if (code < REPEAT) {
            framing(&wire, data + at, taken);
        } else if (code < WAIT && at + 3 <= size) {
            for (int i = 0; i < (n + 1) * 64; i++)
                buffer_append(&wire, data + at + 1, 2);
            taken = 3;
        } else if (code < KEY) {
            rig_advance(rig, rig_now(rig) + MILLISECONDS(n * (code == KEY - 1 ? 16 : 1)));
        } else if (code < HARDWARE) {
            unit_set_key(unit, screen, !unit_info(unit)->pressed[screen]);
        } else {
            act_on_hardware(unit, code, screen);
        }
        unit_send(unit, wire.data, wire.size);
        at += taken;
    }
    rig_advance(rig, unit_sent_by(unit) + MILLISECONDS(200));
    look_at_screens(unit, data[0] & 2 ? VIEW_LIT : VIEW_PIXELS);
    buffer_free(&wire);
    fuzz_simulator_destroy(simulator);
    free(json);
}

static void unframed(buffer_t *wire, const uint8_t *bytes, size_t size)
{
    buffer_append(wire, bytes, size);
}

// For the chips, a chunk's first byte says whether the rest is commands, data or a read.
static void frame_for_ssd1331(buffer_t *wire, const uint8_t *bytes, size_t size)
{
    size_t count = min_size(size - 1, 0x80);
    buffer_printf(wire, "\x2F%c%02zX", "GSI"[bytes[0] % 3], count);
    for (size_t i = 1; i <= count; i++)
        buffer_printf(wire, "%02X", bytes[i]);
}

static void frame_for_ssd0323(buffer_t *wire, const uint8_t *bytes, size_t size)
{
    uint8_t tag = (uint8_t) "CDR"[bytes[0] % 3];
    buffer_append(wire, (uint8_t[]){tag, 0, (uint8_t)(size - 1)}, 3);
    buffer_append(wire, bytes + 1, tag == 'R' ? 0 : size - 1);
}

static const char booted[] = "{\"type\": \"cl04fl\", \"skip_boot\": true}";

void fuzz_cy7151(const uint8_t *data, size_t size)
{
    drive("{\"type\": \"cy7151\", \"nodes\": [{\"address\": 1}, {\"address\": 2, \"panel\": "
          "\"64x48\"}, {\"address\": 2, \"panel\": \"128x128\"}]}",
          unframed, data, size);
}

void fuzz_cl04fl(const uint8_t *data, size_t size)
{
    drive(size > 0 && data[0] & 4 ? "{\"type\": \"cl04fl\"}" : booted, unframed, data, size);
}

void fuzz_optimus(const uint8_t *data, size_t size)
{
    drive("{\"type\": \"optimus\"}", unframed, data, size);
}

void fuzz_pictiva(const uint8_t *data, size_t size)
{
    drive("{\"type\": \"pictiva\"}", unframed, data, size);
}

void fuzz_ssd1331(const uint8_t *data, size_t size)
{
    drive(booted, frame_for_ssd1331, data, size);
}

void fuzz_ssd0323(const uint8_t *data, size_t size)
{
    drive("{\"type\": \"pictiva\", \"panel\": \"128x64\"}", frame_for_ssd0323, data, size);
}
