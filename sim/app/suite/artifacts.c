#include "sim/app/suite/artifacts.h"

#include <ctype.h>
#include <dirent.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/kept.h"
#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/files/disk/files.h"
#include "sim/files/trace/lines.h"

enum { LONGEST_STEM = 64 };

#define TRACE_FILE "trace.txt"
#define REASON_FILE "failure.txt"

struct artifacts {
    char *folder;
    outputs_t *outputs;
    kept_t trace;
};

// The file's name keeps only plain characters. A hash of its path tells namesakes apart.
char *artifacts_name_folder(const char *root, const char *path)
{
    const char *name = path_name(path);
    size_t length = strlen(name) - (path_has_extension(name, ".json") ? strlen(".json") : 0);
    char stem[LONGEST_STEM + 1] = {0};
    for (size_t i = 0; i < length && i < LONGEST_STEM; i++)
        stem[i] = isalnum((unsigned char)name[i]) || (i > 0 && name[i] == '-') ? name[i] : '_';
    uint64_t hash = 0;
    for (; *path; path++)
        hash = random_next(&hash) ^ (uint8_t)*path;
    char *leaf = text_format("%s-%08" PRIx32, stem, (uint32_t)random_next(&hash));
    char *folder = path_join(root, leaf);
    free(leaf);
    return folder;
}

static bool is_artifact(const char *name, output_kind_t *kind)
{
    *kind = strcmp(name, TRACE_FILE) == 0    ? OUTPUT_TRACE
            : strcmp(name, REASON_FILE) == 0 ? OUTPUT_FAILURE
                                             : OUTPUT_PICTURE;
    return *kind != OUTPUT_PICTURE || path_has_extension(name, "-expected.png") ||
           path_has_extension(name, "-actual.png") || path_has_extension(name, "-difference.png");
}

static void remove_stale(const char *folder, outputs_t *outputs)
{
    DIR *listing = opendir(folder);
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        char *path = path_join(folder, entry->d_name);
        output_kind_t kind;
        problem_t unused;
        if (is_artifact(entry->d_name, &kind) && outputs_spare_inputs(outputs, path, &unused) &&
            output_check(path, kind, &unused))
            unlink(path);
        free(path);
    }
    closedir(listing);
    rmdir(folder);
}

artifacts_t *artifacts_create(const char *root, const char *scenario_path, outputs_t *outputs)
{
    artifacts_t *artifacts = allocate(1, sizeof *artifacts);
    artifacts->folder = artifacts_name_folder(root, scenario_path);
    artifacts->outputs = outputs;
    remove_stale(artifacts->folder, outputs);
    return artifacts;
}

void artifacts_destroy(artifacts_t *artifacts)
{
    if (!artifacts)
        return;
    buffer_free(&artifacts->trace.text);
    free(artifacts->folder);
    free(artifacts);
}

const char *artifacts_folder(const artifacts_t *artifacts)
{
    return artifacts->folder;
}

static void on_event(void *context, const event_t *event)
{
    artifacts_t *artifacts = context;
    trace_append_line(event, &artifacts->trace.text);
    kept_trim(&artifacts->trace);
}

void artifacts_watch(artifacts_t *artifacts, rig_t *rig)
{
    rig_listen(rig, EVENTS_DECODED, on_event, artifacts);
}

static bool save(const artifacts_t *artifacts, const char *name, output_kind_t kind,
                 const buffer_t *text, problem_t *problem)
{
    char *path = path_join(artifacts->folder, name);
    bool saved = outputs_spare_inputs(artifacts->outputs, path, problem) &&
                 output_write(path, kind, text->data, text->size, problem);
    free(path);
    return saved;
}

void artifacts_save(const artifacts_t *artifacts, result_t *result)
{
    buffer_t trace = {0}, reason = {0};
    kept_append_to(&artifacts->trace, &trace);
    text_append_harmless(&reason, buffer_text(&result->reason), result->reason.size);
    problem_t problem;
    if (save(artifacts, TRACE_FILE, OUTPUT_TRACE, &trace, &problem) &&
        save(artifacts, REASON_FILE, OUTPUT_FAILURE, &reason, &problem)) {
        buffer_printf(&result->reason, "  artifacts: %s\n", artifacts->folder);
    } else {
        problem_prefix(&problem, "the artifacts were not saved: ");
        outputs_lose(artifacts->outputs, &problem);
    }
    buffer_free(&trace);
    buffer_free(&reason);
}
