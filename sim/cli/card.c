// oledsim card: works on an IS-CL04FL's storage file or on a design folder.
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/base/memory.h"
#include "sim/base/process/signals.h"
#include "sim/base/process/terminal.h"
#include "sim/base/text.h"
#include "sim/cli/command.h"
#include "sim/cli/fit_option.h"
#include "sim/files/design/card/graph.h"
#include "sim/files/disk/files.h"
#include "sim/scenario/scenario_files.h"

typedef struct {
    const char *name, *operands;
    size_t least, most; // operands after the name
    size_t source;      // which of them is read
    bool needs_design;
    const char *option; // the one that it takes besides --fit, or NULL
    // `other` is the operand that is not the source, or NULL.
    int (*run)(const card_t *card, const char *other, const cli_arguments_t *arguments);
    bool takes_any_device; // a design.json may be for another than the CL04FL
} action_t;

static void print_totals(const char *path, const card_t *card)
{
    text_print(stdout, "%s: ", path);
    bool is_card = card->spec.desc->design_layout == DESIGN_CARD;
    size_t faces = card_face_count(card);
    if (faces > 0)
        printf("%zu face%s%s", faces, plural(faces), is_card ? ", " : "");
    if (is_card)
        printf("%zu image%s, %zu attribute block%s", card->image_count, plural(card->image_count),
               card->block_count, plural(card->block_count));
}

static int import(const card_t *card, const char *file, const cli_arguments_t *arguments)
{
    problem_t problem;
    size_t dropped;
    if (!card_import(card, file, cli_flag(arguments, "keep"), &dropped, &problem))
        return problem_report(&problem);
    print_totals(file, card);
    puts(" imported");
    if (dropped > 0)
        printf("removed %zu older image%s or block%s that the design lacks; --keep leaves them\n",
               dropped, plural(dropped), plural(dropped));
    return 0;
}

static int export(const card_t *card, const char *folder, const cli_arguments_t *arguments)
{
    (void)arguments;
    problem_t problem;
    if (!card_export(card, folder, &problem))
        return problem_report(&problem);
    print_totals(folder, card);
    puts(" exported");
    return 0;
}

static int list(const card_t *card, const char *none, const cli_arguments_t *arguments)
{
    (void)none, (void)arguments;
    card_list(card, stdout);
    print_totals(card->path, card);
    puts("");
    return 0;
}

static int check(const card_t *card, const char *none, const cli_arguments_t *arguments)
{
    (void)none, (void)arguments;
    size_t findings = card_check(card, stdout);
    print_totals(card->path, card);
    if (findings > 0)
        printf(", %zu finding%s\n", findings, plural(findings));
    else
        puts(", no findings");
    return findings > 0 ? EXIT_CHECK_FAILED : 0;
}

// Every file is checked before any is written. Either name may be NULL.
static bool check_outputs(const card_t *card, const char *file, const char *thumbnails,
                          problem_t *problem)
{
    outputs_t *outputs = outputs_create();
    if (path_is_folder(card->path))
        design_note_files(card->path, outputs);
    else
        outputs_note_input(outputs, card->path, INPUT_FIXED);
    bool good = !file || outputs_claim(outputs, file, OUTPUT_GRAPH, problem);
    for (unsigned address = 1; good && thumbnails && address <= CARD_LAST_ADDRESS; address++) {
        char *path = graph_has_thumbnail(card, address)
                         ? text_format("%s/%04X.png", thumbnails, address)
                         : NULL;
        good = !path || outputs_claim(outputs, path, OUTPUT_PICTURE, problem);
        free(path);
    }
    outputs_destroy(outputs);
    return good;
}

static bool draw(const card_t *card, const char *file, const char *thumbnails, buffer_t *out,
                 problem_t *problem)
{
    if (file && path_has_extension(file, ".svg"))
        return check_outputs(card, file, NULL, problem) && card_graph_svg(card, out, problem);
    if (file && !path_has_extension(file, ".dot") && !path_has_extension(file, ".gv"))
        return problem_set(problem, "%s: a graph is DOT or SVG; end the name with .dot or .svg",
                           file);
    char *beside =
        file ? text_format("%.*s-thumbnails", (int)(strrchr(file, '.') - file), file) : NULL;
    const char *folder = thumbnails ? thumbnails : beside;
    bool good =
        check_outputs(card, file, folder, problem) && card_graph_dot(card, folder, out, problem);
    free(beside);
    return good;
}

