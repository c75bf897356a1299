// What the specification, SCY-7151-V01, leaves open.
#include "devices/cy7151/cy7151.h"

// clang-format off
const assumption_t cy7151_assumptions[] = {
    [CY7151_TURNAROUND] = {
        "turnaround", "how soon a node replies", "section 5.1",
        "read each reply before sending the next packet", .wire_timing_only = true,
        READINGS({"1ms", MILLISECONDS(1), "a reply starts 1 ms after its packet"},
                 {"20ms", MILLISECONDS(20), "a reply starts 20 ms after its packet", 1,
                  "allow more than 20 ms for each reply"},
                 {"100us", MICROSECONDS(100), "a reply starts 0.1 ms after its packet", 2})},
    [CY7151_FLASH_TIME] = {
        "flash_time", "how long a node is deaf while it saves an image", "section 5.2",
        "allow more than 1 s for the OK of S, and pause as long after a broadcast S",
        .wire_timing_only = true,
        READINGS({"0ms", 0, "saving takes no time"},
                 {"200ms", MILLISECONDS(200), "saving takes 0.2 s", 1},
                 {"1s", SECONDS(1), "saving takes 1 s", 2})},
    [CY7151_BOOT_TIME] = {
        "boot_time", "how long a node is deaf after power-up", "section 1",
        "repeat the first packet until it is answered",
        READINGS({"0ms", 0, "a node hears at once"},
                 {"500ms", MILLISECONDS(500), "a node takes 0.5 s to start", 1})},
    [CY7151_PACKET_GAP] = {
        "packet_gap", "how long a pause inside a packet may be", "section 5.1",
        "send each packet in one write",
        READINGS({"100ms", CY7151_PACKET_TIMEOUT, "a pause of 100 ms drops a packet"},
                 {"10ms", MILLISECONDS(10), "a pause of 10 ms drops a packet", 1})},
    [CY7151_STARTS_ON] = {
        "display_at_power_up", "whether a display starts on", "section 5.2",
        "send d1 at the start", .only_on_screen = true,
        READINGS({"on", true, "a display starts on"},
                 {"off", false, "a display starts off", 1})},
    [CY7151_FIRST_BRIGHTNESS] = {
        "brightness_at_power_up", "the brightness that a node starts at", "section 5.2",
        "set the brightness at the start", .only_on_screen = true,
        READINGS({"full", CY7151_FULL_BRIGHTNESS, "a node starts at brightness 15"},
                 {"half", 7, "a node starts at brightness 07", 1})},
    [CY7151_B00_IS_DARK] = {
        "lowest_brightness", "whether B00 gives any light", "section 5.2",
        "use B01 for the dimmest picture, and d0 for none", .only_on_screen = true,
        READINGS({"dim", false, "B00 gives a sixteenth of the light"},
                 {"dark", true, "B00 gives no light", 1})},
    [CY7151_IMAGE_TURNS_ON] = {
        "image_turns_on", "whether G and D turn a display on", "section 5.2",
        "send d0 or d1 after the image", .only_on_screen = true,
        READINGS({"false", false, "only d1 turns a display on"},
                 {"true", true, "G and D turn a display on", 1})},
    [CY7151_BLANK_FLASH] = {
        "blank_slot", "what a slot holds before it is saved", "section 5.2",
        "save each slot before showing it, slot 000 too", .only_on_screen = true,
        READINGS({"ones", 0xFF, "a new slot holds FF, which is white"},
                 {"zeros", 0x00, "a new slot holds 00, which is black", 1})},
    [CY7151_CLICK_IS_LATCHED] = {
        "click_between_polls", "whether T tells of a click that is over", "section 5.2",
        "poll faster than a click, and ignore the first answer after a pause",
        READINGS({"missed", false, "a click between two polls is missed"},
                 {"latched", true, "the next T answers 1 for a click that is over", -1})},
    [CY7151_TAKES_LOWER_CASE] = {
        "lower_case_hex", "whether G's length may be in lower case", "section 5.2",
        "send hex digits in upper case",
        READINGS({"accepted", true, "lower-case hex is accepted"},
                 {"refused", false, "lower-case hex is refused", 1})},
    [CY7151_REPLY_FRAMING] = {
        "reply_framing", "whether a reply starts with 1B 00 FF", "section 5.1",
        "look at a board's reply to I", .must_match = true, .is_option = true,
        READINGS({"true", true, "a reply is a packet to the host's ID"},
                 {"false", false, "a reply is its bare payload"})},
    [CY7151_BLUE_FIRST] = {
        "color_order", "which colour is in a pixel's high bits", "section 5.2",
        "send a red image to a board", .must_match = true, .only_on_screen = true,
        .is_option = true,
        READINGS({"rgb", false, "red is in the high bits"},
                 {"bgr", true, "blue is in the high bits"})},
    [CY7151_LOW_BYTE_FIRST] = {
        "byte_order", "the order of a pixel's two bytes", "section 5.2",
        "send a green image to a board", .must_match = true, .only_on_screen = true,
        .is_option = true,
        READINGS({"high_first", false, "the high byte comes first"},
                 {"low_first", true, "the low byte comes first"})},
    [CY7151_BOTTOM_ROW_FIRST] = {
        "row_order", "the order of an image's rows", "section 5.2",
        "send a board an image with a marked top", .must_match = true, .only_on_screen = true,
        .is_option = true,
        READINGS({"top_first", false, "the top row comes first"},
                 {"bottom_first", true, "the bottom row comes first, as in a BMP file"})},
    [CY7151_LOW_BIT_FIRST] = {
        "bit_order", "which bit of a monochrome byte is leftmost", "section 5.2",
        "send a board an image of bytes 80", .must_match = true, .only_on_screen = true,
        READINGS({"high_first", false, "the high bit is leftmost"},
                 {"low_first", true, "the low bit is leftmost"})},
    [CY7151_ZERO_IS_LIT] = {
        "lit_bit", "which value lights a monochrome pixel", "section 5.2",
        "send a board an image of zeros", .must_match = true, .only_on_screen = true,
        READINGS({"one", false, "a 1 is lit"},
                 {"zero", true, "a 0 is lit"})},
    {0},
};
// clang-format on

cy7151_layout_t cy7151_layout(const cy7151_config_t *config)
{
    return (cy7151_layout_t){
        .blue_first = cy7151_assumes(config, CY7151_BLUE_FIRST),
        .low_byte_first = cy7151_assumes(config, CY7151_LOW_BYTE_FIRST),
        .bottom_row_first = cy7151_assumes(config, CY7151_BOTTOM_ROW_FIRST),
        .low_bit_first = cy7151_assumes(config, CY7151_LOW_BIT_FIRST),
        .zero_is_lit = cy7151_assumes(config, CY7151_ZERO_IS_LIT),
    };
}

void cy7151_touch_layout(device_io_t *io, const cy7151_panel_t *panel)
{
    assumption_touch(io, CY7151_BOTTOM_ROW_FIRST);
    assumption_touch(io, panel->monochrome ? CY7151_LOW_BIT_FIRST : CY7151_BLUE_FIRST);
    assumption_touch(io, panel->monochrome ? CY7151_ZERO_IS_LIT : CY7151_LOW_BYTE_FIRST);
}
