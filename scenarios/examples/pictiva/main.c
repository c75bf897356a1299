// Application code as it would be written for the PSoC: a sprite, and text in both fonts.
//
//     cc main.c compass.c $(pkg-config --cflags --libs an2356) -o compass
//     oledsim exec pictiva -- ./compass
#include <m8c.h>

#include "PSoCAPI.h"
#include "oled.h"

#define LARGE 0x80

// Made by: oledsim convert compass.png compass.c --at 1,14
extern const BYTE compass[];

static void show_heading(WORD degrees)
{
    char text[] = "000";
    text[0] = (char)('0' + degrees / 100);
    text[1] = (char)('0' + degrees / 10 % 10);
    text[2] = (char)('0' + degrees % 10);
    oledString(LARGE | 20, 18, 15, text);
}

void main(void)
{
    oledStart();
    oledWriteROMSprite(compass);
    oledConstString(20, 37, 8, "Heading");
    show_heading(35);
    oledConstString(LARGE | 35, 18, 10, "NE");

    // Dark text on a dim bar.
    oledCLSWindow(0, 0, 48, 10, 6);
    oledConstString(3, 1, 0, "AN2356 on a PC");
}
