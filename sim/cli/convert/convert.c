// oledsim convert: reads the command line into a job.
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/cli/command.h"
#include "sim/cli/convert/job.h"
#include "sim/cli/fit_option.h"
#include "sim/files/disk/files.h"

static const struct {
    const char *extension;
    form_t form;
} extensions[] = {
    {".png", FORM_PICTURE},  {".bmp", FORM_PICTURE},  {".raw", FORM_RAW},
    {".bin", FORM_RAW},      {".c", FORM_C},          {".h", FORM_C},
    {".asm", FORM_ASSEMBLY}, {".inc", FORM_ASSEMBLY},
};

static bool parse_form(const char *option, const char *word, form_t *form, problem_t *problem)
{
    for (size_t i = 0; i < COUNT_OF(extensions); i++) {
        *form = extensions[i].form;
        if (strcasecmp(word, extensions[i].extension + 1) == 0 && strcasecmp(word, "bmp") != 0)
            return true;
    }
    return problem_set(problem, "--%s takes png, raw, c or asm, not \"%.40s\"", option, word);
}

static bool form_from_path(const char *path, form_t *form)
{
    if (path_is_folder(path) || (*path && path[strlen(path) - 1] == '/')) {
        *form = FORM_FOLDER;
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(extensions); i++) {
        if (path_has_extension(path, extensions[i].extension)) {
            *form = extensions[i].form;
            return true;
        }
    }
    return false;
}

// An input with any other name is taken for a picture, whose content says what kind it is.
static bool read_forms(const cli_arguments_t *arguments, job_t *job, problem_t *problem)
{
    const char *from = cli_value(arguments, "from"), *to = cli_value(arguments, "to");
    if (!from)
        form_from_path(job->in, &job->in_form);
    else if (!parse_form("from", from, &job->in_form, problem))
        return false;
    if (to)
        return parse_form("to", to, &job->out_form, problem);
    return form_from_path(job->out, &job->out_form) ||
           problem_set(problem,
                       "%s: its name does not say what to write; end it in .png, .bmp, .raw, .bin, "
                       ".c, .h or .asm, or give --to",
                       job->out);
}

static bool read_font(const char *word, job_t *job, problem_t *problem)
{
    bool small = strcasecmp(word, "small") == 0 || strcasecmp(word, "5x8") == 0;
    bool large = strcasecmp(word, "large") == 0 || strcasecmp(word, "8x16") == 0;
    job->is_font = true;
    job->shape = small ? SYMBOL_SMALL : SYMBOL_LARGE;
    return small || large ||
           problem_set(problem, "--font takes small or large, not \"%.40s\"", word);
}

// Returns what follows a number from 0 to 255, or NULL.
static const char *read_coordinate(const char *text, int *coordinate)
{
    char *end = NULL;
    long value = strtol(text, &end, 10);
    *coordinate = (int)value;
    return isdigit((unsigned char)*text) && value <= UINT8_MAX ? end : NULL;
}

static bool read_place(const char *text, job_t *job, problem_t *problem)
{
    const char *rest = read_coordinate(text, &job->place.x);
    rest = rest && *rest == ',' ? read_coordinate(rest + 1, &job->place.y) : NULL;
    job->has_place = true;
    return (rest && *rest == 0) ||
           problem_set(problem, "--at takes X,Y, such as 12,0, not \"%.40s\"", text);
}

// What is wrong with the options taken together, or NULL.
static const char *find_conflict(const job_t *job, bool sprite)
{
    bool to_array = form_is_array(job->out_form), from_array = form_is_array(job->in_form);
    if (job->is_font && (sprite || job->has_panel || job->fit || job->has_place))
        return "--font goes with none of --sprite, --panel, --fit and --at";
    if (!job->is_font && (job->in_form == FORM_FOLDER || job->out_form == FORM_FOLDER))
        return "only a font can be a folder; name a file, or add --font small or --font large";
    if (!job->has_panel && (job->in_form == FORM_RAW || job->out_form == FORM_RAW))
        return "a raw picture belongs to a panel; name it, as in --panel cl04fl";
    if (sprite && !to_array && !from_array)
        return "a sprite is a .c, .h or .asm file; name one as IN or OUT";
    if (job->fit && !job->has_panel && !to_array)
        return "--fit needs a size to fit; add --panel";
    if ((job->name || job->has_place) && !to_array)
        return "a name and --at are for writing an array; end OUT in .c, .h or .asm";
    return NULL;
}

