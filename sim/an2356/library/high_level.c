// The note's Table 2. It invites users to rewrite these, so theirs take precedence.
#include <stdbool.h>
#include <string.h>

#include "devices/pictiva/protocol.h"
#include "sim/an2356/include/big_font.h"
#include "sim/an2356/include/oled.h"
#include "sim/an2356/include/small_font.h"
#include "sim/an2356/library/link.h"
#include "sim/an2356/symbol.h"

#define REPLACEABLE __attribute__((weak))

enum { RAM_COLUMNS = 64, RAM_ROWS = 80, LARGE_FONT_FLAG = 0x80 };

static const BYTE *small_symbols = small_font, *large_symbols = big_font;

// A part of the chip's RAM, and a row-by-row copy of it.
typedef struct {
    int x, y, columns, rows;
    BYTE dummy_and_cells[1 + RAM_COLUMNS * RAM_ROWS];
} patch_t;

void oledSetFonts(const BYTE *small, const BYTE *large)
{
    small_symbols = small ? small : small_font;
    large_symbols = large ? large : big_font;
}

REPLACEABLE void SetWindow(BYTE xs, BYTE ys, BYTE xe, BYTE ye)
{
    an2356_window = (an2356_window_t){true, xs, ys, xe, ye};
    oledWriteROMBuf((const BYTE[]){0x00, 0x06, 0x15, xs, xe, 0x75, ys, ye});
}

// Cuts off what passes the RAM's edges. Returns the number of cells left.
static size_t clip(patch_t *patch)
{
    if (patch->columns > RAM_COLUMNS - patch->x)
        patch->columns = RAM_COLUMNS - patch->x;
    if (patch->rows > RAM_ROWS - patch->y)
        patch->rows = RAM_ROWS - patch->y;
    return patch->columns > 0 && patch->rows > 0 ? (size_t)(patch->columns * patch->rows) : 0;
}

static void select_patch(const patch_t *patch)
{
    an2356_window_t programs_own = an2356_window;
    oledWriteMode();
    SetWindow((BYTE)patch->x, (BYTE)patch->y, (BYTE)(patch->x + patch->columns - 1),
              (BYTE)(patch->y + patch->rows - 1));
    an2356_window = programs_own;
}

static void write_patch(const patch_t *patch, size_t size)
{
    select_patch(patch);
    oledWriteMode();
    an2356_write(BRIDGE_DATA, patch->dummy_and_cells + 1, size);
}

// Fills the part that lies in the program's window. False if that is not all of it.
static bool fill_within_window(const patch_t *whole)
{
    const an2356_window_t *window = &an2356_window;
    int right = whole->x + whole->columns - 1, top = whole->y + whole->rows - 1;
    patch_t part = *whole;
    if (window->is_set) {
        part.x = whole->x > window->xs ? whole->x : window->xs;
        part.y = whole->y > window->ys ? whole->y : window->ys;
        part.columns = (right < window->xe ? right : window->xe) - part.x + 1;
        part.rows = (top < window->ye ? top : window->ye) - part.y + 1;
    }
    size_t size = clip(&part);
    if (size > 0)
        write_patch(&part, size);
    return part.columns == whole->columns && part.rows == whole->rows;
}

REPLACEABLE void oledCLSWindow(BYTE x, BYTE y, BYTE dx, BYTE dy, BYTE color)
{
    patch_t patch = {x, y, dx, dy, {0}};
    size_t size = clip(&patch);
    memset(patch.dummy_and_cells + 1, (color & 0x0F) * 0x11, size);
    if (size == 0 || fill_within_window(&patch))
        return;
    select_patch(&patch);
    an2356_mark(MARK_FILL_OUTSIDE_WINDOW);
    an2356_write(BRIDGE_DATA, patch.dummy_and_cells + 1, size);
}

// `x` and `y` count pixels from the text's lower left.
static bool text_pixel(symbol_shape_t shape, const BYTE *symbols, const char *text, int x, int y)
{
    int index = (unsigned char)text[x / (shape.columns + 1)] - SYMBOL_FIRST;
    return index >= 0 && index < SYMBOL_COUNT &&
           symbol_pixel(shape, symbols + (size_t)index * symbol_size(shape),
                        x % (shape.columns + 1), shape.height - 1 - y);
}

static void draw_text(BYTE xs, BYTE ys, int level, const char *text)
{
    bool large = xs & LARGE_FONT_FLAG;
    symbol_shape_t shape = large ? SYMBOL_LARGE : SYMBOL_SMALL;
    int columns = (int)strnlen(text, RAM_COLUMNS) * (shape.columns + 1) / 2;
    patch_t patch = {xs & ~LARGE_FONT_FLAG, ys, columns, shape.height, {0}};
    size_t size = clip(&patch);
    if (size == 0)
        return;
    if (level == 0) {
        select_patch(&patch);
        an2356_read(patch.dummy_and_cells, 1 + size);
    }
    for (int y = 0; y < patch.rows; y++) {
        for (int x = 0; x < patch.columns * 2; x++) {
            BYTE *cell = &patch.dummy_and_cells[1 + y * patch.columns + x / 2];
            int shift = x % 2 ? 0 : 4;
            if (text_pixel(shape, large ? large_symbols : small_symbols, text, x, y))
                *cell = (BYTE)((*cell & ~(0x0F << shift)) | level << shift);
        }
    }
    write_patch(&patch, size);
}

REPLACEABLE void oledString(BYTE xs, BYTE ys, BYTE color, char *text)
{
    draw_text(xs, ys, color & 0x0F, text);
}

REPLACEABLE void oledConstString(BYTE xs, BYTE ys, BYTE color, const char *text)
{
    draw_text(xs, ys, color & 0x0F, text);
}
