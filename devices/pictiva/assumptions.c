// What the application note AN2356 and the SSD1325's data sheet leave open.
#include "devices/pictiva/pictiva.h"

// clang-format off
const assumption_t pictiva_assumptions[] = {
    CHIP_ASSUMPTIONS(false),
    [SSD0323_DUMMY_READ] = {
        "dummy_read", "what the dummy read gives", "the chip's data sheet",
        "ignore the first byte of a run of reads",
        READINGS({"zeros", 0x00, "the dummy read gives 00"},
                 {"ones", 0xFF, "the dummy read gives FF", 1})},
    [PICTIVA_RAM_NOISE] = {
        "ram_noise", "what the RAM holds at power-on", "the chip's data sheet",
        "clear the RAM before turning the display on", .is_option = true,
        READINGS({"false", false, "the RAM starts black"},
                 {"true", true, "the RAM starts with seeded noise", 1})},
    [PICTIVA_WRITES_AFTER_READ] = {
        "write_after_read", "whether the library's writes turn the bus round by themselves",
        "table 1 of AN2356", "call oledWriteMode after reading",
        READINGS({"works", true, "a write after a read needs no oledWriteMode"},
                 {"lost", false, "writes after a read are lost until oledWriteMode", 1})},
    [PICTIVA_FILLS_PAST_WINDOW] = {
        "fill_outside_window", "whether SetWindow confines the library's oledCLSWindow",
        "table 2 of AN2356", "call SetWindow for the whole area before filling it",
        READINGS({"drawn", true, "a fill ignores the last SetWindow"},
                 {"clipped", false, "a fill is confined to the last SetWindow", 1})},
    [PICTIVA_SWAPS_NIBBLES] = {
        "nibble_order", "which pixel of a byte the glass puts on the left", "figure 1 of AN2356",
        "write bytes F0 to a panel", .must_match = true, .only_on_screen = true,
        READINGS({"straight", false, "bit 1 of the remap puts the high nibble on the left"},
                 {"swapped", true, "bit 1 of the remap puts the high nibble on the right"})},
    [PICTIVA_STARTS_AT_LINE_0] = {
        "wiring", "which of the chip's 80 lines the 128x64 glass is on", "the chip's data sheet",
        "try offsets 4C and 40 on a panel", .must_match = true, .only_on_screen = true,
        READINGS({"lines_12_to_75", false, "offset 4C is upright, as luma.oled has it"},
                 {"lines_0_to_63", true, "offset 40 is upright, as u8g2's Pictiva driver has it"})},
    {0},
};
// clang-format on
