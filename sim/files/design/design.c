#include <stdlib.h>
#include <string.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/files/design/archive.h"
#include "sim/files/design/internal.h"
#include "sim/files/disk/files.h"
#include "sim/files/picture/picture.h"

static size_t pixel_count(const screen_t *screen)
{
    return (size_t)screen->width * (size_t)screen->height;
}

// Leaves the frame as the screen shows it.
static bool add_frame(design_t *design, picture_t *frame, design_picture_t place,
                      problem_t *problem)
{
    const screen_t *screen = &design->spec.screens[place.screen];
    int last = screen->first_slot + screen->slot_count - 1;
    if (place.slot > last)
        return problem_set(problem,
                           "%s: no room for it: it needs slot %d, and the last is %d; remove "
                           "pictures or frames, or give them lower numbers",
                           place.file, place.slot, last);
    uint8_t raw[SCREEN_MAX_PIXELS * 2];
    pixels_encode(screen->format, frame->rgb, pixel_count(screen), raw);
    pixels_decode(screen->format, raw, pixel_count(screen), frame->rgb);
    design->placed = grow(design->placed, design->placed_count, sizeof *design->placed);
    design->placed[design->placed_count++] = (placed_t){place, design->pixels.size};
    return spool_append(&design->pixels, raw, pixels_size(screen->format, pixel_count(screen)),
                        problem);
}

// What a file's frames look like on the screen.
typedef struct {
    bool varies; // within a frame, or from one to the next
    bool lost_something;
    uint8_t color[3];
} outcome_t;

// A picture of one colour is meant to be so. One that only comes out so has lost its content.
static void judge_frame(const picture_t *shown, bool is_first, bool was_plain, outcome_t *outcome)
{
    size_t size = (size_t)shown->width * (size_t)shown->height * 3;
    if (is_first)
        memcpy(outcome->color, shown->rgb, 3);
    outcome->varies |= memcmp(shown->rgb, outcome->color, 3) != 0 ||
                       memcmp(shown->rgb, shown->rgb + 3, size - 3) != 0;
    outcome->lost_something |= !was_plain;
}

static int add_frames(design_t *design, picture_reader_t *reader, design_picture_t place,
                      outcome_t *outcome, problem_t *problem)
{
    for (int count = 0;; count++) {
        picture_t frame;
        frame_status_t status = picture_reader_next(reader, &frame, problem);
        if (status != FRAME_READ)
            return status == FRAME_FAILED ? 0 : count;
        if (count == 1 && place.slot == NO_SLOT) {
            notice("warning: %s is an animation, but this device stores no pictures, so only its "
                   "first frame is shown",
                   place.file);
            picture_free(&frame);
            return count;
        }
        if (count == 1)
            design->placed[design->placed_count - 1].picture.frame = 1;
        if (count > 0) {
            place.slot++;
            place.frame = count + 1;
        }
        bool added = add_frame(design, &frame, place, problem);
        judge_frame(&frame, count == 0, picture_reader_was_plain(reader), outcome);
        picture_free(&frame);
        if (!added)
            return 0;
    }
}

static int add_picture(design_t *design, picture_reader_t *reader, design_picture_t place,
                       problem_t *problem)
{
    picture_reader_fit_screen(reader, &design->spec.screens[place.screen], design->spec.fit);
    // Its frames would move the pictures after it, in designs made when they were not read.
    if (picture_reader_skip_png_frames(reader))
        notice("warning: %s is an animated PNG, which counts as one picture here; for its frames, "
               "save it as GIF or WebP, or use it in design.json",
               place.file);
    outcome_t outcome = {0};
    int count = add_frames(design, reader, place, &outcome, problem);
    if (count > 0 && outcome.lost_something && !outcome.varies)
        notice(
            "warning: %s comes out blank, %s", place.file,
            outcome.color[0] || outcome.color[1] || outcome.color[2]
                ? "all in one colour on this screen; give it more contrast"
                : "since the screen is black behind it; give it lighter colours or a background");
    return count;
}

int design_add_file(design_t *design, const char *path, int screen, int slot, problem_t *problem)
{
    int width, height, count = 0;
    picture_reader_t *reader = picture_reader_open(path, &width, &height, problem);
    if (!reader)
        return 0;
    const screen_t *panel = &design->spec.screens[screen];
    if (design->spec.fit || picture_reader_is_drawing(reader) ||
        (width == panel->width && height == panel->height)) {
        const char *file = path_list_add(&design->files, path);
        count = add_picture(design, reader, (design_picture_t){screen, slot, file}, problem);
    } else {
        problem_set(problem,
                    "%s: the picture is %dx%d, but the screen of the %s is %dx%d; resize it, or "
                    "ask for fitting (--fit, or \"fit\": true in a scenario)",
                    path, width, height, design->spec.desc->title, panel->width, panel->height);
    }
    picture_reader_close(reader);
    return count;
}

static int compare_places(const void *first, const void *second)
{
    const placed_t *a = first, *b = second;
    if (a->picture.screen != b->picture.screen)
        return a->picture.screen - b->picture.screen;
    if (a->picture.slot != b->picture.slot)
        return a->picture.slot - b->picture.slot;
    return a->offset < b->offset ? -1 : 1;
}

