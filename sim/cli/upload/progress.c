#include "sim/cli/upload/progress.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "sim/base/process/wall_clock.h"
#include "sim/base/text.h"

enum { BAR_WIDTH = 24, USUAL_COLUMNS = 80 };

// 0 where no bar can be drawn.
static size_t terminal_columns(void)
{
    const char *kind = getenv("TERM");
    struct winsize size = {0};
    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0 || (kind && strcmp(kind, "dumb") == 0))
        return 0;
    return size.ws_col > 0 ? size.ws_col : USUAL_COLUMNS;
}

void progress_erase(void)
{
    if (terminal_columns() > 0)
        fputs("\r\033[K", stderr);
}

void progress_draw(nanos_t started, size_t done, size_t total, const char *label)
{
    size_t columns = terminal_columns();
    if (columns == 0 || total == 0)
        return;
    buffer_t line = {0};
    buffer_append_text(&line, "[");
    for (size_t i = 0; i < BAR_WIDTH; i++)
        buffer_append_text(&line, i < done * BAR_WIDTH / total ? "#" : "-");
    buffer_printf(&line, "] %3zu%%  %zu/%zu  ", done * 100 / total, done, total);
    if (done > 0 && done < total) {
        size_t seconds = (wall_now() - started) / done * (total - done) / SECONDS(1) + 1;
        buffer_printf(&line, "%zu:%02zu left  ", seconds / 60, seconds % 60);
    }
    text_append_name(&line, label);

    // A line that wrapped could not be drawn over. The cut falls between UTF-8 characters.
    size_t length = earlier(line.size, columns - 1);
    while ((line.data[length] & 0xC0) == 0x80)
        length--;
    fprintf(stderr, "\r%.*s\033[K", (int)length, buffer_text(&line));
    buffer_free(&line);
}
