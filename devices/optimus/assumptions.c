// What the vendor's command table and its notes leave open.
#include "devices/optimus/optimus.h"

// clang-format off
const assumption_t optimus_assumptions[] = {
    [OPTIMUS_FRAME_TIMEOUT] = {
        "frame_timeout", "whether a pause drops half a frame", "note 3",
        "send each frame in one write, and wait under 100 ms after each recovery zero",
        READINGS({"none", NEVER, "half a frame waits for ever"},
                 {"100ms", MILLISECONDS(100), "a pause of 100 ms drops half a frame", 1})},
    // A host that sends zeros until a reply comes sends a few too many.
    [OPTIMUS_MOST_OVERSHOOT] = {
        "surplus_zeros", "what becomes of zeros sent after recovery was answered", "note 3",
        "wait for a reply after each zero, and stop at the first",
        READINGS({"dropped", OPTIMUS_LONGEST_OVERSHOOT,
                  "up to eight zeros before a frame are dropped"},
                 {"kept", 0, "every zero counts towards the next frame", 1})},
    [OPTIMUS_HEARS_WHILE_BUSY] = {
        "early_frames", "whether it hears while it works on a frame", "the command table",
        "read each reply before sending the next frame", .wire_timing_only = true,
        READINGS({"kept", true, "bytes sent before the last reply are kept"},
                 {"lost", false, "bytes sent before the last reply starts are lost", 1})},
    // With the frame's own 1.97 ms, the default gives the 3 pictures a second that owners measured.
    [OPTIMUS_REPLY_DELAY] = {
        "reply_delay", "how soon it replies", "the command table",
        "allow more than 10 ms for each reply", .wire_timing_only = true,
        READINGS({"1.4ms", MICROSECONDS(1400), "a reply starts 1.4 ms after its frame"},
                 {"0ms", 0, "a reply starts as its frame ends", 1,
                  "do not empty the port's input after sending"},
                 {"10ms", MILLISECONDS(10), "a reply starts 10 ms after its frame", 2})},
    [OPTIMUS_CHECKS_SUM] = {
        "wrong_checksum", "whether it carries out a frame whose checksum is wrong",
        "the table of replies", "compare each reply with the sum, and draw the key again on a miss",
        READINGS({"ignored", true, "a damaged frame is ignored"},
                 {"carried_out", false, "a damaged frame is carried out", 1})},
    [OPTIMUS_KEEPS_BUFFER] = {
        "buffer_after_show", "whether a key's buffer survives a show", "note 4",
        "send all 96 rows before each show", .only_on_screen = true,
        READINGS({"kept", true, "the buffer keeps its rows"},
                 {"lost", false, "a show leaves noise in the buffer", 1})},
    [OPTIMUS_KEY_REPEAT] = {
        "key_repeat", "how often a held key is reported", "the table of replies",
        "take a key as released only after 50 ms with no report",
        READINGS({"20ms", MILLISECONDS(20), "a held key repeats every 20 ms"},
                 {"5ms", MILLISECONDS(5), "a held key repeats every 5 ms", 1,
                  "skip any number of key reports, and do not count them"},
                 {"45ms", MILLISECONDS(45), "a held key repeats every 45 ms", 2})},
    [OPTIMUS_ID_ACK] = {
        "id_ack", "whether the usual reply comes before the ID", "note 6",
        "skip a 00 and its sum while waiting for the 02", .is_option = true,
        READINGS({"false", false, "08 is answered with the ID alone"},
                 {"true", true, "08 is answered with 00 08, then the ID", 1})},
    [OPTIMUS_KEEPS_ID] = {
        "id_without_power", "whether the ID survives a loss of power", "the command table",
        "read the ID on connecting, and set it if it is 0000",
        READINGS({"kept", true, "the ID is stored"},
                 {"lost", false, "the ID is 0000 at each power-up", 1})},
    [OPTIMUS_FIRST_BRIGHTNESS] = {
        "brightness_at_power_up", "the brightness that it starts at", "the command table",
        "set the brightness at the start", .only_on_screen = true,
        READINGS({"high", OPTIMUS_FULL_BRIGHTNESS, "it starts at brightness 60"},
                 {"middle", 40, "it starts at brightness 40", 1},
                 {"low", 20, "it starts at brightness 20", 2})},
    {0},
};
// clang-format on
