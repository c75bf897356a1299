// Fonts as pictures, which is the job of the note's Fontbuilder.
//
// A sheet is a grid of glyphs with no gaps, read like a page, with light ink on a dark ground.
#pragma once

#include "sim/an2356/array.h"
#include "sim/an2356/symbol.h"
#include "sim/files/picture/picture.h"

bool glyphs_write_array(const picture_t *sheet, symbol_shape_t shape, const char *name,
                        array_writer_t *writer, problem_t *problem);

// Makes a sheet of up to 16 glyphs a row.
bool glyphs_decode(const buffer_t *bytes, symbol_shape_t shape, picture_t *sheet,
                   problem_t *problem);

// A folder has a picture a glyph, named by its code in hex: 41.png. Missing ones are filled with
// the grey `blank`.
bool glyphs_load_folder(const char *folder, symbol_shape_t shape, uint8_t blank, picture_t *sheet,
                        problem_t *problem);
bool glyphs_save_folder(const picture_t *sheet, symbol_shape_t shape, const char *folder,
                        problem_t *problem);

// Counts the glyphs, or refuses a picture that is no sheet.
bool glyphs_count(const picture_t *sheet, symbol_shape_t shape, int *count, problem_t *problem);

// Where a folder keeps a glyph. The caller frees it.
char *glyphs_path(const char *folder, int index);
