#include "tune/shims.h"

#include "base/diag.h"
#include "base/file.h"
#include "base/path.h"

#include <dirent.h>
#include <errno.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <unistd.h>

/* A cross compiler's prefix names another machine; it must be left to do its own work. */
static bool is_for_host(const char *name)
{
    struct utsname host;
    return uname(&host) == 0 && starts_with(name, host.machine) && strstr(name, "-linux-");
}

bool is_compiler_name(const char *name)
{
    static const char *const compilers[] = {"cc", "gcc", "clang"};
    size_t end = strlen(name);
    while (end && strchr("0123456789.", name[end - 1]))
        end--;
    end -= end && name[end] && name[end - 1] == '-';
    size_t start = end;
    while (start && name[start - 1] != '-')
        start--;
    for (size_t i = 0; i < COUNT(compilers); i++)
        if (end - start == strlen(compilers[i]) && starts_with(name + start, compilers[i]))
            return (!name[end] || name[end] == '-') && (!start || is_for_host(name));
    return false;
}

static bool add_shim(struct arena *arena, const char *folder, const char *name)
{
    const char *path = arena_printf(arena, "%s/%s", folder, name);
    const char *script =
        arena_printf(arena, "#!/bin/sh\nexec %s cc \"$@\"\n", shell_quote(arena, path_self(arena)));
    return file_exists(path) ||
           (file_write(path, script, strlen(script)) &&
            (chmod(path, 0755) == 0 || fail("cannot set up '%s': %s", path, strerror(errno))));
}

static bool add_shims_for(struct arena *arena, const char *folder, const char *searched)
{
    DIR *entries = opendir(searched);
    if (!entries)
        return true;
    bool ok = true;
    for (struct dirent *entry = readdir(entries); ok && entry; entry = readdir(entries))
        ok = !is_compiler_name(entry->d_name) || add_shim(arena, folder, entry->d_name);
    closedir(entries);
    return ok;
}

bool shims_create(const char *folder)
{
    struct arena scratch = {0};
    const char *path = getenv("PATH");
    strings searched = strings_split(&scratch, path ? path : "", ':');
    bool ok = folder_create(folder) && add_shim(&scratch, folder, "cc");
    EACH (const char *, each, searched)
        ok = ok && add_shims_for(&scratch, folder, *each);
    arena_free(&scratch);
    return ok;
}

static size_t replace_compiler(const void *context, const char *text, struct text *out)
{
    const char *folder = context;
    const char *path = arena_copy(out->arena, text, plain_path_length(text));
    if (!is_compiler_name(path_name(path)) || !file_exists(path) || access(path, X_OK) != 0 ||
        !add_shim(out->arena, folder, path_name(path)))
        return 0;
    text_printf(out, "%s/%s", folder, path_name(path));
    return strlen(path);
}

struct relocation relocation_to_shims(const char *folder)
{
    return (struct relocation){replace_compiler, folder, .spares_sources = true};
}
