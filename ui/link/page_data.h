// The data inside a shared page. One build makes both the data and the engine that reads it, so
// the form may change freely.
//
// A word is 4 bytes, the lowest first. A block is a word that gives its size, and then its bytes.
// The page holds, as base64 of gzip, three blocks: the artwork as JSON (see ui/artwork.h), the
// engine, and the rig. The rig is:
//
//   words    whether timing is `wire`; the seed's low and high halves; the number of devices
//   blocks   for each device: its type, its id and its config
//   items    each a word from the list below, a device's index, two more words and a block
#pragma once

typedef enum {
    ITEM_RECORD,   // area, index; the record, for its store
    ITEM_POWER_ON, // nothing more
    ITEM_PICTURE,  // screen; RGB, which is placed on the screen
    ITEM_DECK,     // a flat deck, which is played from then on
} page_item_t;
