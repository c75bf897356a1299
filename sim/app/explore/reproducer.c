// Shrinks a variant that failed, saves it as a scenario, and runs that from where it is.
#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/app/explore/exploration.h"
#include "sim/app/suite/artifacts.h"
#include "sim/base/memory.h"
#include "sim/files/disk/files.h"

enum { MOST_SHRINKS = 16 };

typedef struct {
    exploration_t *exploration;
    const attempt_t *failed;
    bool *dropped;
    int tries_left;
} shrinker_t;

// Parts stay out if the same step still fails, and all still passes with nothing to try.
static bool try_without(shrinker_t *shrinker, size_t first, size_t end)
{
    size_t size = original_part_count(shrinker->exploration->original);
    if (first >= end || shrinker->tries_left-- <= 0)
        return false;
    bool *fewer = duplicate(shrinker->dropped, size);
    memset(fewer + first, true, end - first);
    variant_t smaller = shrinker->failed->variant;
    smaller.dropped = fewer;
    smaller.is_brief = true;
    attempt_t pair[2] = {{smaller}, {variant_trying_nothing(smaller)}};
    attempts_run(shrinker->exploration, pair, 2, ", making a reproducer");
    bool holds = pair[0].result.verdict == VERDICT_FAILED &&
                 pair[0].survey.failed_step == shrinker->failed->survey.failed_step &&
                 pair[1].result.verdict == VERDICT_PASSED;
    if (holds)
        memcpy(shrinker->dropped, fewer, size);
    attempt_free(&pair[0]);
    attempt_free(&pair[1]);
    free(fewer);
    return holds;
}

// Before an action, a step that waits keeps the scenario from outrunning a host that is put right.
static bool may_drop(const original_t *original, const step_t *step, bool before_action)
{
    bool looks_once = (step_is(step, "expect_screen") || step_is(step, "expect_state")) &&
                      !step_has(step, "within");
    return !original->has_program || !before_action || looks_once;
}

static void shrink(shrinker_t *shrinker)
{
    const original_t *original = shrinker->exploration->original;
    size_t failed = shrinker->failed->survey.failed_step, units = original->scenario->unit_count;
    if (failed != NO_STEP)
        try_without(shrinker, failed + 1, original->step_count);
    if (failed != NO_STEP && original->scenario->strict)
        try_without(shrinker, original_part_count(original) - 1, original_part_count(original));
    bool before_action = false;
    for (size_t i = min_size(failed, original->step_count); i-- > 0;) {
        const step_t *step = original->steps[i];
        bool is_gone = may_drop(original, step, before_action) && try_without(shrinker, i, i + 1);
        before_action |= !is_gone && (step->kind->effect == STEP_ACTS || step_is(step, "release") ||
                                      step_is(step, "signal"));
    }
    for (size_t unit = 0; unit < units && units > 1; unit++)
        try_without(shrinker, original->step_count + unit, original->step_count + unit + 1);
}

// A relative path, so that a checkout can move with its artifacts; unless they share only the root.
static char *way_between(const char *from, const char *to)
{
    char *start = path_resolve(from), *goal = path_resolve(to);
    size_t shared = 0;
    for (size_t i = 0; i == 0 || (start[i - 1] && start[i - 1] == goal[i - 1]); i++) {
        if ((start[i] == '/' || !start[i]) && (goal[i] == '/' || !goal[i]))
            shared = i;
    }
    buffer_t way = {0};
    for (const char *at = start + shared; shared > 0 && *at; at++)
        buffer_append_text(&way, *at != '/' ? "" : way.size ? "/.." : "..");
    buffer_append_text(&way, shared > 0 && way.size == 0 ? "." : "");
    buffer_append_text(&way, goal + shared);
    char *text = text_copy(buffer_text(&way));
    buffer_free(&way);
    free(start);
    free(goal);
    return text;
}

static char *artifact_folder(const exploration_t *exploration)
{
    const char *root = exploration->sequel->bench->settings->artifacts;
    return root ? artifacts_name_folder(root, exploration->entry->path) : NULL;
}

void reproducers_remove_old(exploration_t *exploration)
{
    exploration->folder = artifact_folder(exploration);
    DIR *listing = exploration->folder ? opendir(exploration->folder) : NULL;
    if (!listing)
        return;
    const bench_t *bench = exploration->sequel->bench;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        char *path = path_join(exploration->folder, entry->d_name);
        problem_t unused;
        if (strncmp(entry->d_name, exploration->kind, strlen(exploration->kind)) == 0 &&
            output_check(path, OUTPUT_REPRODUCER, &unused) &&
            outputs_spare_inputs(bench->outputs, path, &unused)) {
            artifacts_destroy(artifacts_create(bench->settings->artifacts, path, bench->outputs));
            output_remove(path, OUTPUT_REPRODUCER);
        }
        free(path);
    }
    closedir(listing);
    rmdir(exploration->folder);
}

