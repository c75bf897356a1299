// libzip as a module. With its cryptography it takes longer to load than all else together.
#pragma once

#include <zip.h>

#include "sim/base/problem.h"

#define ZIP_FUNCTIONS(X)                                                                           \
    X(zip_discard)                                                                                 \
    X(zip_error_fini)                                                                              \
    X(zip_error_init)                                                                              \
    X(zip_error_strerror)                                                                          \
    X(zip_fclose)                                                                                  \
    X(zip_file_get_external_attributes)                                                            \
    X(zip_file_strerror)                                                                           \
    X(zip_fopen)                                                                                   \
    X(zip_fopen_index)                                                                             \
    X(zip_get_num_entries)                                                                         \
    X(zip_fread)                                                                                   \
    X(zip_name_locate)                                                                             \
    X(zip_open_from_source)                                                                        \
    X(zip_source_buffer_create)                                                                    \
    X(zip_source_free)                                                                             \
    X(zip_stat)                                                                                    \
    X(zip_stat_index)                                                                              \
    X(zip_strerror)

#define ZIP_MEMBER(name) __typeof__(name) *(name);

typedef struct {
    const char *version;
    ZIP_FUNCTIONS(ZIP_MEMBER)
} zip_module_t;

const zip_module_t *zip_module_load(problem_t *problem);

// Keeps `data`. On failure, `cause` has libzip's few words.
zip_t *zip_open_memory(const zip_module_t *lib, const uint8_t *data, size_t size, problem_t *cause);
