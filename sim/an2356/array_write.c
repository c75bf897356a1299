#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "sim/an2356/array.h"
#include "sim/base/memory.h"
#include "sim/files/disk/files.h"

enum { BYTES_A_LINE = 16 };

static const char reserved_words[] =
    " asm auto bool break case char const continue default do double else enum extern false float"
    " for goto if inline int long main register restrict return short signed sizeof static struct"
    " switch true typedef typeof union unsigned void volatile while ";

static bool is_name_character(char character)
{
    return isascii(character) && (isalnum(character) || character == '_');
}

bool array_name_is_valid(const char *name)
{
    bool valid = *name && !isdigit((unsigned char)*name);
    for (const char *character = name; *character; character++)
        valid &= is_name_character(*character);
    char *word = text_format(" %s ", name);
    valid &= !strstr(reserved_words, word);
    free(word);
    return valid;
}

char *array_name_from_path(const char *path)
{
    char *name = text_copy(path_name(path)), *dot = strrchr(name, '.');
    if (dot)
        *dot = 0;
    for (char *character = name; *character; character++) {
        if (!is_name_character(*character))
            *character = '_';
    }
    if (array_name_is_valid(name))
        return name;
    char *prefixed = text_format("array_%s", name);
    free(name);
    return prefixed;
}

// The PSoC's C compiler puts an underscore before each name.
void array_begin(array_writer_t *writer, const char *name, const char *title)
{
    if (writer->language == ARRAY_C)
        buffer_printf(&writer->text,
                      "/* %s */\n/* clang-format off */\nconst unsigned char %s[] = {\n", title,
                      name);
    else
        buffer_printf(&writer->text,
                      "; %s\n; In C: extern const BYTE %s[];\n\nexport _%s\n\n"
                      "area lit(rom, rel, con)\n\n_%s:\n",
                      title, name, name, name);
}

void array_add(array_writer_t *writer, const uint8_t *bytes, size_t size, const char *remark)
{
    bool is_c = writer->language == ARRAY_C;
    for (size_t start = 0; start < size; start += BYTES_A_LINE) {
        buffer_append_text(&writer->text, is_c ? "    " : "    db ");
        for (size_t i = start; i < size && i < start + BYTES_A_LINE; i++)
            buffer_printf(&writer->text, "%s0x%02X", i > start ? ", " : "", bytes[i]);
        buffer_append_text(&writer->text, is_c ? "," : "");
        if (start == 0)
            buffer_printf(&writer->text, is_c ? " /* %s */" : " ; %s", remark);
        buffer_append_text(&writer->text, "\n");
    }
}

void array_end(array_writer_t *writer)
{
    buffer_append_text(&writer->text,
                       writer->language == ARRAY_C ? "};\n/* clang-format on */\n" : "");
}
