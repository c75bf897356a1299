#include "sim/files/design/sheet/package.h"

#include <expat.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/files/design/sheet/zip_module.h"
#include "sim/files/disk/files.h"

enum { MAX_DEPTH = 64, MAX_TAG_SIZE = 1 << 20, MAX_LINKS = 4096, CHUNK_SIZE = 64 << 10 };

#define DAMAGED "the workbook is damaged (%s: %s); save it again, or save it as CSV"

struct package {
    const zip_module_t *lib;
    zip_t *zip;
    uint64_t unpacked;
};

typedef struct {
    XML_Parser parser;
    const xml_handlers_t *handlers;
    void *context;
    int depth;
    size_t undigested; // bytes since the parser last found anything
    const char *refusal;
} stream_t;

package_t *package_open(const uint8_t *data, size_t size, problem_t *problem)
{
    package_t package = {.lib = zip_module_load(problem)};
    if (!package.lib)
        return NULL;
    problem_t cause;
    package.zip = zip_open_memory(package.lib, data, size, &cause);
    if (!package.zip)
        problem_set(problem, DAMAGED, "its archive", cause.text);
    return package.zip ? duplicate(&package, sizeof package) : NULL;
}

void package_close(package_t *package)
{
    if (package)
        package->lib->zip_discard(package->zip);
    free(package);
}

bool package_has(const package_t *package, const char *part)
{
    return package->lib->zip_name_locate(package->zip, part, ZIP_FL_NOCASE) >= 0;
}

static const char *local_name(const char *name)
{
    const char *colon = strrchr(name, ':');
    return colon ? colon + 1 : name;
}

const char *xml_attribute(const char **attributes, const char *name)
{
    for (; *attributes; attributes += 2) {
        if (strcmp(local_name(attributes[0]), name) == 0)
            return attributes[1];
    }
    return "";
}

bool xml_is_true(const char *value)
{
    return strcmp(value, "1") == 0 || strcmp(value, "true") == 0;
}

// The number in an escape such as _x000D_, or -1.
static long escape_at(const char *text)
{
    bool is_one =
        strncmp(text, "_x", 2) == 0 && strspn(text + 2, HEX_DIGITS) == 4 && text[6] == '_';
    return is_one ? strtol((char[]){text[2], text[3], text[4], text[5], 0}, NULL, 16) : -1;
}

void xml_unescape(char *text)
{
    enum { ESCAPE_SIZE = 7 };
    static const uint8_t first_bytes[] = {0, 0xC0, 0xE0, 0xF0};
    char *out = text;
    while (*text) {
        long code = escape_at(text);
        if (code < 0) {
            *out++ = *text++;
            continue;
        }
        text += ESCAPE_SIZE;
        if (code >> 10 == 0x36 && escape_at(text) >> 10 == 0x37) { // a UTF-16 pair
            code = 0x10000 + ((code & 0x3FF) << 10 | (escape_at(text) & 0x3FF));
            text += ESCAPE_SIZE;
        } else if (code == 0 || code >> 11 == 0x1B) {
            code = 0xFFFD;
        }
        int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
        *out++ = (char)(first_bytes[more] | code >> 6 * more);
        while (more-- > 0)
            *out++ = (char)(0x80 | (code >> 6 * more & 0x3F));
    }
    *out = 0;
}

static void stop(stream_t *stream, const char *refusal)
{
    stream->refusal = refusal;
    XML_StopParser(stream->parser, XML_FALSE);
}

static void on_start(void *context, const char *name, const char **attributes)
{
    stream_t *stream = context;
    stream->undigested = 0;
    if (++stream->depth > MAX_DEPTH)
        stop(stream, "nested past the limit of 64 levels");
    else if (stream->handlers->start)
        stream->handlers->start(stream->context, local_name(name), attributes);
}

static void on_end(void *context, const char *name)
{
    stream_t *stream = context;
    stream->depth--;
    if (stream->handlers->end)
        stream->handlers->end(stream->context, local_name(name));
}

static void on_text(void *context, const char *text, int size)
{
    stream_t *stream = context;
    stream->undigested = 0;
    if (stream->handlers->text)
        stream->handlers->text(stream->context, text, (size_t)size);
}

// No workbook has one, and its entities could grow without limit.
static void on_doctype(void *context, const char *name, const char *system, const char *public,
                       int has_subset)
{
    (void)name, (void)system, (void)public, (void)has_subset;
    stop(context, "it declares a document type");
}

static bool too_large(problem_t *problem)
{
    return problem_set(problem,
                       "the workbook unpacks to more than the limit of %d MiB; remove other "
                       "worksheets, or save the attributes as CSV",
                       SHEET_MAX_UNPACKED_SIZE >> 20);
}

