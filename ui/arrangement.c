#include "ui/arrangement.h"

#include <stdlib.h>

#include "sim/base/memory.h"

enum { GAP_ACROSS = 24, GAP_DOWN = 12, MOST_EXTRA_GAP = 36, SHORT_ROW = 4, TOO_WIDE = 1000000 };

typedef struct {
    const scene_t *scene;
    int width, height;
    double zoom;
    arrangement_t result;
    int row_width; // where rows wrap
} search_t;

// A row of stacks: a short device goes under the one before it, where the row has the height.
typedef struct {
    size_t end; // the unit after its last
    int width, height;
} row_t;

// Stacks end level with each other, so that their captions line up.
static void settle_stack(box_t *boxes, size_t first, size_t end, int width, int spare_height)
{
    for (size_t i = first; i < end; i++) {
        boxes[i].x += (width - boxes[i].w) / 2;
        boxes[i].y += spare_height * (int)(i - first + 1) / (int)(end - first);
    }
}

static row_t fill_row(const search_t *search, size_t first, int across, int down)
{
    box_t *boxes = search->result.boxes;
    size_t count = search->scene->unit_count;
    row_t row = {first, -across, 0};
    while (row.end < count &&
           (row.end == first || row.width + across + boxes[row.end].w <= search->row_width)) {
        int x = row.width + across, width = 0, height = -down;
        size_t top = row.end;
        do {
            box_t *box = &boxes[row.end++];
            box->x = x;
            box->y = height + down;
            width = larger(width, box->w);
            height = box->y + box->h;
        } while (row.end < count && height + down + boxes[row.end].h <= row.height &&
                 x + boxes[row.end].w <= search->row_width);
        row.width = x + width;
        for (size_t i = first; i < top; i++)
            boxes[i].y += larger(0, height - row.height);
        row.height = larger(row.height, height);
        settle_stack(boxes, top, row.end, width, row.height - height);
    }
    return row;
}

// Places boxes whose sizes are set. Rows are centred on x = 0.
static void pack(search_t *search)
{
    arrangement_t *result = &search->result;
    int across = zoomed(search->zoom, GAP_ACROSS), down = zoomed(search->zoom, GAP_DOWN);
    result->width = 0;
    result->height = -down;
    for (size_t first = 0; first < search->scene->unit_count;) {
        row_t row = fill_row(search, first, across, down);
        for (; first < row.end; first++)
            result->boxes[first] =
                box_moved(result->boxes[first], -row.width / 2, result->height + down);
        result->width = larger(result->width, row.width);
        result->height += down + row.height;
    }
}

static void measure(search_t *search, int columns)
{
    search->result.style.columns = columns;
    for (size_t i = 0; i < search->scene->unit_count; i++) {
        figure_t figure = figure_measure(search->scene->units[i].spec, search->result.scales[i],
                                         &search->result.style);
        search->result.boxes[i] = (box_t){.w = figure.width, .h = figure.height};
    }
}

// The share of the room that the tighter side takes. Too wide is worse than too tall, which
// is easier to scroll.
static double crowding(const search_t *search)
{
    double across = (double)search->result.width / search->width;
    double down = (double)search->result.height / search->height;
    return across > 1 ? across * TOO_WIDE + down : fmax(across, down);
}

// Leaves the roomiest arrangement at the present scales, and says whether it fits.
static bool try_scales(search_t *search)
{
    static const int column_counts[] = {16, 8, 6, 4, 3, 2, 1};
    int best_columns = 1, best_width = search->width;
    double best = INFINITY;
    for (size_t i = 0; i < COUNT_OF(column_counts); i++) {
        // Narrower rows only where they must be, so that a small bus keeps its shape.
        if (column_counts[i] < SHORT_ROW && best < TOO_WIDE)
            break;
        measure(search, column_counts[i]);
        for (int eighths = 8; eighths >= 3; eighths--) {
            search->row_width = search->width * eighths / 8;
            pack(search);
            if (crowding(search) < best) {
                best = crowding(search);
                best_columns = column_counts[i];
                best_width = search->row_width;
            }
        }
    }
    measure(search, best_columns);
    search->row_width = best_width;
    pack(search);
    return best <= 1;
}

// Sets the scale of the devices with this many screens, or with 0 of all. False if there are none.
static bool set_scales(search_t *search, int screen_count, int scale)
{
    bool any = false;
    for (size_t i = 0; i < search->scene->unit_count; i++) {
        if (screen_count == 0 || search->scene->units[i].spec->screen_count == screen_count) {
            search->result.scales[i] = scale;
            any = true;
        }
    }
    return any;
}

// A whole step of scale is large, and a big bus would hold all the others down, so devices with
// few screens may go one step beyond the rest.
static void enlarge_small_devices(search_t *search, int scale)
{
    enum { FEW = 4 };
    for (int screen_count = 1; screen_count <= FEW; screen_count++) {
        if (set_scales(search, screen_count, scale + 1) && !try_scales(search))
            set_scales(search, screen_count, scale);
    }
    try_scales(search);
}

// Opens the gaps out into spare room, and moves the origin to the top left.
static void spread(search_t *search)
{
    arrangement_t *result = &search->result;
    double most = zoomed(search->zoom, MOST_EXTRA_GAP) * 2;
    double across = 1 + fmax(0, fmin((search->width - result->width) / 2.0, most)) / result->width;
    double down = 1 + fmax(0, fmin((search->height - result->height) / 2.0, most)) / result->height;
    box_t all = {0};
    for (size_t i = 0; i < search->scene->unit_count; i++) {
        box_t *box = &result->boxes[i];
        box->x = (int)lround((box->x + box->w / 2.0) * across - box->w / 2.0);
        box->y = (int)lround((box->y + box->h) * down) - box->h;
        SDL_UnionRect(&all, box, &all);
    }
    for (size_t i = 0; i < search->scene->unit_count; i++)
        result->boxes[i] = box_moved(result->boxes[i], -all.x, -all.y);
    result->width = all.w;
    result->height = all.h;
}

arrangement_t arrangement_choose(const scene_t *scene, int width, int height, int max_scale,
                                 const viewport_t *viewport)
{
    search_t search = {scene, larger(1, width), larger(1, height), viewport->zoom};
    search.result.style = (figure_style_t){1, viewport->zoom, viewport->presenting};
    search.result.scales = allocate(scene->unit_count, sizeof(int));
    search.result.boxes = allocate(scene->unit_count, sizeof(box_t));
    int scale = 0;
    do
        set_scales(&search, 0, ++scale);
    while (scale <= max_scale && try_scales(&search));
    scale = larger(1, scale - 1);
    set_scales(&search, 0, scale);
    if (try_scales(&search) && scale < max_scale)
        enlarge_small_devices(&search, scale);
    spread(&search);
    return search.result;
}

void arrangement_free(arrangement_t *arrangement)
{
    free(arrangement->scales);
    free(arrangement->boxes);
}
