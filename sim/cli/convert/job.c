#include "sim/cli/convert/job.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/base/process/signals.h"
#include "sim/files/disk/files.h"
#include "sim/scenario/scenario_files.h"

enum { RAW_FILE_LIMIT = 16 << 20 };

static array_language_t language_of(form_t form)
{
    return form == FORM_C ? ARRAY_C : ARRAY_ASSEMBLY;
}

static size_t raw_row_size(const screen_t *panel)
{
    return pixels_size(panel->format, (size_t)panel->width);
}

// The pixels that a raw file's row stands for.
static uint8_t *pixels_of_row(const screen_t *panel, const picture_t *picture, int row)
{
    int y = panel->bottom_up ? panel->height - 1 - row : row;
    return picture->rgb + (size_t)y * (size_t)panel->width * 3;
}

static bool decode_raw(const screen_t *panel, const buffer_t *raw, picture_t *picture,
                       problem_t *problem)
{
    size_t size = raw_row_size(panel) * (size_t)panel->height;
    if (raw->size != size)
        return problem_set(problem,
                           "it has %zu bytes, but a raw picture for this %dx%d panel has %zu; "
                           "check --panel",
                           raw->size, panel->width, panel->height, size);
    *picture = picture_create(panel->width, panel->height);
    for (int row = 0; row < panel->height; row++)
        pixels_decode(panel->format, raw->data + (size_t)row * raw_row_size(panel),
                      (size_t)panel->width, pixels_of_row(panel, picture, row));
    return true;
}

static bool decode_bytes(job_t *job, const buffer_t *bytes, picture_t *picture, problem_t *problem)
{
    if (job->in_form == FORM_RAW)
        return decode_raw(&job->panel, bytes, picture, problem);
    if (job->is_font)
        return glyphs_decode(bytes, job->shape, picture, problem);
    sprite_place_t overridden;
    return sprite_decode(bytes, picture, job->has_place ? &overridden : &job->place, problem);
}

static const screen_t *panel_of(const job_t *job)
{
    static const screen_t sprite_panel = {
        1, SPRITE_PANEL_WIDTH, SPRITE_PANEL_HEIGHT, PIXELS_GREY4, 1, 1};
    return job->has_panel ? &job->panel : &sprite_panel;
}

// An SVG is drawn at the panel's size. Other pictures are scaled later, so that bars stay black.
static bool load_picture(const job_t *job, picture_t *picture, problem_t *problem)
{
    int width, height;
    picture_reader_t *reader = picture_reader_open(job->in, &width, &height, problem);
    if (!reader)
        return false;
    if (picture_reader_is_drawing(reader) && (job->has_panel || job->fit))
        picture_reader_fit_screen(reader, panel_of(job), job->fit);
    picture_reader_skip_png_frames(reader);
    bool good = picture_reader_next(reader, picture, problem) == FRAME_READ;
    picture_reader_close(reader);
    return good;
}

static bool load(job_t *job, picture_t *picture, problem_t *problem)
{
    if (job->in_form == FORM_PICTURE)
        return load_picture(job, picture, problem);
    if (job->in_form == FORM_FOLDER)
        return glyphs_load_folder(job->in, job->shape, job->invert ? 0xFF : 0, picture, problem);
    buffer_t bytes = {0};
    bool good = job->in_form == FORM_RAW
                    ? file_read(job->in, RAW_FILE_LIMIT, &bytes, problem)
                    : array_read(job->in, language_of(job->in_form), &bytes, problem);
    good = good && (decode_bytes(job, &bytes, picture, problem) ||
                    problem_prefix(problem, "%s: ", job->in));
    buffer_free(&bytes);
    return good;
}

static bool adjust(const job_t *job, picture_t *picture, problem_t *problem)
{
    size_t size = (size_t)picture->width * (size_t)picture->height * 3;
    for (size_t i = 0; job->invert && i < size; i++)
        picture->rgb[i] = (uint8_t)~picture->rgb[i];
    if (!job->has_panel && !job->fit)
        return true;
    const screen_t *panel = panel_of(job);
    if (picture->width != panel->width || picture->height != panel->height) {
        if (!job->fit)
            return problem_set(
                problem, "%s is %dx%d, but the panel is %dx%d; resize it, or add --fit", job->in,
                picture->width, picture->height, panel->width, panel->height);
        picture_scale_to_screen(picture, panel, job->fit);
    }
    pixels_reduce(panel->format, picture->rgb, (size_t)panel->width * (size_t)panel->height);
    return true;
}

