// How each cell style shows a number. It is the only trace of what was typed: Excel stores 1E03
// as 1000, and gives the cell a scientific format.
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/files/design/sheet/worksheet.h"

enum { FORMAT_ID_COUNT = 1 << 16 };

typedef struct {
    buffer_t *looks;
    uint8_t by_format[FORMAT_ID_COUNT];
    bool in_formats, in_cell_styles;
} styles_t;

// The formats that a workbook uses by number without defining them (ECMA-376, 18.8.30).
static void set_built_in_formats(uint8_t *by_format)
{
    static const struct {
        size_t first, last;
        number_look_t look;
    } ranges[] = {{9, 10, NUMBER_PERCENT}, {11, 11, NUMBER_EXPONENT}, {14, 22, NUMBER_DATE},
                  {27, 36, NUMBER_DATE},   {45, 47, NUMBER_DATE},     {48, 48, NUMBER_EXPONENT},
                  {50, 58, NUMBER_DATE}};
    for (size_t i = 0; i < COUNT_OF(ranges); i++)
        memset(by_format + ranges[i].first, (int)ranges[i].look,
               ranges[i].last - ranges[i].first + 1);
}

static number_look_t look_of_code(const char *code)
{
    for (const char *at = code; at && *at; at = at ? at + 1 : NULL) {
        if (*at == '"' || *at == '[') // literal text, a colour or a locale
            at = strchr(at + 1, *at == '"' ? '"' : ']');
        else if (strchr("\\_*", *at) && at[1])
            at++;
        else if (strchr("Ee", *at) && (at[1] == '+' || at[1] == '-'))
            return NUMBER_EXPONENT;
        else if (strchr("DMYHdmyh", *at))
            return NUMBER_DATE;
        else if (*at == '%')
            return NUMBER_PERCENT;
    }
    return NUMBER_PLAIN;
}

static void on_start(void *context, const char *name, const char **attributes)
{
    styles_t *styles = context;
    size_t format = strtoul(xml_attribute(attributes, "numFmtId"), NULL, 10) % FORMAT_ID_COUNT;
    if (strcmp(name, "numFmts") == 0)
        styles->in_formats = true;
    else if (strcmp(name, "cellXfs") == 0)
        styles->in_cell_styles = true;
    else if (styles->in_formats && strcmp(name, "numFmt") == 0)
        styles->by_format[format] = (uint8_t)look_of_code(xml_attribute(attributes, "formatCode"));
    else if (styles->in_cell_styles && strcmp(name, "xf") == 0)
        buffer_append(styles->looks, &styles->by_format[format], 1);
}

static void on_end(void *context, const char *name)
{
    styles_t *styles = context;
    if (strcmp(name, "numFmts") == 0 || strcmp(name, "cellXfs") == 0)
        styles->in_formats = styles->in_cell_styles = false;
}

bool lookups_read_styles(lookups_t *lookups, package_t *package, const char *part,
                         problem_t *problem)
{
    styles_t *styles = allocate(1, sizeof *styles);
    styles->looks = &lookups->looks;
    set_built_in_formats(styles->by_format);
    bool good = package_read(package, part, &(xml_handlers_t){on_start, on_end}, styles, problem);
    free(styles);
    return good;
}
