#include "base/path.h"

#include "base/text.h"

#include <limits.h>
#include <unistd.h>

const char *path_current(struct arena *arena)
{
    char folder[PATH_MAX];
    return arena_strdup(arena, getcwd(folder, sizeof folder) ? folder : ".");
}

const char *path_resolve(struct arena *arena, const char *base, const char *path)
{
    if (*path != '/')
        path = arena_printf(arena, "%s/%s", base ? base : path_current(arena), path);
    char real[PATH_MAX];
    if (realpath(path, real))
        return arena_strdup(arena, real);
    if (*path != '/')
        return path;

    const char *folder = path_resolve(arena, NULL, path_folder(arena, path));
    const char *name = path_name(path);
    if (equal(name, ".."))
        return path_folder(arena, folder);
    if (!*name || equal(name, "."))
        return folder;
    return arena_printf(arena, "%s/%s", equal(folder, "/") ? "" : folder, name);
}

const char *path_within(const char *path, const char *folder)
{
    size_t length = equal(folder, "/") ? 0 : strlen(folder);
    return strncmp(path, folder, length) == 0 && path[length] == '/' ? path + length + 1 : NULL;
}

const char *path_shown(const char *path, const char *folder)
{
    const char *inside = path_within(path, folder);
    return inside ? inside : path;
}

const char *path_relative(struct arena *arena, const char *path, const char *folder)
{
    struct text way = {.arena = arena};
    for (; !path_within(path, folder) && strlen(folder) > 1; folder = path_folder(arena, folder))
        text_puts(&way, "../");
    text_puts(&way, path_shown(path, folder));
    return way.bytes;
}

const char *path_folder(struct arena *arena, const char *path)
{
    const char *slash = strrchr(path, '/');
    if (!slash)
        return ".";
    return slash == path ? "/" : arena_copy(arena, path, (size_t)(slash - path));
}

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *path_extension(const char *path)
{
    const char *dot = strrchr(path_name(path), '.');
    return dot ? dot : "";
}

const char *path_self(struct arena *arena)
{
    return path_resolve(arena, NULL, "/proc/self/exe");
}
