// What the simulator and the preloaded library tell each other about a port.
//
// A pty forgets parity and character size, and has no modem lines. The notes ride in fields that
// it keeps and that mean nothing on a serial port, so every process that has the port sees them.
#pragma once

// In the two unused control characters at the end of the kernel's termios.
enum {
    FRAMING_MARK_SLOT = 17,
    FRAMING_MARK = 0xA5, // the next slot holds a note
    FRAMING_SLOT = 18,
    FRAMING_MISSING_BITS = 0x03, // eight less the character size
    FRAMING_PARITY = 0x04,
};

// In the window size's ws_ypixel.
enum {
    NOTE_MARK_BITS = 0xFF00,
    NOTE_MARK = 0xED00, // this pty is a simulator's port
    NOTE_DTR_OFF = 0x01,
    NOTE_RTS_OFF = 0x02,
    NOTE_CUSTOM_SPEED = 0x04, // 38400 baud stands for ADAPTER_BAUD_BASE over ws_xpixel

    // The library sets a request, touches the pty's times to wake the simulator, and waits for
    // the simulator to clear it.
    REQUEST_FRESH = 0x10, // I have just opened the port: clear what the last host left
    REQUEST_READ = 0x20,  // take what I have written so far
    REQUEST_DRAIN = 0x40, // the same, and let it cross the line
    REQUEST_BITS = 0x70,
};

enum { ADAPTER_BAUD_BASE = 24000000 }; // an FT232R's
