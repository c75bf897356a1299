#include "sim/files/design/faces/paint.h"

#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/files/design/faces/ink.h"
#include "sim/files/disk/module.h"

// As parts of the key's shorter side.
#define MARGIN 0.04
#define ICON_MARGIN 0.12
#define LONE_TYPE 0.29
#define CAPTION_TYPE 0.18
#define CAPTION_ROOM 0.42

// From these proportions on, an icon goes beside its label.
#define WIDE_KEY 1.8

// In rows. Smaller type cannot be read.
enum { SMALLEST_TYPE = 8, SMALLEST_CAPTION = 10, SMALLEST_LONE_TYPE = 16 };

typedef struct {
    int left, top, width, height;
} box_t;

typedef struct {
    studio_t *studio;
    const outline_face_t *face;
    const screen_t *screen;
    double tallness, side; // the shorter one, in pixel widths
    bool is_mono;
    int ground, ink;
    rgba_picture_t label;
    box_t label_box, icon_box;
    const art_t *picture, *icon;
} easel_t;

// Without colour, the ink must differ from the ground in brightness.
static void choose_colors(easel_t *easel)
{
    const outline_face_t *face = easel->face;
    easel->ground = face->background == NO_COLOR ? BLACK_INK : face->background;
    if (easel->is_mono && (face->label || face->icon))
        easel->ground = WHITE_INK - ink_that_shows(easel->ground);
    bool is_lost =
        easel->is_mono || (easel->screen->format == PIXELS_GREY4 && !face->picture &&
                           face->color != NO_COLOR && ink_is_faint(face->color, easel->ground));
    easel->ink = face->color == NO_COLOR || is_lost ? ink_that_shows(easel->ground) : face->color;
}

static box_t inset(const easel_t *easel, double part)
{
    int across = (int)lround(easel->side * part), down = (int)lround(across / easel->tallness);
    return (box_t){across, down, easel->screen->width - 2 * across,
                   easel->screen->height - 2 * down};
}

static bool open_pen(studio_t *studio, problem_t *problem)
{
    if (!studio->labels)
        studio->labels = module_load(
            "labels", "this oledsim cannot draw labels; " DRAWING_PACKAGE_HINT, problem);
    if (studio->labels && !studio->pen)
        studio->pen = studio->labels->open();
    return studio->labels != NULL;
}

static void tell_of_label(const easel_t *easel, label_result_t result)
{
    findings_t *findings = easel->studio->findings;
    const outline_face_t *face = easel->face;
    const cJSON *label = json_member(face->json, "label"), *font = json_member(face->json, "font");
    if (result.cut)
        findings_add(findings, "label-cut", label,
                     "the label of \"%s\" is too long for a %dx%d key, so it is cut; shorten it",
                     face->json->string, easel->screen->width, easel->screen->height);
    if (result.lacks_glyphs)
        findings_add(findings, "missing-glyph", label,
                     "no font here has every character in the label of \"%s\"; install one for its "
                     "script, such as from fonts-noto",
                     face->json->string);
    if (result.lacks_font)
        findings_add(
            findings, "missing-font", font ? font : json_member(findings->json->root, "font"),
            "no font here is called \"%.100s\", so the usual one is used; see fc-list", face->font);
}

// Shrinks the box to the rows that the label took.
static void set_label(easel_t *easel, bool is_caption)
{
    box_t *box = &easel->label_box;
    int largest = (int)lround(is_caption ? fmax(easel->side * CAPTION_TYPE, SMALLEST_CAPTION)
                                         : fmax(easel->side * LONE_TYPE, SMALLEST_LONE_TYPE));
    int smallest = (int)ceil(SMALLEST_TYPE * easel->tallness);
    label_request_t request = {.text = easel->face->label,
                               .font = easel->face->font,
                               .width = box->width,
                               .height = box->height,
                               .tallness = easel->tallness,
                               .largest = largest,
                               .smallest = smallest,
                               .least_on_one_line = (int)fmax(largest * 0.8, smallest),
                               .crisp = easel->is_mono,
                               .color = (uint32_t)easel->ink};
    easel->label = rgba_create(box->width, box->height);
    label_result_t result =
        easel->studio->labels->draw(easel->studio->pen, &request, easel->label.rgba);
    if (easel->is_mono)
        ink_make_layer_bilevel(&easel->label, easel->ground);
    box->top += (box->height - result.height) / (is_caption ? 1 : 2);
    box->height = result.height;
    tell_of_label(easel, result);
}

static void arrange(easel_t *easel)
{
    const outline_face_t *face = easel->face;
    box_t *label = &easel->label_box, *icon = &easel->icon_box;
    *icon = inset(easel, ICON_MARGIN);
    *label = inset(easel, MARGIN);
    if (!face->label)
        return;
    if (face->icon && easel->screen->width >= easel->side * WIDE_KEY) {
        icon->width = (int)lround(icon->height * easel->tallness);
        int taken = icon->left + icon->width;
        label->left += taken;
        label->width -= taken;
        set_label(easel, false);
        return;
    }
    bool is_caption = face->icon || face->picture;
    if (is_caption) {
        int room = (int)lround(easel->screen->height * CAPTION_ROOM);
        label->top += label->height - room;
        label->height = room;
    }
    set_label(easel, is_caption);
    icon->top = inset(easel, MARGIN * 2).top;
    icon->height = label->top - icon->top - 1;
}

