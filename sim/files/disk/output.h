// The one rule for the files that a command writes:
//
//   An output replaces only an empty file, or one that oledsim wrote as the same kind of output.
//   It never replaces a file that the run reads, under whatever name.
//
// The first half goes by a file's content, so it needs no memory of earlier runs. The second half
// is kept by an outputs_t.
#pragma once

#include "sim/base/buffer.h"
#include "sim/base/problem.h"

typedef enum {
    OUTPUT_PICTURE,
    OUTPUT_GOLDEN, // --update is a request to replace a PNG or BMP, whoever made it
    OUTPUT_RAW,
    OUTPUT_ARRAY,
    OUTPUT_GRAPH,
    OUTPUT_PAGE,
    OUTPUT_TRACE,
    OUTPUT_JUNIT,
    OUTPUT_FAILURE, // the report among a failure's artifacts
    OUTPUT_RECORDING,
    OUTPUT_STORAGE,    // the copy beside a recording
    OUTPUT_REPRODUCER, // a scenario that --explore saves
} output_kind_t;

// The first half of the rule. Pipes, devices and our own standard streams hold nothing to lose.
bool output_check(const char *path, output_kind_t kind, problem_t *problem);

// Checks, and then replaces the file whole or not at all.
bool output_write(const char *path, output_kind_t kind, const void *content, size_t size,
                  problem_t *problem);

// Removes an ordinary file if it is an earlier output of this kind.
void output_remove(const char *path, output_kind_t kind);

// These scenarios end with a checksum of all before it, which shows whether they have been edited.
#define OUTPUT_REPRODUCER_SEAL                                                                     \
    "\n  ],\n  \"comment\": \"saved by --explore, checksum %016llx\"\n}\n"
#define OUTPUT_SEAL "\n  ],\n  \"comment\": \"recorded by oledsim, checksum %016llx\"\n}\n"
uint64_t output_checksum(uint64_t so_far, const void *bytes, size_t size); // start from 0

// The files that one run reads and writes, and whether one of its results was lost.
typedef struct outputs outputs_t;

outputs_t *outputs_create(void);
void outputs_destroy(outputs_t *outputs); // takes NULL

typedef enum {
    INPUT_FIXED,    // a scenario, storage or art
    INPUT_SENT,     // a picture that a step reads, unless the run wrote it first
    INPUT_COMPARED, // the same, but OUTPUT_GOLDEN may replace it
} input_use_t;

void outputs_note_input(outputs_t *outputs, const char *path, input_use_t use);

// A folder may be large, so `note_files` is not called for it until an old file is at stake.
typedef void folder_noter_t(outputs_t *outputs, const char *folder);
void outputs_note_folder(outputs_t *outputs, const char *folder, folder_noter_t *note_files);

// The second half of the rule.
bool outputs_spare_inputs(outputs_t *outputs, const char *path, problem_t *problem);

// Both halves, for a file that the run is going to write. Only pictures may be claimed twice.
bool outputs_claim(outputs_t *outputs, const char *path, output_kind_t kind, problem_t *problem);

// For a result that could not be written, where no caller is waiting to hear of it. The run's owner
// takes the first such problem once all is closed.
void outputs_lose(outputs_t *outputs, const problem_t *problem);
bool outputs_take_loss(outputs_t *outputs, problem_t *problem);