static bool pump(package_t *package, const char *part, zip_file_t *file, stream_t *stream,
                 problem_t *problem)
{
    for (zip_int64_t size = 1; size > 0;) {
        char chunk[CHUNK_SIZE];
        size = package->lib->zip_fread(file, chunk, sizeof chunk);
        if (size < 0)
            return problem_set(problem, DAMAGED, part, package->lib->zip_file_strerror(file));
        package->unpacked += (uint64_t)size;
        stream->undigested += (size_t)size;
        if (package->unpacked > SHEET_MAX_UNPACKED_SIZE)
            return too_large(problem);
        if (stream->undigested > MAX_TAG_SIZE)
            return problem_set(problem, DAMAGED, part, "a tag is past the limit of 1 MiB");
        if (XML_Parse(stream->parser, chunk, (int)size, size == 0) != XML_STATUS_OK)
            return problem_set(problem, DAMAGED, part,
                               stream->refusal ? stream->refusal
                                               : XML_ErrorString(XML_GetErrorCode(stream->parser)));
    }
    return true;
}

bool package_read(package_t *package, const char *part, const xml_handlers_t *handlers,
                  void *context, problem_t *problem)
{
    zip_stat_t declared;
    if (package->lib->zip_stat(package->zip, part, ZIP_FL_NOCASE, &declared) == 0 &&
        declared.size > SHEET_MAX_UNPACKED_SIZE - package->unpacked)
        return too_large(problem);
    zip_file_t *file = package->lib->zip_fopen(package->zip, part, ZIP_FL_NOCASE);
    if (!file)
        return problem_set(problem, DAMAGED, part, package->lib->zip_strerror(package->zip));
    stream_t stream = {XML_ParserCreate(NULL), handlers, context};
    XML_SetUserData(stream.parser, &stream);
    XML_SetElementHandler(stream.parser, on_start, on_end);
    XML_SetCharacterDataHandler(stream.parser, on_text);
    XML_SetStartDoctypeDeclHandler(stream.parser, on_doctype);
    bool good = pump(package, part, file, &stream, problem);
    XML_ParserFree(stream.parser);
    package->lib->zip_fclose(file);
    return good;
}

typedef struct {
    const package_t *package;
    links_t *links;
    const char *folder; // of the part that links, with its slash
} link_reader_t;

// Follows "." and "..", which never lead above the package. Some programs write \ for /.
static char *join_parts(const char *folder, const char *target)
{
    char *whole = text_format("%s%s", *target == '/' || *target == '\\' ? "" : folder, target);
    char *part = allocate(strlen(whole) + 1, 1), *end = part, *rest = NULL;
    for (const char *name = strtok_r(whole, "/\\", &rest); name;
         name = strtok_r(NULL, "/\\", &rest)) {
        if (strcmp(name, "..") == 0) {
            char *slash = strrchr(part, '/');
            end = slash ? slash : part;
            *end = 0;
        } else if (strcmp(name, ".") != 0) {
            end = stpcpy(stpcpy(end, end > part ? "/" : ""), name);
        }
    }
    free(whole);
    return part;
}

// A target is a URI. Programs differ on whether a space is also %20 in the archive.
static char *find_part(const link_reader_t *reader, const char *target)
{
    char *part = join_parts(reader->folder, target), *out = part;
    if (package_has(reader->package, part))
        return part;
    for (const char *at = part; *at; at++) {
        if (*at == '%' && strspn(at + 1, HEX_DIGITS) >= 2) {
            *out++ = (char)strtol((char[]){at[1], at[2], 0}, NULL, 16);
            at += 2;
        } else {
            *out++ = *at;
        }
    }
    *out = 0;
    return part;
}

static void on_link(void *context, const char *name, const char **attributes)
{
    link_reader_t *reader = context;
    links_t *links = reader->links;
    if (strcmp(name, "Relationship") != 0 || links->count == MAX_LINKS ||
        strcmp(xml_attribute(attributes, "TargetMode"), "External") == 0)
        return;
    links->links = grow(links->links, links->count, sizeof *links->links);
    links->links[links->count++] =
        (struct link){text_copy(xml_attribute(attributes, "Id")),
                      text_copy(path_name(xml_attribute(attributes, "Type"))),
                      find_part(reader, xml_attribute(attributes, "Target"))};
}

bool package_read_links(package_t *package, const char *part, links_t *links, problem_t *problem)
{
    char *folder = text_format("%.*s", (int)(path_name(part) - part), part);
    char *list = text_format("%s_rels/%s.rels", folder, path_name(part));
    bool good = package_read(package, list, &(xml_handlers_t){on_link},
                             &(link_reader_t){package, links, folder}, problem);
    free(list);
    free(folder);
    return good;
}

const char *links_find(const links_t *links, const char *kind, const char *id)
{
    for (size_t i = 0; i < links->count; i++) {
        const struct link *link = &links->links[i];
        if ((!kind || strcmp(link->kind, kind) == 0) && (!id || strcmp(link->id, id) == 0))
            return link->part;
    }
    return NULL;
}

void links_free(links_t *links)
{
    for (size_t i = 0; i < links->count; i++) {
        free(links->links[i].id);
        free(links->links[i].kind);
        free(links->links[i].part);
    }
    free(links->links);
}
