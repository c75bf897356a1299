#include "sim/system/exec/supervisor/tree.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/files/disk/files.h"

void tree_enter(tree_t *tree, const char *format, ...)
{
    buffer_t path = {0};
    buffer_append_text(&path, tree->root);
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&path, format, arguments);
    va_end(arguments);
    free(tree->folder);
    tree->folder = text_copy(buffer_text(&path));
    buffer_free(&path);
    if (!tree->removing && !tree->failed)
        tree->failed = !folder_make(tree->folder, &tree->problem);
}

// Takes `path`.
static void check(tree_t *tree, bool good, char *path)
{
    if (!good && !tree->failed)
        tree->failed = !problem_set(&tree->problem, "%s: cannot write it: %s; check TMPDIR", path,
                                    strerror(errno));
    free(path);
}

static void put(tree_t *tree, const char *name, const void *bytes, size_t size, mode_t mode)
{
    char *path = path_join(tree->folder, name);
    unlink(path);
    int file = tree->removing ? -1 : open(path, O_WRONLY | O_CREAT | O_CLOEXEC, mode);
    check(tree, tree->removing || (file >= 0 && write(file, bytes, size) == (ssize_t)size), path);
    if (file >= 0)
        close(file);
}

void tree_put_bytes(tree_t *tree, const char *name, const void *bytes, size_t size)
{
    put(tree, name, bytes, size, 0444);
}

void tree_put_writable(tree_t *tree, const char *name, const char *text)
{
    put(tree, name, text, strlen(text), 0644);
}

void tree_put(tree_t *tree, const char *name, const char *format, ...)
{
    buffer_t text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    tree_put_bytes(tree, name, buffer_text(&text), text.size);
    buffer_free(&text);
}

void tree_link_as_is(tree_t *tree, const char *name, const char *target)
{
    char *path = path_join(tree->folder, name);
    unlink(path);
    check(tree, tree->removing || symlink(target, path) == 0, path);
}

void tree_link(tree_t *tree, const char *name, const char *target)
{
    const char *here = tree->folder + strlen(tree->root);
    size_t shared = 0; // up to the last slash of the folders that both are in
    for (size_t i = 0; target[i] && (here[i] == target[i] || (!here[i] && target[i] == '/')); i++) {
        shared = target[i] == '/' ? i : shared;
        if (!here[i])
            break;
    }
    buffer_t text = {0};
    for (const char *slash = here + shared; (slash = strchr(slash, '/')); slash++)
        buffer_append_text(&text, "../");
    buffer_append_text(&text, target + shared + 1);
    tree_link_as_is(tree, name, buffer_text(&text));
    buffer_free(&text);
}

void tree_prune(tree_t *tree, const char *path)
{
    char *real = text_format("%s%s", tree->root, path);
    if (tree->removing)
        rmdir(real);
    free(real);
}

void tree_remove_folder(tree_t *tree, const char *path)
{
    char *real = text_format("%s%s", tree->root, path);
    tree_remove(real);
    free(real);
}
