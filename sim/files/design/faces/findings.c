#include "sim/files/design/faces/findings.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/base/text.h"

size_t findings_kept(const findings_t *findings)
{
    return findings->count < FINDINGS_KEPT ? findings->count : FINDINGS_KEPT;
}

void findings_add(findings_t *findings, const char *code, const cJSON *place, const char *format,
                  ...)
{
    for (size_t i = 0; i < findings_kept(findings); i++) {
        if (findings->kept[i].place == place && strcmp(findings->kept[i].code, code) == 0)
            return;
    }
    if (findings->count++ >= FINDINGS_KEPT)
        return;
    problem_t text;
    va_list arguments;
    va_start(arguments, format);
    problem_vset(&text, format, arguments);
    va_end(arguments);
    json_blame(findings->json, place, &text);
    buffer_t line = {0};
    text_append_name(&line, text.text);
    findings->kept[findings->count - 1] = (finding_t){code, place, text_copy(buffer_text(&line))};
    buffer_free(&line);
}

void findings_warn(const findings_t *findings)
{
    enum { SHOWN = 10 };
    for (size_t i = 0; i < findings->count && i < SHOWN; i++)
        notice("warning: %s: %s", findings->kept[i].code, findings->kept[i].text);
    if (findings->count > SHOWN)
        notice("warning: %s has %zu more findings; see them with oledsim card check",
               findings->json->name, findings->count - SHOWN);
}

void findings_free(findings_t *findings)
{
    for (size_t i = 0; i < findings_kept(findings); i++)
        free(findings->kept[i].text);
}
