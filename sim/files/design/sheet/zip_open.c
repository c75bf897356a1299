#include "sim/files/design/sheet/zip_module.h"

#include "sim/files/disk/module.h"

const zip_module_t *zip_module_load(problem_t *problem)
{
    return module_load(
        "zip",
        "oledsim-zip.so, which reads workbooks and zip files, is missing; install oledsim again",
        problem);
}

zip_t *zip_open_memory(const zip_module_t *lib, const uint8_t *data, size_t size, problem_t *cause)
{
    zip_error_t error;
    lib->zip_error_init(&error);
    zip_source_t *source = lib->zip_source_buffer_create(data, size, 0, &error);
    zip_t *zip = source ? lib->zip_open_from_source(source, ZIP_RDONLY, &error) : NULL;
    if (!zip) {
        problem_set(cause, "%s", lib->zip_error_strerror(&error));
        lib->zip_source_free(source);
    }
    lib->zip_error_fini(&error);
    return zip;
}
