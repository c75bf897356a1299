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

// Gives each mount a cell of a grid, and sets the housing's size.
static void place_mounts(figure_t *figure, const unit_spec_t *spec, int scale, int columns,
                         const spacing_t *spacing)
{
    int widths[DEVICE_MAX_SCREENS] = {0}, heights[DEVICE_MAX_SCREENS] = {0};
    for (int i = 0; i < spec->screen_count; i++) {
        box_t key = key_size(&spec->screens[i], scale);
        widths[i % columns] = larger(widths[i % columns], key.w + 2 * spacing->side);
        heights[i / columns] = larger(heights[i / columns], key.h + spacing->top + spacing->label);
    }
    int left = spec->screen_count > columns ? BUS_TRUNK * scale : spacing->end, x = left, y = 0;
    for (int i = 0; i < spec->screen_count; i++) {
        if (i > 0 && i % columns == 0) {
            x = left;
            y += heights[i / columns - 1] + spacing->gap;
        }
        box_t mount = {x, y, widths[i % columns], heights[i / columns]};
        figure->places[i].mount = mount;
        figure->housing.w = larger(figure->housing.w, x + mount.w + spacing->end);
        figure->housing.h = y + mount.h;
        x += mount.w + spacing->gap;
    }
}

figure_t figure_measure(const unit_spec_t *spec, int scale, int columns, double zoom)
{
    figure_t figure = {0};
    spacing_t spacing = spacing_for(spec->desc->housing, scale, zoom);
    int count = larger(1, spec->screen_count);
    int rows = spec->desc->housing == HOUSING_MODULES ? (count + columns - 1) / columns : 1;
    place_mounts(&figure, spec, scale, (count + rows - 1) / rows, &spacing);

    figure.width = larger(figure.housing.w, zoomed(zoom, CAPTION_MIN_WIDTH));
    figure.housing.x = (figure.width - figure.housing.w) / 2;
    figure.caption = (box_t){0, figure.housing.h + zoomed(zoom, CAPTION_GAP), figure.width,
                             caption_rows(figure.width / zoom) * zoomed(zoom, CAPTION_ROW)};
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
