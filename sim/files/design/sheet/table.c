#include "sim/files/design/sheet/table.h"

#include <stdlib.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"

void table_add_row(table_t *table, const row_t *row, uint32_t number)
{
    if (row_is_header(row)) {
        if (!table->has_header) {
            free(table->sheet);
            *table = (table_t){.file = table->file, .names = table->names, .has_header = true};
        }
        return;
    }
    // Titles and column headings need no semicolon, and above the header they may be starred.
    bool is_title = !table->has_command && row_is_prose(row) &&
                    !(table->has_header && row_is_starred(row) && !row->follows_note);
    table->has_command |= row_is_command(row) && !is_title;
    if (table->failed || row_is_blank(row) ||
        (is_title && (!table->has_header || table->has_stray_row)))
        return;
    uint16_t address;
    sheet_block_t block = {.present = true, .row = number};
    if (!table_read_block(table, row, number, &address, block.bytes)) {
        table->has_stray_row = is_title;
        table->failed = !is_title;
        return;
    }
    if (!table->sheet)
        table->sheet = allocate(1, sizeof *table->sheet);
    block.replaced_row = table->sheet->blocks[address].row;
    block.has_many_rows = table->sheet->blocks[address].replaced_row != 0;
    table->sheet->blocks[address] = block;
}

bool table_has_attributes(const table_t *table)
{
    return table->has_header || table->has_command;
}

sheet_t *table_finish(table_t *table, problem_t *problem)
{
    table->failed |= table->has_stray_row && !table->has_command;
    if (!table->failed && *table->first_doubt.text)
        notice("warning: %s: %s", table->file, table->first_doubt.text);
    if (!table->failed && table_has_attributes(table))
        return table->sheet ? table->sheet : allocate(1, sizeof *table->sheet);
    if (table->failed)
        *problem = table->first_problem;
    else
        problem_set(problem, "no attribute rows found; they read like "
                             "*, V, 0001, 0000, 0000, 0002, 1F, 1F, one value to a cell");
    free(table->sheet);
    return NULL;
}
