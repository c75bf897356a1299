#include "sim/base/kept.h"

#include <inttypes.h>
#include <string.h>

enum { MOST_KEPT = 8 << 20 };

void kept_trim(kept_t *kept)
{
    for (; kept->text.size > MOST_KEPT; kept->lines_dropped++)
        buffer_consume(&kept->text, strcspn(buffer_text(&kept->text), "\n") + 1);
}

void kept_append_to(const kept_t *kept, buffer_t *out)
{
    if (kept->lines_dropped > 0)
        buffer_printf(out, "(%" PRIu64 " earlier lines are left out)\n", kept->lines_dropped);
    buffer_append(out, kept->text.data, kept->text.size);
}
