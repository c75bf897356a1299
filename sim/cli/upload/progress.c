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

static void append_bar(buffer_t *line, size_t done, size_t total)
{
    buffer_append_text(line, "[");
    for (size_t i = 0; i < BAR_WIDTH; i++)
        buffer_append_text(line, i < done * BAR_WIDTH / total ? "#" : "-");
    buffer_append_text(line, "] ");
}

// A line that wrapped could not be drawn over. The cut falls between UTF-8 characters.
static void draw_over(const buffer_t *line, size_t columns)
{
    size_t length = min_size(line->size, columns - 1);
    while ((line->data[length] & 0xC0) == 0x80)
        length--;
    fprintf(stderr, "\r%.*s\033[K", (int)length, buffer_text(line));
}

void progress_draw(nanos_t started, size_t done, size_t total, const char *label)
{
    size_t columns = terminal_columns();
    if (total == 0)
        return;
    // A log gets one line for each percent at most.
    if (columns == 0 && done > 0 && done * 100 / total == (done - 1) * 100 / total)
        return;
    buffer_t line = {0};
    if (columns > 0)
        append_bar(&line, done, total);
    buffer_printf(&line, "%3zu%%  %zu/%zu  ", done * 100 / total, done, total);
    if (done > 0 && done < total) {
        size_t seconds = (wall_now() - started) / done * (total - done) / SECONDS(1) + 1;
        buffer_printf(&line, "%zu:%02zu left  ", seconds / 60, seconds % 60);
    }
    text_append_name(&line, label);
    if (columns > 0)
        draw_over(&line, columns);
    else
        fprintf(stderr, "%s\n", buffer_text(&line));
    buffer_free(&line);
}
