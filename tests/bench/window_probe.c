// window_probe PORT X Y COUNT: sends a CY-7151 node at address 1 red and blue pictures in turn,
// and prints for each the seconds from its last byte until the display shows it at X, Y.
#include <X11/Xlib.h>
#include <X11/Xutil.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/process/wall_clock.h"

enum { HEADER_SIZE = 9, PACKET_SIZE = HEADER_SIZE + 96 * 64 * 2 };

static unsigned long pixel_at(Display *display, int x, int y)
{
    XImage *image = XGetImage(display, DefaultRootWindow(display), x, y, 1, 1, AllPlanes, ZPixmap);
    unsigned long pixel = XGetPixel(image, 0, 0) & 0xFFFFFF;
    XDestroyImage(image);
    return pixel;
}

int main(int argc, char **argv)
{
    Display *display = argc == 5 ? XOpenDisplay(NULL) : NULL;
    int port = display ? open(argv[1], O_RDWR | O_NOCTTY) : -1;
    if (port < 0)
        return EXIT_FAILURE;
    int x = atoi(argv[2]), y = atoi(argv[3]);
    static uint8_t packet[PACKET_SIZE] = "\x1B\x01\xFEG3000S";
    for (int round = 0; round < atoi(argv[4]); round++) {
        bool red = round % 2 == 0;
        for (size_t at = HEADER_SIZE; at < PACKET_SIZE; at += 2)
            memcpy(packet + at, red ? (uint8_t[]){0xF8, 0} : (uint8_t[]){0, 0x1F}, 2);
        if (write(port, packet, PACKET_SIZE - 1) != PACKET_SIZE - 1)
            return EXIT_FAILURE;
        usleep(20000 + (unsigned)round * 397 % 17000); // lands anywhere in the window's frame
        nanos_t start = wall_now();
        if (write(port, packet + PACKET_SIZE - 1, 1) != 1)
            return EXIT_FAILURE;
        while (pixel_at(display, x, y) != (red ? 0xFF0000 : 0x0000FF)) {
            if (wall_now() - start > SECONDS(5))
                return EXIT_FAILURE;
            usleep(250);
        }
        printf("%.6f\n", (double)(wall_now() - start) / 1e9);
    }
    return 0;
}
