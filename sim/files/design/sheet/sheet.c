#include "sim/files/design/sheet/sheet.h"

#include <string.h>

#include "sim/files/design/sheet/table.h"
#include "sim/files/disk/files.h"

sheet_t *sheet_parse(const char *name, const uint8_t *data, size_t size,
                     const picture_names_t *names, problem_t *problem)
{
    const table_t empty = {.file = name, .names = names ? names : &(picture_names_t){0}};
    sheet_t *sheet = NULL;
    if (size >= 4 && memcmp(data, "PK\x03\x04", 4) == 0)
        sheet = workbook_parse(&empty, data, size, problem);
    else if (size >= 4 && memcmp(data, "\xD0\xCF\x11\xE0", 4) == 0)
        problem_set(problem, "this is an Excel 97-2003 workbook, or one with a password; save it "
                             "as .xlsx with no password, or as CSV");
    else
        sheet = delimited_parse(&empty, data, size, problem);
    if (!sheet)
        problem_prefix(problem, "%s: ", name);
    return sheet;
}

sheet_t *sheet_load(const char *path, const picture_names_t *names, problem_t *problem)
{
    buffer_t file = {0};
    sheet_t *sheet = NULL;
    if (file_read(path, SHEET_MAX_FILE_SIZE, &file, problem))
        sheet = sheet_parse(path, file.data, file.size, names, problem);
    buffer_free(&file);
    return sheet;
}

bool sheet_is_in_text_file(const char *path)
{
    buffer_t file = {0};
    problem_t ignored;
    bool is_sheet = !file_read(path, SHEET_MAX_FILE_SIZE, &file, &ignored) ||
                    delimited_has_attributes(file.data, file.size);
    buffer_free(&file);
    return is_sheet;
}
