#include "ui/lettering.h"

#include <SDL_ttf.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"

#define ELLIPSIS "\u2026"

enum { OPEN_FONTS = 16 };

// Where Debian, Fedora and Arch keep them, under /usr/share/fonts.
static const char *const folders[] = {
    "opentype/inter",
    "truetype/dejavu",
    "rsms-inter-fonts",
    "dejavu-sans-fonts",
    "inter",
    "dejavu-sans-mono-fonts",
    "TTF",
};

static const char *const files[FACE_COUNT][3] = {
    [FACE_REGULAR] = {"Inter-Regular.otf", "Inter-Regular.ttf", "DejaVuSans.ttf"},
    [FACE_BOLD] = {"Inter-SemiBold.otf", "Inter-SemiBold.ttf", "DejaVuSans-Bold.ttf"},
    [FACE_MONO] = {"DejaVuSansMono.ttf", "Inter-Regular.otf", "Inter-Regular.ttf"},
};

// SDL_ttf has one FreeType library for the process, and steps paint on the simulator's thread.
static pthread_mutex_t library_lock = PTHREAD_MUTEX_INITIALIZER;

struct fonts {
    struct {
        face_t face;
        int size;
        TTF_Font *font; // NULL if none would open
    } open[OPEN_FONTS];
    size_t opened;
};

fonts_t *fonts_create(void)
{
    pthread_mutex_lock(&library_lock);
    TTF_Init();
    pthread_mutex_unlock(&library_lock);
    return allocate(1, sizeof(fonts_t));
}

void fonts_destroy(fonts_t *fonts)
{
    pthread_mutex_lock(&library_lock);
    for (size_t i = 0; i < OPEN_FONTS; i++)
        TTF_CloseFont(fonts->open[i].font);
    TTF_Quit();
    pthread_mutex_unlock(&library_lock);
    free(fonts);
}

static TTF_Font *open_file(const char *path, int size)
{
    FILE *file = fopen(path, "rbe");
    return file ? TTF_OpenFontRW(SDL_RWFromFP(file, SDL_TRUE), SDL_TRUE, size) : NULL;
}

static TTF_Font *open_face(face_t face, int size)
{
    const char *chosen = getenv("OLEDSIM_FONT");
    if (chosen && *chosen)
        return open_file(chosen, size);
    TTF_Font *font = NULL;
    for (size_t i = 0; !font && i < COUNT_OF(files[face]) * COUNT_OF(folders); i++) {
        char *path = text_format("/usr/share/fonts/%s/%s", folders[i % COUNT_OF(folders)],
                                 files[face][i / COUNT_OF(folders)]);
        font = open_file(path, size);
        free(path);
    }
    return font;
}

static TTF_Font *find_font(fonts_t *fonts, face_t face, int size)
{
    for (size_t i = 0; i < OPEN_FONTS; i++) {
        if (fonts->open[i].face == face && fonts->open[i].size == size)
            return fonts->open[i].font;
    }
    size_t oldest = fonts->opened++ % OPEN_FONTS;
    pthread_mutex_lock(&library_lock);
    TTF_CloseFont(fonts->open[oldest].font);
    TTF_Font *font = open_face(face, size);
    pthread_mutex_unlock(&library_lock);
    if (font)
        TTF_SetFontHinting(font, TTF_HINTING_LIGHT_SUBPIXEL);
    fonts->open[oldest].face = face;
    fonts->open[oldest].size = size;
    fonts->open[oldest].font = font;
    return font;
}

static TTF_Font *font_for(const canvas_t *canvas, const style_t *style)
{
    return find_font(canvas->fonts, style->face, points(canvas, style->size));
}

bool fonts_found(fonts_t *fonts)
{
    return find_font(fonts, FACE_REGULAR, 12) != NULL;
}

// Valid UTF-8 on one line. The caller frees it.
static char *clean(const char *text)
{
    buffer_t harmless = {0};
    text_append_harmless(&harmless, text, strlen(text));
    char *line = text_copy(buffer_text(&harmless));
    buffer_free(&harmless);
    for (char *at = line; (at = strpbrk(at, "\n\t"));)
        *at = ' ';
    return line;
}

static int width_of(TTF_Font *font, const char *text)
{
    int width = 0;
    TTF_SizeUTF8(font, text, &width, NULL);
    return width;
}

