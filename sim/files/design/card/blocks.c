#include "sim/files/design/card/blocks.h"

static unsigned address_at(const uint8_t *bytes)
{
    return (unsigned)(bytes[0] << 8 | bytes[1]);
}

block_t blocks_get(const sheet_t *sheet, unsigned address)
{
    const uint8_t *bytes = sheet->blocks[address].bytes;
    if (address == 0 || !sheet->blocks[address].present)
        return (block_t){0};
    return (block_t){true,
                     {address_at(bytes), address_at(bytes + 2)},
                     address_at(bytes + 4),
                     bytes[6] * (bytes[7] ? bytes[7] : 256U)};
}

bool blocks_have_setup(const sheet_t *sheet)
{
    return sheet->blocks[0].present && sheet->blocks[0].bytes[0] == SHEET_SETUP_MARK;
}

unsigned blocks_start_address(const sheet_t *sheet, int side)
{
    unsigned chosen = address_at(sheet->blocks[0].bytes + 2 + 2 * side);
    if (blocks_have_setup(sheet) && chosen != 0)
        return chosen;
    return side == 0 ? DEFAULT_LEFT_START : DEFAULT_RIGHT_START;
}

const char *side_name(int side)
{
    return side == 0 ? "left" : "right";
}
