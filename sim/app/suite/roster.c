#include "sim/app/suite/roster.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/app/steps/all_steps.h"
#include "sim/app/suite/finder.h"
#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/files/design/design.h"
#include "sim/files/disk/files.h"
#include "sim/files/storage/storage.h"
#include "sim/scenario/preflight.h"
#include "sim/scenario/scenario_files.h"

// Once scenarios of this much text are in memory, the rest are read again when their turn comes.
enum { TEXT_KEPT = 1 << 20, COST_OF_A_DEVICE = 256 };

typedef struct {
    const suite_settings_t *settings;
    roster_t *roster;
    size_t loaded, matched, text_kept;
    bool *board_is_used;
    tally_t written; // files that the scenarios so far write
} builder_t;

static bool matches(const char *text, const char *filter)
{
    char *pattern = text_format("*%s*", filter);
    bool found = strcasestr(text, filter) ||
                 (strchr(filter, '*') && fnmatch(pattern, text, FNM_CASEFOLD) == 0);
    free(pattern);
    return found;
}

static bool passes_filters(const word_list_t *filters, const char *path, const char *name)
{
    for (size_t i = 0; i < filters->count; i++) {
        if (matches(name, filters->items[i]) || matches(path, filters->items[i]))
            return true;
    }
    return filters->count == 0;
}

static bool check_device_files(const unit_spec_t *spec, problem_t *problem)
{
    if (spec->storage && path_exists(spec->storage)) {
        store_t *store = store_open(spec->storage, spec->desc->type, STORE_SCRATCH, problem);
        if (!store)
            return false;
        store_close(store);
    }
    if (!spec->design)
        return true;
    // Its warnings come when it runs.
    const front_end_t *aloud =
        front_end_set(&(front_end_t){.out_of_memory = front_end_current()->out_of_memory});
    design_t *design = design_load(spec->design, spec, problem);
    front_end_set(aloud);
    bool good = design != NULL;
    design_free(design);
    return good;
}

static bool check_files(builder_t *builder, const scenario_t *scenario, problem_t *problem)
{
    for (size_t i = 0; i < scenario->unit_count; i++) {
        if (!check_device_files(&scenario->units[i], problem))
            return problem_prefix(problem, "%s: device %s: ", scenario->json.name,
                                  scenario->units[i].id);
    }
    return preflight_pictures(scenario, builder->settings->update, &builder->written, problem);
}

int roster_board_unit(const scenario_t *scenario, const char *board)
{
    problem_t unused;
    return scenario_find_unit(scenario, board, strcspn(board, "="), &unused);
}

static bool can_be_read_again(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

// Takes the scenario.
static void enrol(builder_t *builder, const char *path, scenario_t *scenario)
{
    roster_t *roster = builder->roster;
    entry_t entry = {text_copy(path), text_copy(*scenario->name ? scenario->name : path)};
    roster->spawns |= scenario_uses_step(scenario, "spawn");
    if (builder->text_kept < TEXT_KEPT || !can_be_read_again(path)) {
        builder->text_kept += scenario->json.text.size + scenario->unit_count * COST_OF_A_DEVICE;
        entry.scenario = scenario;
    } else {
        scenario_free(scenario);
    }
    roster->entries = grow(roster->entries, roster->count, sizeof entry);
    roster->entries[roster->count++] = entry;
}

// What an earlier run saved among its artifacts is no part of the suite.
static bool is_reproducer(const suite_settings_t *settings, const found_file_t *file)
{
    if (file->named || !settings->artifacts)
        return false;
    problem_t unused;
    char *folder = path_folder(file->path), *root = path_join(folder, "..");
    bool is_one = same_file(root, settings->artifacts) &&
                  output_check(file->path, OUTPUT_REPRODUCER, &unused);
    free(root);
    free(folder);
    return is_one;
}

static bool consider(builder_t *builder, const found_file_t *file, problem_t *problem)
{
    const suite_settings_t *settings = builder->settings;
    scenario_t *scenario = scenario_load(file->path, all_steps, problem);
    if (!scenario) {
        if (file->named || !finder_is_other_json(file->path))
            return false;
        notice("%s is left out: it has no devices or steps, so it is no scenario", file->path);
        return true;
    }
    builder->loaded++;
    for (size_t i = 0; i < settings->boards.count; i++)
        builder->board_is_used[i] |= roster_board_unit(scenario, settings->boards.items[i]) >= 0;
    bool chosen = passes_filters(&settings->filters, file->path, scenario->name) &&
                  builder->matched++ % settings->shard_count == settings->shard;
    bool spares_files = scenario_note_files(scenario, builder->roster->outputs, problem);
    bool good = !chosen || (spares_files && check_files(builder, scenario, problem));
    if (chosen && good)
        enrol(builder, file->path, scenario);
    else
        scenario_free(scenario);
    return good;
}

// An empty shard is no mistake: a CI matrix may be wider than the suite.
static bool check_choice(const builder_t *builder, problem_t *problem)
{
    const suite_settings_t *settings = builder->settings;
    if (builder->loaded == 0)
        return problem_set(problem,
                           "no scenario was found in %s%s; give a scenario file, or a folder "
                           "that holds *.json scenarios",
                           settings->paths.items[0],
                           settings->paths.count > 1 ? " or the other paths" : "");
    if (builder->matched == 0)
        return problem_set(problem,
                           "no scenario matches --filter %s; give a part of a name or a path",
                           settings->filters.items[0]);
    for (size_t i = 0; i < settings->boards.count; i++) {
        if (!builder->board_is_used[i])
            return problem_set(problem,
                               "--port %s: no scenario has a device with this id; use an \"id\" "
                               "from their \"devices\"",
                               settings->boards.items[i]);
    }
    return true;
}

bool roster_build(roster_t *roster, const suite_settings_t *settings, refusal_handler_t *refuse,
                  void *context, problem_t *problem)
{
    builder_t builder = {settings, roster,
                         .board_is_used = allocate(settings->boards.count, sizeof(bool))};
    roster->outputs = outputs_create();
    found_t found = {0};
    size_t refused = 0;
    bool good = finder_search(&settings->paths, &found, problem);
    for (size_t i = 0; good && i < found.count; i++) {
        if (is_reproducer(settings, &found.files[i]) ||
            consider(&builder, &found.files[i], problem))
            continue;
        refuse(context, &(entry_t){found.files[i].path, found.files[i].path}, problem);
        refused++;
    }
    if (refused > 0)
        good = problem_set(problem, "%zu %s refused, so nothing was run", refused,
                           refused == 1 ? "file was" : "files were");
    good = good && check_choice(&builder, problem);
    found_free(&found);
    tally_free(&builder.written);
    free(builder.board_is_used);
    return good;
}

void roster_free(roster_t *roster)
{
    for (size_t i = 0; i < roster->count; i++) {
        scenario_free(roster->entries[i].scenario);
        free(roster->entries[i].path);
        free(roster->entries[i].name);
    }
    free(roster->entries);
    outputs_destroy(roster->outputs);
}
