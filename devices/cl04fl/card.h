// What an IS-CL04FL keeps on its microSD. A record's index is its address.
#pragma once

enum {
    CARD_AREA_IMAGES = 1, // addresses 0001 to FFFF, in PIXELS_BGR565
    CARD_AREA_BLOCKS = 2, // attribute blocks as the manual lays them out; 0000 is the set-up data

    CARD_IMAGE_WIDTH = 96,
    CARD_IMAGE_HEIGHT = 64,
    CARD_IMAGE_SIZE = CARD_IMAGE_WIDTH * CARD_IMAGE_HEIGHT * 2,
    CARD_BLOCK_SIZE = 8,
    CARD_LAST_ADDRESS = 0xFFFF,
};
