#include "sim/files/design/faces/label_module.h"

#include <math.h>
#include <pango/pangocairo.h>
#include <signal.h>

#include "sim/files/disk/module.h"

// Each size of a font costs a search of all fonts, so smooth text is set at this one, and scaled.
// Crisp text needs the hinting of its real size.
enum { SETTING_SIZE = 64 };

// Below this, crisp bold letters run together.
enum { LEAST_BOLD_SIZE = 12 };

#define SMOOTH_FAMILIES "Inter,DejaVu Sans,sans-serif"
#define CRISP_FAMILIES "DejaVu Sans,sans-serif"
#define LEADING (-0.1) // of the type's size: keys are too small for a book's line spacing

struct label_pen {
    PangoFontMap *fonts;
    PangoContext *contexts[2]; // by `crisp`
};

static PangoContext *make_context(PangoFontMap *fonts, bool crisp)
{
    PangoContext *context = pango_font_map_create_context(fonts);
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, crisp ? CAIRO_ANTIALIAS_NONE : CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_style(options,
                                      crisp ? CAIRO_HINT_STYLE_FULL : CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_hint_metrics(options,
                                        crisp ? CAIRO_HINT_METRICS_ON : CAIRO_HINT_METRICS_OFF);
    pango_cairo_context_set_font_options(context, options);
    cairo_font_options_destroy(options);
    pango_context_set_round_glyph_positions(context, crisp);
    pango_context_set_language(context, pango_language_from_string("en")); // not the user's locale
    return context;
}

// Pango starts threads, which must not take the signals that are for the program's own.
static sigset_t block_signals(void)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    return before;
}

static label_pen_t *open_pen(void)
{
    sigset_t signals = block_signals();
    label_pen_t *pen = g_new0(label_pen_t, 1);
    pen->fonts = pango_cairo_font_map_new();
    for (int crisp = 0; crisp <= 1; crisp++)
        pen->contexts[crisp] = make_context(pen->fonts, crisp);
    pthread_sigmask(SIG_SETMASK, &signals, NULL);
    return pen;
}

static void close_pen(label_pen_t *pen)
{
    for (int crisp = 0; crisp <= 1; crisp++)
        g_object_unref(pen->contexts[crisp]);
    g_object_unref(pen->fonts);
    g_free(pen);
}

typedef struct {
    const label_request_t *request;
    PangoLayout *layout;
    PangoFontDescription *font;
    double scale;                    // pixel widths for one of Pango's units
    double left, top, width, height; // of the lines and their ink, in pixel widths
} setting_t;

static gboolean stop_at_second_font(PangoFontset *set, PangoFont *font, gpointer count)
{
    (void)set, (void)font;
    return ++*(int *)count == 2;
}

// Pango sorts the fallback fonts on a thread. Asking for one waits for that, so that none is left
// holding a lock when the program forks.
static void await_font_search(const setting_t *setting)
{
    PangoContext *context = pango_layout_get_context(setting->layout);
    PangoFontset *set =
        pango_context_load_fontset(context, setting->font, pango_context_get_language(context));
    if (!set)
        return;
    pango_fontset_foreach(set, stop_at_second_font, &(int){0});
    g_object_unref(set);
}

static bool fits_at(setting_t *setting, int size)
{
    const label_request_t *request = setting->request;
    int set_size = request->crisp ? size : SETTING_SIZE;
    setting->scale = (double)size / set_size / PANGO_SCALE;
    pango_font_description_set_absolute_size(setting->font, set_size * PANGO_SCALE);
    pango_font_description_set_weight(
        setting->font, set_size < LEAST_BOLD_SIZE ? PANGO_WEIGHT_NORMAL : PANGO_WEIGHT_SEMIBOLD);
    pango_layout_set_font_description(setting->layout, setting->font);
    pango_layout_set_spacing(setting->layout, (int)lround(LEADING * set_size) * PANGO_SCALE);
    pango_layout_set_width(setting->layout, (int)(request->width / setting->scale));
    await_font_search(setting);

    PangoRectangle ink, lines;
    pango_layout_get_extents(setting->layout, &ink, &lines);
    int top = MIN(ink.y, lines.y), bottom = MAX(ink.y + ink.height, lines.y + lines.height);
    setting->left = ink.x * setting->scale;
    setting->width = ink.width * setting->scale;
    setting->top = top * setting->scale;
    setting->height = (bottom - top) * setting->scale;
    return setting->width <= request->width &&
           setting->height <= request->height * request->tallness;
}

static bool suits(setting_t *setting, int size, bool wraps)
{
    return fits_at(setting, size) && (wraps || !pango_layout_is_wrapped(setting->layout));
}

