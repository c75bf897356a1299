// The note's Table 1.
#include "devices/pictiva/protocol.h"
#include "sim/an2356/include/oled.h"
#include "sim/an2356/library/link.h"

enum { DATA_FLAG = 0x80, BUFFERS_IN_A_SPRITE = 3 };

// Stands for the bus's D/C line, which rests at "data".
static uint8_t next_tag = BRIDGE_DATA;
static bool is_reading;

an2356_window_t an2356_window;

static void write_bytes(uint8_t tag, const uint8_t *bytes, size_t count)
{
    if (is_reading)
        an2356_mark(MARK_WRITE_AFTER_READ);
    an2356_write(tag, bytes, count);
}

void oledStart(void)
{
    static const uint8_t start[] = {
        PICTIVA_RESYNC, PICTIVA_SETUP_96X48, 0x24, 0x00, 0x00, 0x3F, 0x4F, 0x00, // clear the RAM
        0xAF,
    };
    an2356_window.is_set = false;
    oledWriteMode();
    an2356_write(BRIDGE_COMMANDS, start, sizeof start);
}

void oledWriteMode(void)
{
    is_reading = false;
    next_tag = BRIDGE_DATA;
}

void oledReadMode(void)
{
    is_reading = true;
    next_tag = BRIDGE_DATA;
}

void oledSendByte(BYTE bX)
{
    write_bytes(next_tag, &bX, 1);
}

BYTE oledReadByte(void)
{
    BYTE byte = 0;
    oledReadMode();
    an2356_read(&byte, 1);
    return byte;
}

void oledWriteCmd(BYTE bX)
{
    next_tag = BRIDGE_COMMANDS;
    oledSendByte(bX);
}

void oledWriteData(BYTE bX)
{
    next_tag = BRIDGE_DATA;
    oledSendByte(bX);
}

// Returns what follows the buffer.
static const BYTE *write_buffer(const BYTE *buffer)
{
    size_t count = (size_t)(buffer[0] & ~DATA_FLAG) << 8 | buffer[1];
    next_tag = BRIDGE_DATA;
    write_bytes(buffer[0] & DATA_FLAG ? BRIDGE_DATA : BRIDGE_COMMANDS, buffer + 2, count);
    return buffer + 2 + count;
}

void oledWriteROMBuf(const BYTE *Buf)
{
    write_buffer(Buf);
}

void oledWriteROMSprite(const BYTE *Buf)
{
    for (int i = 0; i < BUFFERS_IN_A_SPRITE; i++)
        Buf = write_buffer(Buf);
}
