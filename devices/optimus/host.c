// The host's side of the Optimus protocol.
#include "devices/optimus/optimus.h"

#define PATIENCE SECONDS(1)

// There is no release message: a key is up when its repeats stop.
#define RELEASE_SILENCE MILLISECONDS(50)

// Fills in the checksum.
static void add_frame(const char *purpose, uint8_t *frame, exchange_sink_t *sink)
{
    frame[FRAME_CHECKSUM] = optimus_sum(frame);
    uint8_t reply[] = {OPTIMUS_MESSAGE_SUM, frame[FRAME_CHECKSUM]};
    sink->add(sink, &(exchange_t){purpose, frame, FRAME_SIZE, reply, sizeof reply, PATIENCE});
}

// With no `rgb`, black.
static void draw(const void *config, int screen, const uint8_t *rgb, exchange_sink_t *sink)
{
    (void)config;
    uint8_t key = (uint8_t)(screen + 1);
    for (size_t row = 0; row < OPTIMUS_SIDE; row++) {
        size_t offset = row * OPTIMUS_ROW_SIZE;
        uint8_t frame[FRAME_SIZE] = {OPTIMUS_WRITE_ROW, key, (uint8_t)(offset >> 8),
                                     (uint8_t)offset};
        if (rgb)
            pixels_encode(PIXELS_RGB565, rgb + row * OPTIMUS_SIDE * 3, OPTIMUS_SIDE,
                          frame + FRAME_DATA);
        add_frame("sending a row", frame, sink);
    }
    add_frame("showing the picture", (uint8_t[FRAME_SIZE]){OPTIMUS_SHOW, key}, sink);
}

static void light(const void *config, int screen, exchange_sink_t *sink)
{
    (void)config, (void)screen;
    add_frame("turning the screens on", (uint8_t[FRAME_SIZE]){OPTIMUS_POWER_ON}, sink);
}

static void leave(const void *config, exchange_sink_t *sink)
{
    (void)config;
    add_frame("turning the screens off", (uint8_t[FRAME_SIZE]){OPTIMUS_POWER_OFF}, sink);
}

static void put_picture(const void *config, int screen, int slot, const uint8_t *rgb, bool verify,
                        exchange_sink_t *sink)
{
    // There are no slots, and no read-back beyond each frame's sum.
    (void)slot, (void)verify;
    draw(config, screen, rgb, sink);
    light(config, screen, sink);
}

static void clear_screen(const void *config, int screen, exchange_sink_t *sink)
{
    draw(config, screen, NULL, sink);
}

static void brighten(const void *config, int screen, exchange_sink_t *sink)
{
    (void)config, (void)screen;
    add_frame("setting the brightness",
              (uint8_t[FRAME_SIZE]){OPTIMUS_SET_BRIGHTNESS, OPTIMUS_FULL_BRIGHTNESS}, sink);
}

static bool read_report(const void *config, const uint8_t *bytes, size_t size, report_t *report)
{
    (void)config;
    if (bytes[0] != OPTIMUS_MESSAGE_KEY)
        return false;
    bool names_a_key = size >= 2 && bytes[1] >= 1 && bytes[1] <= OPTIMUS_KEYS;
    *report = (report_t){2, names_a_key ? bytes[1] - 1 : -1, true, RELEASE_SILENCE};
    return true;
}

#define RECOVER ("when no reply comes, " OPTIMUS_RECOVERY ", then send the frame again")
#define DROP_OLD                                                                                   \
    ("after a time-out or a wrong sum, drop old replies and get into step before sending the "     \
     "frame again")
#define COMPARE "compare each reply with the frame's sum, and send the frame again on a miss"

const host_protocol_t optimus_host = {
    .put_picture = put_picture,
    .brighten = brighten,
    .clear_screen = clear_screen,
    .redraw = draw,
    .light = light,
    .leave = leave,
    .usual_turnaround = MICROSECONDS(1400),
    .recovery_byte = 0,
    .recovery_count = FRAME_SIZE,
    .read_report = read_report,
    .mishaps =
        {
            .fixes =
                {
                    [MISHAP_LOST_BYTE] = RECOVER,
                    [MISHAP_LOST_REPLY] = RECOVER,
                    [MISHAP_LATE_REPLY] = DROP_OLD,
                    [MISHAP_DAMAGED_REQUEST] = COMPARE,
                    [MISHAP_DAMAGED_REPLY] = COMPARE,
                },
            .diagnostics = (const char *const[]){"bad-checksum", "bad-argument", "unknown-command",
                                                 "closed-mid-frame", NULL},
            .request_size = FRAME_SIZE,
            .checked_reply = "sum",
        },
};