static bool sort_places(design_t *design, problem_t *problem)
{
    if (design->placed_count > 1)
        qsort(design->placed, design->placed_count, sizeof *design->placed, compare_places);
    for (size_t i = 1; i < design->placed_count; i++) {
        design_picture_t a = design_picture(design, i - 1), b = design_picture(design, i);
        if (a.screen == b.screen && a.slot == b.slot)
            return problem_set(problem, "%s: its place is taken by %s%s; rename one of them",
                               b.file, a.frame ? "a frame of " : "", a.file);
    }
    return true;
}

static bool lay_out(design_t *design, const folder_t *folder, problem_t *problem)
{
    static bool (*const layouts[])(design_t *, const folder_t *, problem_t *) = {
        [DESIGN_BY_SCREEN] = lay_out_by_screen,
        [DESIGN_BY_SLOT] = lay_out_by_slot,
        [DESIGN_CARD] = lay_out_card,
    };
    char *faces = outline_find(folder->path);
    if (faces) {
        bool good = lay_out_faces(design, folder, faces, problem);
        free(faces);
        return good;
    }
    if (!layouts[design->spec.desc->design_layout](design, folder, problem))
        return false;
    if (design->placed_count == 0 && !design->sheet)
        return problem_set(problem,
                           "%s: no pictures here; a design needs a design.json, or " PICTURE_FORMATS
                           " files",
                           folder->path);
    return sort_places(design, problem);
}

static void name_files_in_zip(design_t *design, const design_source_t *source)
{
    for (size_t i = 0; i < design->placed_count; i++) {
        char *file = design_source_reword(source, design->placed[i].picture.file);
        design->placed[i].picture.file = path_list_add(&design->files, file);
        free(file);
    }
    findings_t *findings = design->compiled ? &design->compiled->findings : NULL;
    for (size_t i = 0; findings && i < findings_kept(findings); i++) {
        char *text = design_source_reword(source, findings->kept[i].text);
        free(findings->kept[i].text);
        findings->kept[i].text = text;
    }
}

design_t *design_read(const char *folder, const unit_spec_t *spec, problem_t *problem)
{
    design_t *design = allocate(1, sizeof *design);
    design->spec = *spec;
    design_source_t source;
    folder_t contents = {0};
    bool good = design_source_open(&source, folder, problem) &&
                folder_read(&contents, source.folder, problem) &&
                lay_out(design, &contents, problem);
    folder_free(&contents);
    if (good && source.temporary)
        name_files_in_zip(design, &source);
    design_source_close(&source, good ? NULL : problem);
    if (good)
        return design;
    design_free(design);
    return NULL;
}

design_t *design_load(const char *folder, const unit_spec_t *spec, problem_t *problem)
{
    design_t *design = design_read(folder, spec, problem);
    if (design && design->compiled)
        findings_warn(&design->compiled->findings);
    return design;
}

void design_free(design_t *design)
{
    if (!design)
        return;
    path_list_free(&design->files);
    free(design->placed);
    spool_free(&design->pixels);
    free(design->sheet);
    free(design->addresses);
    compiled_free(design->compiled);
    free(design);
}

size_t design_picture_count(const design_t *design)
{
    return design->placed_count;
}

design_picture_t design_picture(const design_t *design, size_t index)
{
    return design->placed[index].picture;
}

char *design_picture_name(const design_t *design, size_t index)
{
    design_picture_t picture = design_picture(design, index);
    buffer_t name = {0};
    text_append_name(&name, design->compiled ? picture.file : path_name(picture.file));
    if (picture.frame > 0)
        buffer_printf(&name, ", frame %d", picture.frame);
    char *text = text_copy(buffer_text(&name));
    buffer_free(&name);
    return text;
}

bool design_picture_rgb(const design_t *design, size_t index, uint8_t *rgb, problem_t *problem)
{
    const placed_t *placed = &design->placed[index];
    const screen_t *screen = &design->spec.screens[placed->picture.screen];
    if (design->compiled) {
        deck_frame_rgb(design_deck(design), &(deck_frame_t){(uint32_t)placed->offset}, screen, rgb);
        return true;
    }
    uint8_t raw[SCREEN_MAX_PIXELS * 2];
    if (!spool_read(&design->pixels, placed->offset, raw,
                    pixels_size(screen->format, pixel_count(screen)), problem))
        return false;
    pixels_decode(screen->format, raw, pixel_count(screen), rgb);
    return true;
}

void design_list_blocks(design_t *design)
{
    for (unsigned address = 0; design->sheet && address <= CARD_LAST_ADDRESS; address++) {
        if (design->sheet->blocks[address].present) {
            design->addresses =
                grow(design->addresses, design->address_count, sizeof *design->addresses);
            design->addresses[design->address_count++] = (uint16_t)address;
        }
    }
}

size_t design_record_count(const design_t *design)
{
    return design->address_count;
}

design_record_t design_record(const design_t *design, size_t index)
{
    uint16_t address = design->addresses[index];
    return (design_record_t){
        {CARD_AREA_BLOCKS, address}, design->sheet->blocks[address].bytes, CARD_BLOCK_SIZE};
}
