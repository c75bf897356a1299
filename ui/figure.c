#include "ui/figure.h"

// In points.
enum { CAPTION_MIN_WIDTH = 224, CAPTION_GAP = 6, LABEL_HEIGHT = 19 };

// Enough to leave a usual port's path whole.
static int caption_rows(double width)
{
    if (width < 340)
        return 3;
    return width < 860 ? 2 : 1;
}

// Rows of equal height look best, so the true height gives way to them where that cannot be seen.
static int screen_height(const screen_t *screen, int scale)
{
    double row = (double)scale * screen->pixel_height_um / screen->pixel_width_um;
    bool nearly_whole = fabs(round(row) - row) <= 0.03 * row;
    return (int)lround(screen->height * (nearly_whole ? round(row) : row));
}

int figure_label_height(int scale, double zoom)
{
    return larger(9 * scale, zoomed(zoom, LABEL_HEIGHT));
}

// How a housing spaces its keys.
typedef struct {
    int side, top, label; // around each key, within its mount
    int gap;              // between mounts
    int end;              // beside the first and last
} spacing_t;

static spacing_t spacing_for(housing_t housing, int scale, double zoom)
{
    int label = figure_label_height(scale, zoom);
    if (housing == HOUSING_MODULES)
        return (spacing_t){4 * scale + 1, 4 * scale + 1, label, 4 * scale + 4, 0};
    return (spacing_t){2 * scale, 6 * scale, label, 0, 5 * scale};
}

static box_t key_size(const screen_t *screen, int scale)
{
    int border = 2 * (KEY_SOCKET + KEY_RIM) * scale;
    return (box_t){.w = screen->width * scale + border,
                   .h = screen_height(screen, scale) + border +
                        (screen->has_key ? KEY_WALL * scale : 0)};
}

static key_grid_t grid_of(const unit_spec_t *spec, int most_columns)
{
    if (spec->grid.rows > 0)
        return spec->grid;
    int count = larger(1, spec->screen_count);
    int rows = spec->desc->housing == HOUSING_MODULES ? (count - 1) / most_columns + 1 : 1;
    key_grid_t grid = {.columns = (count - 1) / rows + 1};
    grid.rows = (count - 1) / grid.columns + 1;
    for (int i = 0; i < count; i++)
        grid.cells[i] = (key_cell_t){i / grid.columns, i % grid.columns};
    return grid;
}

// Where each row or column starts, and after them where one more would. An empty one is as large
// as the largest.
static void line_up(int *sizes, int count, int start, int gap, int *starts)
{
    int largest = 0;
    for (int i = 0; i < count; i++)
        largest = larger(largest, sizes[i]);
    starts[0] = start;
    for (int i = 0; i < count; i++) {
        sizes[i] = sizes[i] ? sizes[i] : largest;
        starts[i + 1] = starts[i] + sizes[i] + gap;
    }
}

// Gives each mount its cell of the grid, and sets the housing's size.
static void place_mounts(figure_t *figure, const unit_spec_t *spec, int scale,
                         const key_grid_t *grid, const spacing_t *spacing)
{
    int widths[KEY_GRID_LIMIT] = {0}, heights[KEY_GRID_LIMIT] = {0};
    for (int i = 0; i < spec->screen_count; i++) {
        box_t key = key_size(&spec->screens[i], scale);
        key_cell_t cell = grid->cells[i];
        widths[cell.column] = larger(widths[cell.column], key.w + 2 * spacing->side);
        heights[cell.row] = larger(heights[cell.row], key.h + spacing->top + spacing->label);
    }
    bool has_trunk = spec->desc->housing == HOUSING_MODULES && grid->rows > 1;
    int xs[KEY_GRID_LIMIT + 1] = {0}, ys[KEY_GRID_LIMIT + 1] = {0};
    line_up(widths, grid->columns, has_trunk ? BUS_TRUNK * scale : spacing->end, spacing->gap, xs);
    line_up(heights, grid->rows, 0, spacing->gap, ys);
    for (int i = 0; i < spec->screen_count; i++) {
        key_cell_t cell = grid->cells[i];
        figure->places[i].mount =
            (box_t){xs[cell.column], ys[cell.row], widths[cell.column], heights[cell.row]};
    }
    figure->housing.w = xs[grid->columns] - spacing->gap + spacing->end;
    figure->housing.h = ys[grid->rows] - spacing->gap;
}

figure_t figure_measure(const unit_spec_t *spec, int scale, const figure_style_t *style)
{
    figure_t figure = {0};
    double zoom = style->zoom;
    spacing_t spacing = spacing_for(spec->desc->housing, scale, zoom);
    key_grid_t grid = grid_of(spec, style->columns);
    place_mounts(&figure, spec, scale, &grid, &spacing);

    figure.width = larger(figure.housing.w, zoomed(zoom, CAPTION_MIN_WIDTH));
    figure.housing.x = (figure.width - figure.housing.w) / 2;
    int rows = style->presenting ? 1 : caption_rows(figure.width / zoom);
    figure.caption = (box_t){0, figure.housing.h + zoomed(zoom, CAPTION_GAP), figure.width,
                             rows * zoomed(zoom, CAPTION_ROW)};
    figure.height = figure.caption.y + figure.caption.h;

    for (int i = 0; i < spec->screen_count; i++) {
        const screen_t *screen = &spec->screens[i];
        box_t key = key_size(screen, scale);
        box_t mount = box_centred(box_moved(figure.places[i].mount, figure.housing.x, 0),
                                  key.w + 2 * spacing.side, key.h + spacing.top + spacing.label);
        key = box_moved(key, mount.x + spacing.side, mount.y + spacing.top);
        figure.places[i].mount = mount;
        figure.places[i].key = key;
        figure.places[i].pixels = box_inset(key, (KEY_SOCKET + KEY_RIM) * scale);
        figure.places[i].pixels.h = screen_height(screen, scale);
    }
    return figure;
}
