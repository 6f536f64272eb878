#include "rewrite/output.h"

#include "base/file.h"
#include "base/path.h"
#include "rewrite/diff.h"

#include <sys/stat.h>

struct text rewrite_diff(const struct program *program, const struct rewrite *rewrite)
{
    struct text diff = {.arena = program->arena};
    EACH (const struct changed_file, file, rewrite->files)
        diff_unified(&diff, path_shown(file->path, program->root), file->before, &file->after);
    return diff;
}

bool rewrite_write_copies(const struct program *program, const struct rewrite *rewrite,
                          const char *folder)
{
    struct arena *arena = program->arena;
    if (!folder_create(folder))
        return false;
    EACH (const struct changed_file, file, rewrite->files) {
        const char *copy =
            arena_printf(arena, "%s/%s", folder, path_shown(file->path, program->root));
        if (!folder_create(path_folder(arena, copy)) ||
            !file_write(copy, text_string(&file->after), file->after.len))
            return false;
        struct stat original;
        if (stat(file->path, &original) == 0)
            chmod(copy, original.st_mode & 07777);
    }
    return true;
}