// One setting, device or step to a line.
static void append_scenario(const cJSON *root, buffer_t *out)
{
    buffer_append_text(out, "{");
    for (const cJSON *member = root->child; member; member = member->next) {
        bool is_list = cJSON_IsArray(member);
        buffer_printf(out, "\n  \"%s\": %s", member->string, is_list ? "[" : "");
        for (const cJSON *item = is_list ? member->child : member; item;
             item = is_list ? item->next : NULL) {
            char *text = cJSON_PrintUnformatted(item);
            buffer_append_text(out, !is_list ? "" : item == member->child ? "\n    " : ",\n    ");
            text_append_json(out, text);
            free(text);
        }
        if (member->next)
            buffer_append_text(out, is_list ? "\n  ]," : ",");
    }
    buffer_printf(out, OUTPUT_REPRODUCER_SEAL,
                  (unsigned long long)output_checksum(0, out->data, out->size));
}

// Returns its path, or NULL.
static char *save(exploration_t *exploration, const variant_t *variant, const char *slug,
                  const char *name, const char *lines, problem_t *problem)
{
    if (!exploration->folder)
        exploration->folder = folder_make_temporary(problem);
    if (!exploration->folder || !folder_make(exploration->folder, problem))
        return NULL;
    const original_t *original = exploration->original;
    char *home = way_between(exploration->folder, original->scenario->folder);
    cJSON *root = variant_write(original, &exploration->footing, variant, home);
    char *title = text_format("%s: %s", exploration->entry->name, name);
    char *description = text_format("%.*s", (int)strlen(lines) - 1, lines);
    variant_set(root, "name", cJSON_CreateString(title));
    cJSON *steps = cJSON_DetachItemFromObjectCaseSensitive(root, "steps");
    cJSON_AddStringToObject(root, "description", description);
    cJSON_AddItemToObject(root, "steps", steps); // the seal ends this list
    buffer_t text = {0};
    append_scenario(root, &text);

    char *path = text_format("%s/%s-%s.json", exploration->folder, exploration->kind, slug);
    bool saved = outputs_spare_inputs(exploration->sequel->bench->outputs, path, problem) &&
                 output_write(path, OUTPUT_REPRODUCER, text.data, text.size, problem);
    buffer_free(&text);
    cJSON_Delete(root);
    free(description);
    free(title);
    free(home);
    if (!saved)
        free(path);
    return saved ? path : NULL;
}

// The variant was never a file, so a place in it would tell nothing.
static const char *without_place(const char *reason)
{
    static const char place[] = VARIANT_NAME ":1: ";
    return reason + (strncmp(reason, place, strlen(place)) == 0 ? strlen(place) : 0);
}

// True unless the saved file passed.
static bool reproduce(exploration_t *exploration, const attempt_t *attempt, const bool *dropped,
                      const char *slug, const char *lines, finding_t *finding)
{
    variant_t variant = attempt->variant;
    variant.dropped = dropped;
    variant.respite = respite_for_reproducer(exploration, attempt, &variant);
    result_t *result = &finding->result;
    result_free(result);
    problem_t problem;
    char *path = save(exploration, &variant, slug, finding->name, lines, &problem);
    if (!path) {
        result_set(result, VERDICT_BROKEN, "its scenario was not saved: %s", problem.text);
        return true;
    }
    result_t again = attempt_run_file(exploration, path);
    bool passed = again.verdict == VERDICT_PASSED;
    result_set(result, attempt->result.verdict, "%sto see it: oledsim test %s\n%s%s", lines, path,
               passed ? "that passed just now, so it fails only at times\n" : "",
               again.verdict == VERDICT_FAILED
                   ? buffer_text(&again.reason)
                   : without_place(buffer_text(&attempt->result.reason)));
    if (again.verdict == VERDICT_BROKEN)
        result_set(result, VERDICT_BROKEN, "%s", buffer_text(&again.reason));
    result_free(&again);
    free(path);
    return !passed;
}

void finding_add(exploration_t *exploration, const attempt_t *attempt, const char *slug,
                 const char *what, const char *lines)
{
    const original_t *original = exploration->original;
    size_t parts = original_part_count(original);
    shrinker_t shrinker = {exploration, attempt, allocate(parts, 1),
                           runs_in_real_time(original, &exploration->footing) ? 1 : MOST_SHRINKS};
    if (variant_tries_something(&attempt->variant) && attempt->result.verdict == VERDICT_FAILED)
        shrink(&shrinker);

    // It was shrunk by brief runs, which may have failed only for want of time.
    finding_t finding = {.name = text_copy(what)};
    if (!reproduce(exploration, attempt, shrinker.dropped, slug, lines, &finding) &&
        memchr(shrinker.dropped, true, parts))
        reproduce(exploration, attempt, NULL, slug, lines, &finding);
    free(shrinker.dropped);
    exploration->findings = grow(exploration->findings, exploration->finding_count, sizeof finding);
    exploration->findings[exploration->finding_count++] = finding;
}
