// Experiments that a person must look at. Each ends in a plain colour on the left switch.
#include "devices/cl04fl/probe/probe.h"

#define RED "001F"
#define BLUE "F800"
#define WHITE "FFFF"

#define FILL(probe, colour) (COMMAND(probe, "'G" colour) && COMMAND(probe, "'Y4000"))

static void copy_downwards(probe_t *probe)
{
    if (FILL(probe, BLUE) && COMMAND(probe, "'G" RED) && COMMAND(probe, "'Y0100") &&
        COMMAND(probe, "/G072300005F3E0001"))
        probe_look(probe, ASSUME_COPY_SMEARS, LOOK_MIDDLE, LEFT, ANSWERS(SEEN_BLUE, SEEN_RED));
}

static void swap_colours(probe_t *probe)
{
    if (FILL(probe, RED) && COMMAND(probe, "/G02A06C"))
        probe_look(probe, ASSUME_REMAP_AT_ONCE, LOOK_MIDDLE, LEFT, ANSWERS(SEEN_BLUE, SEEN_RED));
    COMMAND(probe, "/G02A068");
}

// A7 inverts the picture, unless it is taken as the start line that A1 lacks.
static void split_a_command(probe_t *probe)
{
    if (FILL(probe, WHITE) && COMMAND(probe, "/G01A1") && COMMAND(probe, "/G01A7"))
        probe_look(probe, SSD1331_KEEPS_ITS_PLACE, LOOK_MIDDLE, LEFT,
                   ANSWERS(SEEN_BLACK, SEEN_LIT));
    COMMAND(probe, "/G03A4A100");
}

static void dim_while_off(probe_t *probe)
{
    if (FILL(probe, RED) && COMMAND(probe, "&Qi") && COMMAND(probe, "&Qq"))
        probe_look(probe, CL04FL_DIM_TURNS_ON, LOOK_MIDDLE, LEFT, ANSWERS(SEEN_RED, SEEN_BLACK));
    COMMAND(probe, "&Qf");
}

// Red on red, from the last column.
static void write_past_the_edge(probe_t *probe)
{
    if (FILL(probe, BLUE) && COMMAND(probe, "'I" RED RED) && COMMAND(probe, "'Q0C1B58xxxxxxxxxxxx"))
        probe_look(probe, CL04FL_TEXT_WRAPS, LOOK_MIDDLE, LEFT, ANSWERS(SEEN_BLUE, SEEN_RED));
}

// Twelve rows of red follow the drawing of the lowest twelve.
static void send_data_after_rows(probe_t *probe)
{
    char red[4 + 256] = "/S80";
    for (size_t at = 4; at < sizeof red; at++)
        red[at] = RED[at % 4];
    bool good = FILL(probe, BLUE) && COMMAND(probe, "'Y0C34");
    for (int sent = 0; good && sent < 12 * CARD_IMAGE_WIDTH; sent += 64)
        good = cl04fl_ask(probe, red, sizeof red, NULL, 0);
    if (good)
        probe_look(probe, CL04FL_RESTORES_WINDOW, LOOK_TOP, LEFT, ANSWERS(SEEN_RED, SEEN_BLUE));
}

void cl04fl_look_at_drawing(probe_t *probe)
{
    copy_downwards(probe);
    swap_colours(probe);
    split_a_command(probe);
    dim_while_off(probe);
    write_past_the_edge(probe);
    send_data_after_rows(probe);
}

// It starts at its brightest, so one click of BRIGHT passes the limit.
void cl04fl_pass_brightest(probe_t *probe)
{
    if (((const cl04fl_config_t *)probe->config)->skip_boot) {
        probe_leave_open(probe, CL04FL_BRIGHTNESS_WRAPS, probe_no_difference);
        return;
    }
    if (!probe_have_done(probe, CL04FL_BRIGHTNESS_WRAPS, DEED_CLICK_SOON, RIGHT))
        return;
    PROBE_SEND(probe, "$");
    if (cl04fl_await(probe, REPORT_READY, 3 * BRIGHTNESS_SCREEN_TIME).kind >= 0 &&
        COMMAND(probe, DISABLE_EXECUTION) &&
        probe_have_done(probe, CL04FL_BRIGHTNESS_WRAPS, DEED_CONFIRM_CLICK, RIGHT) &&
        FILL(probe, WHITE) && probe_have_done(probe, CL04FL_BRIGHTNESS_WRAPS, DEED_WATCH, LEFT) &&
        COMMAND(probe, "'N0F0F"))
        probe_look(probe, CL04FL_BRIGHTNESS_WRAPS, LOOK_CHANGE, LEFT,
                   ANSWERS(SEEN_NO_CHANGE, SEEN_BRIGHTER));
}
