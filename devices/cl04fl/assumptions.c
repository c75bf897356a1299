// What the user manual, revision C, leaves open.
#include "devices/cl04fl/controller.h"

// clang-format off
const assumption_t cl04fl_assumptions[] = {
    CHIP_ASSUMPTIONS(true),
    [SSD1331_KEEPS_ITS_PLACE] = {
        "split_chip_command", "whether a chip command may span two transfers", "section 8",
        "send each chip command whole, in one 2F 47", .only_on_screen = true,
        READINGS({"dropped", false, "a chip command that a transfer leaves unfinished is dropped"},
                 {"kept", true, "the chip takes the next command bytes as the missing arguments",
                  -1})},
    [CL04FL_BUFFER_SIZE] = {
        "receive_buffer", "how many bytes can wait for the controller", "section 7",
        "wait for 11 after a restart, for each command's 61 before its data, and for its 79",
        READINGS({"32KiB", RECEIVE_BUFFER_SIZE, "the receive buffer holds 32 KiB"},
                 {"1KiB", 1024, "the receive buffer holds 1 KiB", 1},
                 {"256B", 256, "the receive buffer holds 256 bytes", 2})},
    [CL04FL_KEEPS_BOOT_BYTES] = {
        "bytes_during_boot", "whether it hears during the brightness screen", "section 6, step 2",
        "wait for 11, or repeat 01 until 61 comes",
        READINGS({"kept", true, "bytes sent during the boot wait in the buffer"},
                 {"lost", false, "bytes sent during the boot are lost", 1})},
    // The command's own bytes take 2.134 s.
    [CL04FL_STORE_TIME] = {
        "download_time", "how long a download takes", "section 5",
        "allow more than 3.5 s for a download", .wire_timing_only = true,
        READINGS({"2.53s", IMAGE_STORE_TIME, "a download takes 2.53 s"},
                 {"3s", MILLISECONDS(866), "a download takes 3 s", 1},
                 {"3.5s", MILLISECONDS(1366), "a download takes 3.5 s", 2, "wait at least that long"})},
    [CL04FL_REPORTS_TWICE] = {
        "expiry_reports", "how often an expiry's new address is reported",
        "section 6, steps 6C and 6G", "take a repeated FD or FE as no change",
        READINGS({"one", false, "an expiry reports its address once"},
                 {"two", true, "an expiry inside a loop reports its address twice", 1})},
    [CL04FL_REPORTS_START] = {
        "start_reports", "whether FD and FE follow 11", "section 6, step 5",
        "wait for 11 alone, and skip any reports after it",
        READINGS({"true", true, "FD and FE follow 11"},
                 {"false", false, "no FD or FE follows 11", 1})},
    [CL04FL_PING_IS_DONE] = {
        "done_after_ping", "whether 01 gets a 79", "section 7",
        "skip a 79 that comes while waiting for 61",
        READINGS({"false", false, "01 is answered 61 alone"},
                 {"true", true, "01 is answered 61 79", 1})},
    [CL04FL_REBOOT_IS_DONE] = {
        "done_after_reboot", "whether 24 gets a 79", "section 7", "after 24, skip all until 11",
        READINGS({"false", false, "24 is answered 61 alone"},
                 {"true", true, "24 is answered 61 79", 1})},
    [CL04FL_CARD_ERROR_IS_DONE] = {
        "after_card_error", "how a command ends after 6F", "section 7",
        "take 6F as a failure, whatever follows it",
        READINGS({"error", false, "a command that found no card ends with 6E"},
                 {"done", true, "a command that found no card ends with 79", 1})},
    [CL04FL_KEEPS_CLICKS] = {
        "clicks_while_busy", "whether a click during a command is remembered", "section 6, step 6",
        "download only while no click is expected",
        READINGS({"kept", true, "up to 16 clicks during a command are reported after it"},
                 {"lost", false, "a click that ends during a command is lost", 1})},
    [CL04FL_TAKES_LOWER_CASE] = {
        "lower_case_hex", "whether hex digits may be in lower case", "section 11",
        "send hex digits in upper case",
        READINGS({"refused", false, "lower-case hex is refused"},
                 {"accepted", true, "lower-case hex is accepted", -1})},
    [CL04FL_TIMERS_ENABLE] = {
        "timers_enable_execution", "whether 26 51 55 also enables execution", "section 8",
        "send 26 51 65 or 26 51 5A after it",
        READINGS({"false", false, "26 51 55 leaves execution as it is"},
                 {"true", true, "26 51 55 enables execution", 1})},
    [CL04FL_LOOP_ENABLES] = {
        "loop_enables_execution", "whether 2E 71 also enables execution", "section 8",
        "send 26 51 65 or 26 51 5A after it",
        READINGS({"false", false, "2E 71 leaves execution as it is"},
                 {"true", true, "2E 71 enables execution", 1})},
    [CL04FL_TIMER_RESUMES] = {
        "disabled_timer", "where a timer goes on once execution is enabled again", "section 8",
        "follow the expiry reports, and do not time them",
        READINGS({"resumes", true, "a timer resumes with the time that was left"},
                 {"restarts", false, "a timer starts its period again", 1})},
    [CL04FL_SHOW_LOADS_BLOCK] = {
        "show_loads_block", "whether 2E 31 to 2E 36 make the address's block active", "section 8",
        "restart with 24 before relying on attributes again",
        READINGS({"false", false, "showing an image keeps the active block and the time left"},
                 {"true", true, "showing an image makes its block active", 1})},
    [CL04FL_ADDRESS_WRAPS] = {
        "last_address", "what lies after FFFF and before 0001", "section 8",
        "do not step past either end",
        READINGS({"wraps", true, "addresses wrap between FFFF and 0001"},
                 {"stops", false, "addresses stop at FFFF and at 0001", 1})},
    [CL04FL_BLANK_BLOCK] = {
        "blank_block", "what 2B returns for a block that is not programmed", "section 8",
        "compare the address that comes back with the one asked for",
        READINGS({"zeros", 0x00, "an unprogrammed block uploads as 00"},
                 {"ones", 0xFF, "an unprogrammed block uploads as FF", 1})},
    [CL04FL_DIM_TURNS_ON] = {
        "dim_turns_on", "whether 26 51 71 lights a dark display", "section 8",
        "send 26 51 66 first, or 26 51 69 after", .only_on_screen = true,
        READINGS({"true", true, "26 51 71 turns a dark display on"},
                 {"false", false, "26 51 71 leaves a dark display off", 1})},
    [CL04FL_TEXT_WRAPS] = {
        "text_at_edge", "what becomes of text that passes the right edge", "section 9",
        "keep text within 96 pixels", .only_on_screen = true,
        READINGS({"clipped", false, "text is clipped at the edge"},
                 {"wraps", true, "text goes on from the left edge", 1})},
    [CL04FL_RESTORES_WINDOW] = {
        "window_after_drawing", "which chip window text and rows leave behind", "section 9",
        "set the window before each run of 2F 53", .only_on_screen = true,
        READINGS({"full", true, "the controller sets the full window after drawing"},
                 {"left", false, "the controller leaves the window that it drew in", 1})},
    [CL04FL_BRIGHTNESS_WRAPS] = {
        "brightness_screen_limit", "what a press past 0 or F does on the brightness screen",
        "section 4", "set the brightness with 27 4E", .only_on_screen = true,
        READINGS({"stops", false, "the brightness stops at 0 and F"},
                 {"wraps", true, "the brightness wraps between 0 and F", 1})},
    [CL04FL_POWER_OFF_HOLD] = {
        "power_off_hold", "how long both switches must be held to turn it off", "section 10",
        "give no meaning to holding both switches",
        READINGS({"2s", SECONDS(2), "holding both switches for 2 s turns it off"},
                 {"5s", SECONDS(5), "it takes 5 s of holding both switches to turn it off", -1},
                 {"500ms", MILLISECONDS(500), "holding both switches for 0.5 s turns it off", 1})},
    [CL04FL_TIMER_BYTES] = {
        "timer_bytes", "what a switch's two bytes in 26 51 55 mean", "section 8",
        "time an expiry on a board after sending 00 05", .must_match = true,
        READINGS({"timer1_first", TIMER1_FIRST, "they are Timer1, then Timer2"},
                 {"timer2_first", TIMER2_FIRST, "they are Timer2, then Timer1, as in 2E 71"},
                 {"milliseconds", TIMER_IN_MILLISECONDS,
                  "they are milliseconds, high byte first"})},
    {0},
};
// clang-format on
