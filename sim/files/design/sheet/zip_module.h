// libzip as a module. With its cryptography it takes longer to load than all else together.
#pragma once

#include <zip.h>

#define ZIP_FUNCTIONS(X)                                                                           \
    X(zip_discard)                                                                                 \
    X(zip_error_fini)                                                                              \
    X(zip_error_init)                                                                              \
    X(zip_error_strerror)                                                                          \
    X(zip_fclose)                                                                                  \
    X(zip_file_strerror)                                                                           \
    X(zip_fopen)                                                                                   \
    X(zip_fread)                                                                                   \
    X(zip_name_locate)                                                                             \
    X(zip_open_from_source)                                                                        \
    X(zip_source_buffer_create)                                                                    \
    X(zip_source_free)                                                                             \
    X(zip_stat)                                                                                    \
    X(zip_strerror)

#define ZIP_MEMBER(name) __typeof__(name) *(name);

typedef struct {
    const char *version;
    ZIP_FUNCTIONS(ZIP_MEMBER)
} zip_module_t;
