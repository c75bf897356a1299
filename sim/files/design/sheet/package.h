// An Office file: a zip archive of XML parts, read as streams within fixed limits.
#pragma once

#include "sim/files/design/sheet/sheet.h"

typedef struct package package_t;

// Element and attribute names come without their namespace. Any handler may be NULL.
typedef struct {
    void (*start)(void *context, const char *name, const char **attributes);
    void (*end)(void *context, const char *name);
    void (*text)(void *context, const char *text, size_t size);
} xml_handlers_t;

package_t *package_open(const uint8_t *data, size_t size, problem_t *problem); // keeps `data`
void package_close(package_t *package);                                        // takes NULL

bool package_has(const package_t *package, const char *part);
bool package_read(package_t *package, const char *part, const xml_handlers_t *handlers,
                  void *context, problem_t *problem);

const char *xml_attribute(const char **attributes, const char *name); // "" if it is absent

bool xml_is_true(const char *value);
void xml_unescape(char *text); // Office writes characters that XML cannot hold as _x000D_

// A part's links to other parts.
typedef struct {
    struct link {
        char *id, *kind, *part; // kind: "worksheet", "styles", ...
    } * links;
    size_t count;
} links_t;

// The part "" is the package itself. Free the links even on failure.
bool package_read_links(package_t *package, const char *part, links_t *links, problem_t *problem);

// The first linked part of this kind and with this id, either of which may be NULL; or NULL.
const char *links_find(const links_t *links, const char *kind, const char *id);
void links_free(links_t *links);