static int graph(const card_t *card, const char *file, const cli_arguments_t *arguments)
{
    problem_t problem;
    buffer_t text = {0};
    struct stat status;
    sigset_t signals = stop_signals_delay(); // a DOT file and its thumbnails belong together
    bool good = draw(card, file, cli_value(arguments, "thumbnails"), &text, &problem);
    if (file && stat(file, &status) == 0 && !S_ISREG(status.st_mode))
        stop_signals_resume(&signals); // a pipe may wait for ever
    good = good && (!file || file_write(file, text.data, text.size, &problem));
    stop_signals_resume(&signals);
    if (good && !file)
        fwrite(text.data, 1, text.size, stdout);
    buffer_free(&text);
    return good ? 0 : problem_report(&problem);
}

static const action_t actions[] = {
    {"import", "CARD DESIGN", 2, 2, .source = 1, .needs_design = true, "keep", import},
    {"export", "CARD FOLDER", 2, 2, .run = export},
    {"list", "CARD|DESIGN", 1, 1, .run = list},
    {"check", "CARD|DESIGN", 1, 1, .run = check, .takes_any_device = true},
    {"graph", "CARD|DESIGN [FILE]", 1, 2, .option = "thumbnails", graph, .takes_any_device = true},
};

static int perform(const action_t *action, const cli_arguments_t *arguments)
{
    char **operands = arguments->operands + 1;
    size_t count = arguments->operand_count - 1;
    if (count < action->least || count > action->most)
        return cli_misuse(&card_command, "%s takes %s", action->name, action->operands);
    for (size_t i = 0; i < arguments->given_count; i++) {
        const char *name = arguments->given[i].option->name;
        if (strcmp(name, "fit") != 0 && !(action->option && strcmp(name, action->option) == 0))
            return cli_misuse(&card_command, "%s does not take --%s", action->name, name);
    }
    const char *source = operands[action->source];
    if (action->needs_design && !design_is_at(source))
        return cli_misuse(&card_command, "%s is not a folder or a zip file; %s takes %s", source,
                          action->name, action->operands);
    problem_t problem;
    card_t *card = card_open(source, cli_fit(arguments), &problem);
    if (!card)
        return problem_report(&problem);
    if (action->run != check)
        card_warn_of_findings(card);
    int status =
        action->takes_any_device || card->spec.desc->design_layout == DESIGN_CARD
            ? action->run(card, count > 1 ? operands[!action->source] : NULL, arguments)
            : cli_misuse(&card_command,
                         "%s is for the %s, which has no card; only check and graph take it",
                         source, card->spec.desc->title);
    card_close(card);
    return status;
}

static int run_card(const cli_arguments_t *arguments)
{
    suggestion_t suggestion = {.word = arguments->operand_count ? arguments->operands[0] : ""};
    for (size_t i = 0; i < COUNT_OF(actions); i++) {
        if (strcmp(actions[i].name, suggestion.word) == 0)
            return perform(&actions[i], arguments);
    }
    problem_t problem;
    if (arguments->operand_count)
        problem_set(&problem, "unknown action \"%.40s\"", suggestion.word);
    else
        problem_set(&problem, "name an action");
    for (size_t i = 0; i < COUNT_OF(actions); i++)
        suggestion_offer(&suggestion, actions[i].name);
    suggestion_finish(&suggestion, &problem);
    return cli_misuse(&card_command, "%s", problem.text);
}

const cli_command_t card_command = {
    "card",
    "import|export|list|check|graph [OPTIONS] PATH...",
    "Check or draw a design; fill or read an IS-CL04FL card",
    "CARD is a storage file, as --state or \"storage\" keeps it. DESIGN is a folder, or a\n"
    "zip file, of 96x64 pictures and an attribute sheet, or with a design.json. SOURCE\n"
    "is either. For check and graph, a design.json may be for any device.\n"
    "\n"
    "  import CARD DESIGN    Make the card hold the design; all or nothing\n"
    "  export CARD FOLDER    Write a design into a new or empty folder\n"
    "  list SOURCE           Print each address with its block and image\n"
    "  check SOURCE          Find broken jumps and loops, unreachable images and more\n"
    "                        than 40 frames a second; exits 1 if there are any\n"
    "  graph SOURCE [FILE]   Draw a state diagram as FILE.svg (needs Graphviz) or\n"
    "                        FILE.dot; with no FILE, print DOT",
    (const cli_option_t[]){
        FIT_OPTION("Scale a design's pictures of another size to the screen"),
        {"keep", 0, NULL, "import: leave what the card holds at other addresses"},
        {"thumbnails", 0, "DIR",
         "graph: where DOT's pictures go; by default beside FILE, or in a temporary folder"},
        {0}},
    (const char *const[]){"oledsim card check my-design", "oledsim card graph my-design states.svg",
                          "oledsim card import state/nkk.db my-design",
                          "oledsim card export state/nkk.db backup", NULL},
    .main = run_card,
};