static size_t next_character(const char *text, size_t at)
{
    do
        at++;
    while ((text[at] & 0xC0) == 0x80);
    return at;
}

// How many of the first bytes fit the width.
static size_t bytes_fitting(TTF_Font *font, const char *text, int width)
{
    int characters = 0;
    TTF_MeasureUTF8(font, text, larger(1, width), NULL, &characters);
    size_t size = 0;
    for (; characters > 0 && text[size]; characters--)
        size = next_character(text, size);
    return size;
}

static char *shorten(TTF_Font *font, const char *text, int width, bool keep_end)
{
    int excess = width_of(font, text) - width;
    if (excess <= 0)
        return text_copy(text);
    int dots = width_of(font, ELLIPSIS);
    if (!keep_end)
        return text_format("%.*s" ELLIPSIS, (int)bytes_fitting(font, text, width - dots), text);
    size_t lost = bytes_fitting(font, text, excess + dots);
    return text_format(ELLIPSIS "%s", text + (text[lost] ? next_character(text, lost) : lost));
}

static void stamp(const canvas_t *canvas, SDL_Surface *ink, box_t place, colour_t colour)
{
    cairo_surface_t *mask = cairo_image_surface_create_for_data(ink->pixels, CAIRO_FORMAT_ARGB32,
                                                                ink->w, ink->h, ink->pitch);
    canvas_colour(canvas, colour);
    cairo_mask_surface(canvas->cairo, mask, place.x, place.y);
    cairo_surface_destroy(mask);
}

static int draw_clean(const canvas_t *canvas, TTF_Font *font, box_t box, const style_t *style,
                      const char *text)
{
    char *shown = shorten(font, text, box.w, style->align == ALIGN_KEEP_END);
    SDL_Surface *ink = TTF_RenderUTF8_Blended(font, shown, (SDL_Color){255, 255, 255, 255});
    if (!ink) {
        free(shown);
        return 0;
    }
    box_t place = box_centred(box, ink->w, ink->h);
    if (style->align != ALIGN_CENTRE)
        place.x = style->align == ALIGN_RIGHT ? box.x + box.w - ink->w : box.x;
    if (place.w <= box.w + 1 && canvas->take_text)
        canvas->take_text(canvas->text_context,
                          &(lettered_t){shown, place.x, place.y + TTF_FontAscent(font), place.w,
                                        points(canvas, style->size), style->face == FACE_BOLD,
                                        style->colour});
    else if (place.w <= box.w + 1)
        stamp(canvas, ink, place, style->colour);
    free(shown);
    SDL_FreeSurface(ink);
    return place.w;
}

int text_draw(const canvas_t *canvas, box_t box, const style_t *style, const char *text)
{
    TTF_Font *font = font_for(canvas, style);
    if (!font || box.w <= 0)
        return 0;
    char *line = clean(text);
    int width = draw_clean(canvas, font, box, style, line);
    free(line);
    return width;
}

int text_width(const canvas_t *canvas, const style_t *style, const char *text)
{
    TTF_Font *font = font_for(canvas, style);
    char *line = clean(text);
    int width = font ? width_of(font, line) : 0;
    free(line);
    return width;
}

// The bytes of one wrapped line: whole words, unless one is longer than the line.
static size_t line_size(TTF_Font *font, const char *text, int width)
{
    size_t fitting = bytes_fitting(font, text, width), size = fitting;
    while (size > 0 && text[size] && text[size] != ' ')
        size--;
    if (size > 0)
        return size;
    return fitting > 0 ? fitting : next_character(text, 0);
}

box_t text_wrap(const canvas_t *canvas, box_t box, const style_t *style, const char *text,
                bool draw)
{
    box_t used = {box.x, box.y};
    TTF_Font *font = font_for(canvas, style);
    int pitch = points(canvas, style->size * 1.4);
    char *all = clean(text);
    for (char *rest = all; font && *rest && box.h >= pitch; rest += strspn(rest, " ")) {
        box_t row = box_cut_top(&box, pitch);
        size_t size = box.h < pitch ? strlen(rest) : line_size(font, rest, box.w);
        char *line = text_format("%.*s", (int)size, rest);
        if (draw)
            draw_clean(canvas, font, row, style, line);
        used.w = larger(used.w, smaller(box.w, width_of(font, line)));
        used.h += pitch;
        rest += size;
        free(line);
    }
    free(all);
    return used;
}
