// SVG, plain or packed with gzip. Its module draws it; what that leaves out is found here.
#include <expat.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#define ZLIB_CONST
#include <zlib.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/files/picture/svg_module.h"

// A drawing has only proportions, so a size that rounding would spoil, or a huge one, becomes this.
enum { STAND_IN_SIDE = 1024, LARGEST_OWN_SIDE = 4096 };

typedef struct {
    XML_Parser parser;
    bool root_only, has_root, is_svg;
    char link[100];      // the first to anything outside the file
    const char *undrawn; // a kind of content that librsvg leaves out, or NULL
} survey_t;

// Gives about `most` bytes at most, as UTF-8. False if the packing is damaged.
static bool read_text(const buffer_t *file, size_t most, buffer_t *text)
{
    int status = Z_STREAM_END;
    if (has_text_at(file, 0, "\x1F\x8B")) {
        z_stream stream = {.next_in = file->data, .avail_in = (uInt)file->size};
        for (status = inflateInit2(&stream, 16 + MAX_WBITS); status == Z_OK && text->size < most;) {
            uint8_t piece[4096];
            stream.next_out = piece;
            stream.avail_out = sizeof piece;
            status = inflate(&stream, Z_NO_FLUSH);
            buffer_append(text, piece, sizeof piece - stream.avail_out);
        }
        inflateEnd(&stream);
    } else if (file->size > 0) {
        buffer_append(text, file->data, file->size < most ? file->size : most);
    }
    return status == Z_STREAM_END || status == Z_OK;
}

static const char *local_name(const char *name)
{
    const char *colon = strrchr(name, ':');
    return colon ? colon + 1 : name;
}

static void note_link(survey_t *survey, const char *target, const char *enders)
{
    target += strspn(target, " \t\n\"'");
    int length = (int)strcspn(target, enders);
    if (!*survey->link && length > 0 && *target != '#' && strncasecmp(target, "data:", 5) != 0)
        snprintf(survey->link, sizeof survey->link, "%.*s", length, target);
}

static void on_element(void *context, const char *whole_name, const char **attributes)
{
    survey_t *survey = context;
    const char *name = local_name(whole_name);
    if (!survey->has_root)
        survey->is_svg = strcmp(name, "svg") == 0;
    survey->has_root = true;
    if (survey->root_only)
        XML_StopParser(survey->parser, XML_FALSE);
    if (strncmp(name, "animate", 7) == 0 || strcmp(name, "set") == 0)
        survey->undrawn = "animation";
    else if (strcmp(name, "flowRoot") == 0)
        survey->undrawn = "flowed text";
    for (; *attributes; attributes += 2) {
        if (strcmp(local_name(attributes[0]), "href") == 0 && strcmp(name, "a") != 0)
            note_link(survey, attributes[1], "\n");
        else if (strncmp(attributes[1], "url(", 4) == 0)
            note_link(survey, attributes[1] + 4, "\"')");
    }
}

// Style sheets are only searched.
static void survey_styles(survey_t *survey, const char *text)
{
    const char *import = strstr(text, "@import "), *sheet = strstr(text, "<?xml-stylesheet");
    if (import)
        note_link(survey, import + (strncmp(import + 8, "url(", 4) == 0 ? 12 : 8), "\"');\n");
    if (sheet && (sheet = strstr(sheet, "href=")))
        note_link(survey, sheet + 5, "\"'");
    if (strstr(text, "@keyframes"))
        survey->undrawn = "animation";
}

// Leaves `text` as UTF-8. Where the XML is broken or cut off before its root, the tag is looked
// for.
static survey_t survey_text(buffer_t *text, bool root_only)
{
    survey_t survey = {.root_only = root_only};
    problem_t unused;
    if (!text_decode(text, "ISO-8859-1", &unused))
        return survey;
    const char *start = buffer_text(text) + strspn(buffer_text(text), " \t\n");
    if (*start != '<')
        return survey;
    survey.parser = XML_ParserCreate("UTF-8");
    if (!survey.parser)
        out_of_memory();
    XML_SetUserData(survey.parser, &survey);
    XML_SetStartElementHandler(survey.parser, on_element);
    XML_Parse(survey.parser, start, (int)strlen(start), XML_TRUE);
    XML_ParserFree(survey.parser);
    if (!survey.has_root)
        survey.is_svg = strstr(start, "<svg") && !strcasestr(start, "<!DOCTYPE html");
    if (!root_only)
        survey_styles(&survey, start);
    return survey;
}

static bool recognise(const buffer_t *head)
{
    buffer_t text = {0};
    read_text(head, head->size > PICTURE_HEAD_SIZE ? PICTURE_MAX_SVG_SIZE : PICTURE_HEAD_SIZE,
              &text);
    bool is_svg = survey_text(&text, true).is_svg;
    buffer_free(&text);
    return is_svg;
}

static bool set_size(decoding_t *decoding, double width, double height, problem_t *problem)
{
    if (!(width > 0 && height > 0 && isfinite(width) && isfinite(height)))
        return problem_set(problem, "its width or height is 0");
    double longer = fmax(width, height);
    bool is_whole = fabs(width - round(width)) < 0.01 && fabs(height - round(height)) < 0.01;
    double scale =
        (is_whole || longer >= 32) && longer <= LARGEST_OWN_SIDE ? 1 : STAND_IN_SIDE / longer;
    decoding->width = lround(fmax(1, width * scale));
    decoding->height = lround(fmax(1, height * scale));
    return true;
}

static bool measure(decoding_t *decoding, problem_t *problem)
{
    const svg_module_t *module = decoding->module;
    buffer_t text = {0};
    bool good = read_text(&decoding->file, PICTURE_MAX_SVG_SIZE + 1, &text);
    buffer_free(&decoding->file);
    decoding->file = text;
    if (!good)
        return problem_set(problem, "it is damaged, or ends too soon");
    if (text.size > PICTURE_MAX_SVG_SIZE)
        return problem_set(problem, "it is past the limit of %d MiB", PICTURE_MAX_SVG_SIZE >> 20);
    double width, height;
    decoding->state = module->open(&text, &width, &height, problem);
    return decoding->state && set_size(decoding, width, height, problem);
}

static frame_status_t next(decoding_t *decoding, rgba_picture_t *frame, problem_t *problem)
{
    const svg_module_t *module = decoding->module;
    if (!module->draw(decoding->state, decoding->framing, frame, problem))
        return FRAME_FAILED;
    rgba_divide_by_alpha(frame);
    survey_t survey = survey_text(&decoding->file, false);
    if (*survey.link)
        notice("warning: %s is drawn without \"%s\", since an SVG's links are never followed; "
               "embed it in the SVG",
               decoding->name, survey.link);
    if (survey.undrawn)
        notice("warning: %s is drawn without its %s; to keep that, save it as GIF or PNG",
               decoding->name, survey.undrawn);
    return FRAME_READ;
}

static void close_svg(decoding_t *decoding)
{
    const svg_module_t *module = decoding->module;
    module->close(decoding->state);
}

const format_t svg_format = {
    .name = "SVG",
    .module = "svg",
    .if_absent = "oledsim-svg.so, which draws SVG, is missing; " DRAWING_PACKAGE_HINT,
    .is_drawing = true,
    .recognise = recognise,
    .measure = measure,
    .next = next,
    .close = close_svg,
};