static bool save_raw(const job_t *job, const picture_t *picture, problem_t *problem)
{
    const screen_t *panel = &job->panel;
    uint8_t *raw = allocate((size_t)panel->height, raw_row_size(panel));
    for (int row = 0; row < panel->height; row++)
        pixels_encode(panel->format, pixels_of_row(panel, picture, row), (size_t)panel->width,
                      raw + (size_t)row * raw_row_size(panel));
    bool good = file_write(job->out, raw, (size_t)panel->height * raw_row_size(panel), problem);
    free(raw);
    return good;
}

static bool write_sprite(const job_t *job, const picture_t *picture, const char *name,
                         array_writer_t *writer, problem_t *problem)
{
    if (!sprite_write(picture, job->place, name, writer, problem))
        return false;
    if (!job->has_panel && (job->place.x * 2 + picture->width > SPRITE_PANEL_WIDTH ||
                            job->place.y + picture->height > SPRITE_PANEL_HEIGHT))
        notice("%s: part of the sprite lies outside the %dx%d panel", job->in, SPRITE_PANEL_WIDTH,
               SPRITE_PANEL_HEIGHT);
    return true;
}

static bool save_array(const job_t *job, const picture_t *picture, problem_t *problem)
{
    char *name = job->name ? text_copy(job->name) : array_name_from_path(job->out);
    array_writer_t writer = {language_of(job->out_form)};
    bool made = job->is_font ? glyphs_write_array(picture, job->shape, name, &writer, problem)
                             : write_sprite(job, picture, name, &writer, problem);
    bool good = made ? file_write(job->out, writer.text.data, writer.text.size, problem)
                     : problem_prefix(problem, "%s: ", job->in);
    buffer_free(&writer.text);
    free(name);
    return good;
}

static bool save_folder(const job_t *job, const picture_t *sheet, problem_t *problem)
{
    sigset_t signals = stop_signals_delay(); // so that no font is left half old and half new
    bool good = glyphs_save_folder(sheet, job->shape, job->out, problem);
    stop_signals_resume(&signals);
    return good;
}

// Every file is checked before any is written.
static bool check_outputs(const job_t *job, int glyphs, problem_t *problem)
{
    outputs_t *outputs = outputs_create();
    if (job->in_form == FORM_FOLDER)
        design_note_files(job->in, outputs);
    else
        outputs_note_input(outputs, job->in, INPUT_FIXED);
    output_kind_t kind = form_is_array(job->out_form) ? OUTPUT_ARRAY
                         : job->out_form == FORM_RAW  ? OUTPUT_RAW
                                                      : OUTPUT_PICTURE;
    bool good = job->out_form == FORM_FOLDER || outputs_claim(outputs, job->out, kind, problem);
    for (int index = 0; good && job->out_form == FORM_FOLDER && index < glyphs; index++) {
        char *path = glyphs_path(job->out, index);
        good = outputs_claim(outputs, path, OUTPUT_PICTURE, problem);
        free(path);
    }
    outputs_destroy(outputs);
    return good;
}

static bool save(const job_t *job, const picture_t *picture, problem_t *problem)
{
    int glyphs = 0;
    if (job->is_font && !glyphs_count(picture, job->shape, &glyphs, problem))
        return problem_prefix(problem, "%s: ", job->in);
    if (!check_outputs(job, glyphs, problem))
        return false;
    if (job->out_form == FORM_PICTURE)
        return picture_save(picture, job->out, problem);
    if (job->out_form == FORM_FOLDER)
        return save_folder(job, picture, problem);
    return job->out_form == FORM_RAW ? save_raw(job, picture, problem)
                                     : save_array(job, picture, problem);
}

bool job_run(job_t *job, problem_t *problem)
{
    picture_t picture = {0};
    bool good = load(job, &picture, problem) && adjust(job, &picture, problem) &&
                save(job, &picture, problem);
    picture_free(&picture);
    return good;
}
