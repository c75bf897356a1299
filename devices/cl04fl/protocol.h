// The bytes that an IS-CL04FL sends, and the times that its host must allow for.
#pragma once

#include "devices/host.h"

enum { LEFT, RIGHT, SIDES };

enum {
    REPLY_ACCEPTED = 0x61,
    REPLY_TIMED_OUT = 0x6C,
    REPLY_ERROR = 0x6E,
    REPLY_DONE = 0x79,

    REPORT_READY = 0x11,
    REPORT_CARD_FAILED = 0x6F,

    // The left switch's. The right switch's are one more.
    REPORT_PRESS = 0x81,
    REPORT_TIMER = 0x83,
    REPORT_RELEASE = 0xB1,
    REPORT_ADDRESS = 0xFD, // two bytes of address follow
};

#define BYTE_TIMEOUT MILLISECONDS(64)
#define BRIGHTNESS_SCREEN_TIME MILLISECONDS(2600)
#define IMAGE_STORE_TIME MILLISECONDS(400)

extern const host_protocol_t cl04fl_host;

void cl04fl_write_hex(const uint8_t *bytes, size_t size, uint8_t *digits);