// Leaves the layout at the largest size that suits, if there is one.
static bool find_size(setting_t *setting, int smallest, bool wraps)
{
    int too_large = setting->request->largest;
    if (suits(setting, too_large, wraps))
        return true;
    if (smallest >= too_large || !suits(setting, smallest, wraps))
        return false;
    while (smallest + 1 < too_large) {
        int size = (smallest + too_large) / 2;
        *(suits(setting, size, wraps) ? &smallest : &too_large) = size;
    }
    return suits(setting, smallest, wraps);
}

// Words are broken only when nothing else helps. False if the text had to be cut.
static bool fit(setting_t *setting)
{
    const label_request_t *request = setting->request;
    if (find_size(setting, request->least_on_one_line, false) ||
        find_size(setting, request->smallest, true))
        return true;
    pango_layout_set_wrap(setting->layout, PANGO_WRAP_WORD_CHAR);
    if (find_size(setting, request->smallest, true))
        return true;
    pango_layout_set_ellipsize(setting->layout, PANGO_ELLIPSIZE_END);
    pango_layout_set_height(setting->layout,
                            (int)(request->height * request->tallness / setting->scale));
    fits_at(setting, request->smallest);
    return false;
}

static void copy_straight(cairo_surface_t *surface, size_t count, uint8_t *rgba)
{
    cairo_surface_flush(surface);
    const uint32_t *pixels = (const void *)cairo_image_surface_get_data(surface);
    for (size_t i = 0; pixels && i < count; i++, rgba += 4) {
        uint32_t alpha = pixels[i] >> 24;
        for (int channel = 0; channel < 3; channel++)
            rgba[channel] =
                (uint8_t)(alpha ? (pixels[i] >> (16 - 8 * channel) & 0xFF) * 255 / alpha : 0);
        rgba[3] = (uint8_t)alpha;
    }
}

static void show(const setting_t *setting, uint8_t *rgba)
{
    const label_request_t *request = setting->request;
    cairo_surface_t *surface =
        cairo_image_surface_create(CAIRO_FORMAT_ARGB32, request->width, request->height);
    cairo_t *cairo = cairo_create(surface);
    cairo_set_source_rgb(cairo, (request->color >> 16) / 255.0,
                         (request->color >> 8 & 0xFF) / 255.0, (request->color & 0xFF) / 255.0);
    cairo_translate(cairo, round((request->width - setting->width) / 2 - setting->left),
                    round(-setting->top / request->tallness));
    cairo_scale(cairo, setting->scale * PANGO_SCALE,
                setting->scale * PANGO_SCALE / request->tallness);
    // Small glyphs are drawn on whole pixels, which would space scaled text unevenly. Outlines are
    // not, but colour emoji have none.
    bool is_plain = !request->crisp;
    for (const char *at = request->text; *at; at = g_utf8_next_char(at))
        is_plain &= g_utf8_get_char(at) < 0x2000;
    if (is_plain) {
        pango_cairo_layout_path(cairo, setting->layout);
        cairo_fill(cairo);
    } else {
        pango_cairo_show_layout(cairo, setting->layout);
    }
    copy_straight(surface, (size_t)request->width * (size_t)request->height, rgba);
    cairo_destroy(cairo);
    cairo_surface_destroy(surface);
}

static bool has_family(PangoFontMap *fonts, const char *name)
{
    PangoFontFamily **families;
    int count;
    pango_font_map_list_families(fonts, &families, &count);
    bool found = g_ascii_strcasecmp(name, "sans-serif") == 0;
    for (int i = 0; i < count; i++)
        found |= g_ascii_strcasecmp(pango_font_family_get_name(families[i]), name) == 0;
    g_free(families);
    return found;
}

static label_result_t draw(label_pen_t *pen, const label_request_t *request, uint8_t *rgba)
{
    sigset_t signals = block_signals();
    label_request_t checked = *request;
    char *text = g_utf8_make_valid(request->text, -1);
    checked.text = text;
    setting_t setting = {&checked, pango_layout_new(pen->contexts[request->crisp]),
                         pango_font_description_new()};
    label_result_t result = {.lacks_font = request->font && !has_family(pen->fonts, request->font)};
    const char *usual = request->crisp ? CRISP_FAMILIES : SMOOTH_FAMILIES;
    pango_font_description_set_family(setting.font,
                                      request->font && !result.lacks_font ? request->font : usual);
    pango_layout_set_alignment(setting.layout, PANGO_ALIGN_CENTER);
    pango_layout_set_text(setting.layout, text, -1);
    result.cut = !fit(&setting);
    result.lacks_glyphs = pango_layout_get_unknown_glyphs_count(setting.layout) > 0;
    result.height = MIN((int)ceil(setting.height / request->tallness), request->height);
    show(&setting, rgba);
    pango_font_description_free(setting.font);
    g_object_unref(setting.layout);
    g_free(text);
    pthread_sigmask(SIG_SETMASK, &signals, NULL);
    return result;
}

MODULE_TABLE(label_module_t) = {OLEDSIM_VERSION, open_pen, close_pen, draw};
