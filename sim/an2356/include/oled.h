/* The graphics library of Cypress application note AN2356, for a PC: it draws on the 96x48 Pictiva
 * of a running oledsim.
 *
 * The origin is the lower left. X counts pairs of pixels (0 to 47) and Y counts rows (0 to 47).
 * A colour is a grey level, 0 to 15; its high nibble is ignored.
 *
 * The first call opens the port: $AN2356_PORT (a path, or a device's id), else the Pictiva that
 * "oledsim exec" or a spawn step passed on, else the one in the running simulator. If there is
 * none, or it goes away, the program ends with a message and status 2. Use one thread.
 */
#ifndef AN2356_OLED_H
#define AN2356_OLED_H

#include "m8c.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Sets the chip up, clears the panel and lights it. The window is then the whole panel. */
void oledStart(void);

/* Turn the bus round. The other functions do so by themselves. */
void oledWriteMode(void);
void oledReadMode(void);

/* Writes a command byte straight after oledWriteCmd, and a data byte otherwise. */
void oledSendByte(BYTE bX);

/* One bus read. The first after any write is a dummy. */
BYTE oledReadByte(void);

void oledWriteCmd(BYTE bX);
void oledWriteData(BYTE bX);

/* Buf is a big-endian count and that many bytes: data if the count has 8000h set, else commands. */
void oledWriteROMBuf(const BYTE *Buf);

/* Buf is three such buffers: columns, rows and pixels. "oledsim convert --sprite" makes one. */
void oledWriteROMSprite(const BYTE *Buf);

/* Confines data to a window, from its lower-left corner to its upper-right one, both included. */
void SetWindow(BYTE xs, BYTE ys, BYTE xe, BYTE ye);

/* Fills dx pairs of pixels by dy rows. */
void oledCLSWindow(BYTE x, BYTE y, BYTE dx, BYTE dy, BYTE color);

/* Draw text from its lower-left corner: in cells of 6x8 pixels, or of 8x16 if xs has 80h set.
 * The cells' background becomes black, except with colour 0, which leaves it as it is. */
void oledString(BYTE xs, BYTE ys, BYTE color, char *text);
void oledConstString(BYTE xs, BYTE ys, BYTE color, const char *text);

/* Not in the note, where one edits small_font.h and big_font.h. Each font has the 96 symbols from
 * 20h to 7Fh, as "oledsim convert --font" makes them; a null pointer is the built-in font. */
void oledSetFonts(const BYTE *small, const BYTE *large);

#ifdef __cplusplus
}
#endif

#endif
