// A card as a table, one address a line.
#include "sim/base/process/terminal.h"
#include "sim/base/text.h"
#include "sim/files/design/card/card.h"

static void list_setup(const sheet_t *sheet, FILE *out)
{
    fprintf(out, "%s: left starts at %04X, right at %04X",
            blocks_have_setup(sheet) ? "set-up" : "no set-up", blocks_start_address(sheet, 0),
            blocks_start_address(sheet, 1));
    if (blocks_have_setup(sheet))
        fprintf(out, ", flags %02X %02X", sheet->blocks[0].bytes[1], sheet->blocks[0].bytes[6]);
    fputc('\n', out);
}

static void list_address(const card_t *card, unsigned address, FILE *out)
{
    block_t block = blocks_get(card->sheet, address);
    const uint8_t *bytes = card->sheet->blocks[address].bytes;
    char fields[64] = "-     -     -     -", period[16] = "-";
    if (block.present)
        snprintf(fields, sizeof fields, "%04X  %04X  %04X  %02X %02X", block.targets[0],
                 block.targets[1], block.loop_end, bytes[6], bytes[7]);
    if (block.period_ms)
        snprintf(period, sizeof period, "%ums", block.period_ms);
    buffer_t source = {0};
    card_append_source(card, address, &source);
    if (source.size == 0)
        buffer_append_text(&source, card->images[address] ? "stored" : "-");
    text_print(out, "%04X     %-24s  %-7s  %s\n", address, fields, period, buffer_text(&source));
    buffer_free(&source);
}

void card_list(const card_t *card, FILE *out)
{
    list_setup(card->sheet, out);
    if (card->image_count + card->block_count > 0)
        fputs("ADDRESS  SW1   SW2   END   TIMERS  PERIOD   IMAGE\n", out);
    for (unsigned address = 1; address <= CARD_LAST_ADDRESS; address++) {
        if (card->images[address] || card->sheet->blocks[address].present)
            list_address(card, address, out);
    }
}
