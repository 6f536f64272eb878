#include "rewrite/output.h"

#include "base/file.h"
#include "base/path.h"
#include "rewrite/diff.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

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

static bool is_unchanged(struct arena *arena, const struct changed_file *file)
{
    struct text now;
    return !file->before ||
           (file_try_read(arena, file->path, &now) && now.len == file->before->len &&
            !memcmp(now.bytes, file->before->bytes, now.len)) ||
           fail("'%s' changed while it was being rewritten; nothing was written", file->path);
}

bool rewrite_write_in_place(const struct program *program, const struct rewrite *rewrite)
{
    struct arena *arena = program->arena;
    const char **staged = NEW(arena, const char *, rewrite->files.len);
    bool ok = true;
    for (size_t i = 0; ok && i < rewrite->files.len; i++) {
        const struct changed_file *file = &rewrite->files.at[i];
        staged[i] = file_stage(arena, file->path, text_string(&file->after), file->after.len);
        ok = staged[i] && is_unchanged(arena, file);
    }
    for (size_t i = 0; i < rewrite->files.len && staged[i]; i++) {
        const char *path = rewrite->files.at[i].path;
        ok = ok && (rename(staged[i], path) == 0 ||
                    fail("cannot replace '%s': %s", path, strerror(errno)));
        if (!ok)
            unlink(staged[i]);
    }
    return ok;
}
