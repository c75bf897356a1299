// What a host must know of the Pictiva. The AN2356 library shares this, and nothing else.
#pragma once

// A frame is a tag, a big-endian 16-bit count and, but for a read or a mark, that many bytes.
enum {
    BRIDGE_COMMANDS = 'C',
    BRIDGE_DATA = 'D',
    BRIDGE_READ = 'R',
    BRIDGE_MARK = 'L',
    BRIDGE_HEADER_SIZE = 3,
    BRIDGE_BAUD = 1000000,
    BRIDGE_TIMEOUT_MS = 100,
};

// A mark's count. The library sends one before a frame that the note's own code may not have sent.
enum { MARK_WRITE_AFTER_READ = 1, MARK_FILL_OUTSIDE_WINDOW };

// Commands that leave the chip dark but ready, whatever it was doing. The high nibble is then the
// left pixel, the window is the panel, and the panel's greys are linear and at full brightness.
// clang-format off
#define PICTIVA_SETUP(remap, offset, width, height)                                                \
    0xAE, 0x2E, 0x23, 0x01,                               /* off, no scroll, fill rectangles */    \
    0xA0, (remap), 0xA1, 0x00, 0xA2, (offset), 0xA8, (height) - 1, 0xA4,                           \
    0xAD, 0x02, 0x86, 0x81, 0x7F,                         /* external supply, full drive */        \
    0xB8, 0x01, 0x11, 0x11, 0x11, 0x11, 0x11, 0x11, 0x11,                                          \
    0x15, 0x00, (width) / 2 - 1, 0x75, 0x00, (height) - 1
// clang-format on

#define PICTIVA_SETUP_96X48 PICTIVA_SETUP(0x02, 0x00, 96, 48)

// As many no-operations as the longest command has arguments: they end any that was left open.
#define PICTIVA_RESYNC 0xE3, 0xE3, 0xE3, 0xE3, 0xE3, 0xE3, 0xE3, 0xE3