static bool read_job(const cli_arguments_t *arguments, job_t *job, problem_t *problem)
{
    const char *panel = cli_value(arguments, "panel"), *font = cli_value(arguments, "font");
    const char *place = cli_value(arguments, "at"), *name = cli_value(arguments, "name");
    if (arguments->operand_count < 2 || arguments->operand_count > (name ? 2 : 3))
        return problem_set(problem, "give one file to read and one to write");
    *job = (job_t){
        .in = arguments->operands[0],
        .out = arguments->operands[1],
        .has_panel = panel != NULL,
        .fit = cli_fit(arguments),
        .invert = cli_flag(arguments, "invert"),
        .name = arguments->operand_count == 3 ? arguments->operands[2] : name,
    };
    if (!read_forms(arguments, job, problem) ||
        (panel && !panel_parse(panel, &job->panel, problem)) ||
        (font && !read_font(font, job, problem)) || (place && !read_place(place, job, problem)))
        return false;
    const char *conflict = find_conflict(job, cli_flag(arguments, "sprite"));
    if (conflict)
        return problem_set(problem, "%s", conflict);
    return !job->name || array_name_is_valid(job->name) ||
           problem_set(problem, "\"%.40s\" cannot name a constant; use a C name, such as icon",
                       job->name);
}

static int convert(const cli_arguments_t *arguments)
{
    job_t job = {0};
    problem_t problem;
    if (!read_job(arguments, &job, &problem))
        return cli_misuse(&convert_command, "%s", problem.text);
    return job_run(&job, &problem) ? 0 : problem_report(&problem);
}

static const cli_option_t options[] = {
    {"panel", 0, "TYPE[:SETTING,...]",
     "Take this panel's size, colours and raw format: cl04fl, optimus, cy7151:128x128, "
     "pictiva:128x64, ..."},
    FIT_OPTION("Scale a picture of another size, allowing for the pixels' shape"),
    {"sprite", 0, NULL, "The array is an AN2356 sprite, as it is unless --font is given"},
    {"at", 0, "X,Y", "The sprite's lower-left corner; X counts pairs of pixels"},
    {"font", 0, "small|large", "The array is an AN2356 font, of 5x8 or 8x16 glyphs"},
    {"name", 0, "NAME", "The array's name; by default, that of OUT"},
    {"invert", 0, NULL, "Exchange light and dark"},
    {"from", 0, "png|raw|c|asm", "What IN is, whatever its name"},
    {"to", 0, "png|raw|c|asm", "What to write, whatever the name of OUT"},
    {0},
};

const cli_command_t convert_command = {
    "convert",
    "[OPTIONS] IN OUT [NAME]",
    "Convert a picture to or from a panel's raw format, a sprite or a font",
    "The names say what the files are: a picture (BMP, PNG, JPEG, GIF, WebP or SVG\n"
    "in; .png or .bmp out), raw pixels (.raw, .bin), a C array (.c, .h) or PSoC\n"
    "assembly (.asm). A font's glyphs are one picture with a grid of them, or a\n"
    "folder of pictures named by code (41.png).",
    options,
    (const char *const[]){"oledsim convert old.bmp new.png",
                          "oledsim convert photo.jpg key.bmp --panel cl04fl --fit",
                          "oledsim convert key.png key.raw --panel cy7151:128x128",
                          "oledsim convert key.raw key.png --panel cy7151:128x128",
                          "oledsim convert image.bmp logo.asm icon",
                          "oledsim convert logo.png logo.c --sprite --at 12,8",
                          "oledsim convert glyphs.png my_font.h --font small",
                          "oledsim convert big_font.h glyphs/ --font large", NULL},
    .main = convert,
};