// Icons are mostly drawn in black, which would not show on a key.
static int choose_tint(const easel_t *easel, const rgba_picture_t *icon)
{
    const outline_face_t *face = easel->face;
    if (face->tint != NO_COLOR)
        return easel->screen->tint && ink_is_faint(face->tint, easel->ground) ? easel->ink
                                                                              : face->tint;
    int own = face->keeps_icon_colors ? NO_COLOR : ink_sole_color(icon);
    if (own == NO_COLOR)
        return NO_COLOR;
    bool is_dark = (own & 0xC0C0C0) == 0,
         is_lost = easel->screen->tint || (own & 0xC0C0C0) == 0xC0C0C0;
    return face->color != NO_COLOR || is_dark || (is_lost && ink_is_faint(own, easel->ground))
               ? easel->ink
               : NO_COLOR;
}

static void lay_icon(const easel_t *easel, const rgba_picture_t *frame, picture_t *canvas)
{
    rgba_picture_t icon = *frame;
    icon.rgba = duplicate(frame->rgba, (size_t)icon.width * (size_t)icon.height * 4);
    int tint = choose_tint(easel, frame);
    if (tint != NO_COLOR)
        ink_tint(&icon, tint);
    if (easel->is_mono)
        ink_make_layer_bilevel(&icon, easel->ground);
    const box_t *box = &easel->icon_box;
    ink_lay(canvas, &icon, box->left + (box->width - icon.width) / 2,
            box->top + (box->height - icon.height) / 2);
    rgba_free(&icon);
}

// Over a picture a label gets a rim, so that it can be read whatever lies behind it. Against a
// dither only a plain strip will do.
static void lay_label(const easel_t *easel, picture_t *canvas)
{
    const box_t *box = &easel->label_box;
    if (easel->picture && easel->is_mono) {
        picture_t strip = {canvas->width, canvas->height - box->top,
                           canvas->rgb + (size_t)box->top * (size_t)canvas->width * 3};
        ink_fill(&strip, easel->ground);
    } else if (easel->picture) {
        rgba_picture_t rim = easel->label;
        rim.rgba = duplicate(rim.rgba, (size_t)rim.width * (size_t)rim.height * 4);
        ink_tint(&rim, ink_that_shows(easel->ink));
        for (int i = 0; i < 9; i++)
            ink_lay(canvas, &rim, box->left + i % 3 - 1, box->top + i / 3 - 1);
        rgba_free(&rim);
    }
    ink_lay(canvas, &easel->label, box->left, box->top);
}

static void compose(const easel_t *easel, size_t frame, picture_t *canvas)
{
    ink_fill(canvas, easel->ground);
    if (easel->picture)
        ink_lay(canvas, &easel->picture->frames[frame % easel->picture->count], 0, 0);
    if (easel->picture && easel->is_mono)
        ink_make_bilevel(canvas);
    if (easel->icon)
        lay_icon(easel, &easel->icon->frames[frame % easel->icon->count], canvas);
    if (easel->face->label)
        lay_label(easel, canvas);
}

static void tell_of_picture(const easel_t *easel)
{
    for (size_t frame = 0; frame < easel->picture->count; frame++) {
        if (!ink_is_lost_on(&easel->picture->frames[frame], easel->ground))
            return;
    }
    findings_add(easel->studio->findings, "blank-picture",
                 json_member(easel->face->json, "picture"),
                 "the picture of \"%s\" does not show on its background; change \"background\", or "
                 "make it the \"icon\", which is tinted",
                 easel->face->json->string);
}

static bool blame(const easel_t *easel, const char *field, problem_t *problem)
{
    return json_blame(easel->studio->findings->json, json_member(easel->face->json, field),
                      problem);
}

static bool prepare(easel_t *easel, problem_t *problem)
{
    const outline_face_t *face = easel->face;
    art_shelf_t *shelf = &easel->studio->shelf;
    if (face->label && !open_pen(easel->studio, problem))
        return blame(easel, "label", problem);
    choose_colors(easel);
    arrange(easel);
    art_request_t picture = {face->picture, easel->screen, .fit = face->fit};
    art_request_t icon = {
        face->icon, easel->screen, {easel->icon_box.width, easel->icon_box.height}};
    easel->picture = face->picture ? art_shelf_get(shelf, &picture, problem) : NULL;
    if (face->picture && !easel->picture)
        return blame(easel, "picture", problem);
    if (easel->picture)
        tell_of_picture(easel);
    easel->icon = face->icon ? art_shelf_get(shelf, &icon, problem) : NULL;
    if (face->icon && !easel->icon)
        return blame(easel, "icon", problem);
    if (easel->icon && easel->picture && easel->icon->count > 1 && easel->picture->count > 1)
        return problem_set(problem,
                           "a face has one animation; make its icon or its picture still") ||
               blame(easel, "icon", problem);
    return true;
}

bool paint_face(studio_t *studio, const outline_face_t *face, const screen_t *screen,
                frame_taker_t *take, void *context, problem_t *problem)
{
    double tallness = (double)screen->pixel_height_um / screen->pixel_width_um;
    easel_t easel = {.studio = studio,
                     .face = face,
                     .screen = screen,
                     .tallness = tallness,
                     .side = fmin(screen->width, screen->height * tallness),
                     .is_mono = screen->format == PIXELS_MONO};
    art_shelf_tidy(&studio->shelf);
    bool good = prepare(&easel, problem);
    const art_t *moving = easel.icon && easel.icon->count > 1 ? easel.icon : easel.picture;
    picture_t canvas = picture_create(screen->width, screen->height);
    for (size_t frame = 0; good && frame < (moving ? moving->count : 1); frame++) {
        compose(&easel, frame, &canvas);
        good = take(context, canvas.rgb, moving ? moving->delays_ms[frame] : 0, problem);
    }
    picture_free(&canvas);
    rgba_free(&easel.label);
    return good;
}

void studio_close(studio_t *studio)
{
    art_shelf_free(&studio->shelf);
    if (studio->pen)
        studio->labels->close(studio->pen);
}
