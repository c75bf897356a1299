// The bytes notation, sprite and font arrays, attribute sheets and RFC 2217.
#include <string.h>
#include <zip.h>

#include "sim/an2356/array.h"
#include "sim/base/memory.h"
#include "sim/files/design/sheet/sheet.h"
#include "sim/files/json/bytes.h"
#include "sim/system/tcp/rfc2217.h"
#include "tests/fuzz/targets.h"

void fuzz_bytes(const uint8_t *data, size_t size)
{
    buffer_t notation = {0}, bytes = {0}, wildcards = {0};
    problem_t problem;
    buffer_append(&notation, data, size);
    bool checked = bytes_parse(buffer_text(&notation), NULL, &wildcards, &problem);
    require(checked == bytes_parse(buffer_text(&notation), &bytes, &wildcards, &problem));
    require(bytes.size == wildcards.size && bytes.size <= BYTES_MAX_SIZE);
    buffer_free(&notation);
    buffer_free(&bytes);
    buffer_free(&wildcards);
}

void fuzz_array(const uint8_t *data, size_t size)
{
    for (array_language_t language = ARRAY_C; language <= ARRAY_ASSEMBLY; language++) {
        buffer_t content = {0}, bytes = {0};
        problem_t problem = {""};
        buffer_append(&content, data, size);
        require(array_parse(&content, language, &bytes, &problem) || problem.text[0]);
        buffer_free(&content);
        buffer_free(&bytes);
    }
}

// Whatever is accepted must come back the same through CSV.
void fuzz_sheet(const uint8_t *data, size_t size)
{
    problem_t problem;
    picture_names_t names = {0};
    picture_names_add(&names, "Main menu.png", 1, 1);
    picture_names_add(&names, "walk@0100.gif", 0x100, 8);
    picture_names_sort(&names);
    sheet_t *sheet = sheet_parse("sheet", data, size, &names, &problem);
    picture_names_free(&names);
    if (!sheet)
        return;
    buffer_t csv = {0};
    sheet_append_csv(sheet, &csv);
    sheet_t *again = sheet_parse("again", csv.data, csv.size, NULL, &problem);
    require(again != NULL);
    for (size_t i = 0; i < COUNT_OF(sheet->blocks); i++) {
        if (sheet->blocks[i].present)
            require(memcmp(sheet->blocks[i].bytes, again->blocks[i].bytes, CARD_BLOCK_SIZE) == 0);
    }
    buffer_free(&csv);
    free(again);
    free(sheet);
}

// A changed byte in an archive fails its CRC, so the input is the parts, with a zero between each.
void fuzz_workbook(const uint8_t *data, size_t size)
{
    static const char *const parts[] = {
        "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml",       "xl/styles.xml",
        "xl/workbook.xml",          "xl/_rels/workbook.xml.rels", "_rels/.rels",
    };
    zip_source_t *file = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_source_keep(file);
    zip_t *archive = zip_open_from_source(file, ZIP_TRUNCATE, NULL);
    for (size_t i = 0, at = 0; i < COUNT_OF(parts) && at < size; i++) {
        size_t length = strnlen((const char *)data + at, size - at);
        zip_file_add(archive, parts[i], zip_source_buffer(archive, data + at, length, 0), 0);
        zip_set_file_compression(archive, i, ZIP_CM_STORE, 0);
        at += length + 1;
    }
    require(zip_close(archive) == 0);

    uint8_t *bytes = allocate(size + 4096, 1);
    if (zip_source_open(file) == 0) {
        fuzz_sheet(bytes, (size_t)zip_source_read(file, bytes, size + 4096));
        zip_source_close(file);
    }
    zip_source_free(file);
    free(bytes);
}

static void serve_rfc2217(const uint8_t *data, size_t size, size_t chunk, buffer_t out[2])
{
    rfc2217_t session;
    rfc2217_init(&session, 115200, &out[1]);
    for (size_t at = 0; at < size;) {
        size_t offered = min_size(chunk, size - at);
        size_t taken = rfc2217_receive(&session, data + at, offered, &out[0], &out[1]);
        require(taken >= 1 && taken <= offered);
        at += taken;
    }
}

// How the stream is split must not matter.
void fuzz_rfc2217(const uint8_t *data, size_t size)
{
    buffer_t whole[2] = {{0}}, split[2] = {{0}};
    serve_rfc2217(data, size, SIZE_MAX, whole);
    serve_rfc2217(data, size, 1, split);
    for (int i = 0; i < 2; i++) {
        require(whole[i].size == split[i].size &&
                memcmp(buffer_text(&whole[i]), buffer_text(&split[i]), whole[i].size) == 0);
        buffer_free(&whole[i]);
        buffer_free(&split[i]);
    }
}
