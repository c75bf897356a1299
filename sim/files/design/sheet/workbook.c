// Finds the worksheet with the attributes in an .xlsx workbook: the first visible one that has any.
#include <stdlib.h>
#include <string.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/files/design/sheet/worksheet.h"

typedef struct {
    package_t *package;
    links_t links;
    lookups_t lookups;
    struct {
        char *name;
        const char *part;
    } worksheets[SHEET_MAX_WORKSHEETS];
    size_t count;
    bool too_many, lost_one;
} workbook_t;

static void on_worksheet(void *context, const char *name, const char **attributes)
{
    workbook_t *book = context;
    if (strcmp(name, "calcPr") == 0) {
        const char *completed = xml_attribute(attributes, "calcCompleted");
        const char *on_saving = xml_attribute(attributes, "calcOnSave");
        book->lookups.is_uncalculated =
            xml_is_true(xml_attribute(attributes, "fullCalcOnLoad")) ||
            (*completed && !xml_is_true(completed)) ||
            (*on_saving && !xml_is_true(on_saving) &&
             strcmp(xml_attribute(attributes, "calcMode"), "manual") == 0);
    }
    if (book->too_many || strcmp(name, "sheet") != 0 ||
        strcasestr(xml_attribute(attributes, "state"), "hidden"))
        return;
    const char *part = links_find(&book->links, "worksheet", xml_attribute(attributes, "id"));
    book->lost_one |= !links_find(&book->links, NULL, xml_attribute(attributes, "id"));
    book->too_many = book->count == SHEET_MAX_WORKSHEETS;
    if (part && !book->too_many) {
        book->worksheets[book->count].name = text_copy(xml_attribute(attributes, "name"));
        xml_unescape(book->worksheets[book->count].name);
        book->worksheets[book->count++].part = part;
    }
}

static bool read_main_part(workbook_t *book, const char *part, problem_t *problem)
{
    if (!package_read_links(book->package, part, &book->links, problem) ||
        !package_read(book->package, part, &(xml_handlers_t){on_worksheet}, book, problem))
        return false;
    if (book->too_many)
        return problem_set(problem, "more than the limit of %d worksheets; remove some",
                           SHEET_MAX_WORKSHEETS);
    if (book->lost_one)
        return problem_set(problem, "the workbook has lost a worksheet; save it again, or as CSV");
    const char *strings = links_find(&book->links, "sharedStrings", NULL);
    const char *styles = links_find(&book->links, "styles", NULL);
    return (!strings || !package_has(book->package, strings) ||
            lookups_read_strings(&book->lookups, book->package, strings, problem)) &&
           (!styles || lookups_read_styles(&book->lookups, book->package, styles, problem));
}

static bool read_contents(workbook_t *book, problem_t *problem)
{
    links_t top = {0};
    bool good = !package_has(book->package, "_rels/.rels") ||
                package_read_links(book->package, "", &top, problem);
    const char *part = links_find(&top, "officeDocument", NULL);
    if (good && !part)
        good = problem_set(problem, "not an Excel workbook; save it as .xlsx or as CSV");
    else if (good)
        good = read_main_part(book, part, problem);
    links_free(&top);
    return good;
}

static sheet_t *read_attributes(const workbook_t *book, const table_t *empty, problem_t *problem)
{
    table_t chosen = *empty;
    const char *chosen_name = NULL;
    for (size_t i = 0; i < book->count; i++) {
        table_t table = *empty;
        const char *name = book->worksheets[i].name;
        if (!worksheet_read(&book->lookups, book->package, book->worksheets[i].part, &table,
                            problem)) {
            free(table.sheet);
            free(chosen.sheet);
            return NULL;
        }
        bool has_attributes = table_has_attributes(&table);
        if (!table_has_attributes(&chosen) && (has_attributes || (table.failed && !chosen_name))) {
            chosen = table;
            chosen_name = name;
            continue;
        }
        if (has_attributes)
            notice("warning: %s: worksheet \"%s\" is left out; only the first with attributes, "
                   "\"%s\", is "
                   "read",
                   empty->file, name, chosen_name);
        free(table.sheet);
    }
    sheet_t *sheet = table_finish(&chosen, problem);
    if (!sheet && chosen_name && book->count > 1)
        problem_prefix(problem, "worksheet \"%.64s\", ", chosen_name);
    return sheet;
}

sheet_t *workbook_parse(const table_t *empty, const uint8_t *data, size_t size, problem_t *problem)
{
    workbook_t book = {package_open(data, size, problem)};
    sheet_t *sheet = NULL;
    if (book.package && read_contents(&book, problem))
        sheet = read_attributes(&book, empty, problem);
    for (size_t i = 0; i < book.count; i++)
        free(book.worksheets[i].name);
    lookups_free(&book.lookups);
    links_free(&book.links);
    package_close(book.package);
    return sheet;
}
