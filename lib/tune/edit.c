/* Rewrites in the traced tree, which has the generated headers that the scan needs, and puts that
 * tree back afterwards. Only files that `rewrite` wrote reach the patch. */
#include "tune/tuner.h"

#include "base/diag.h"
#include "base/file.h"
#include "base/path.h"
#include "rewrite/diff.h"
#include "tune/candidates.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

enum { REWRITE_REFUSED = 3 };
#define TRIAL_DATABASE "trial.db"

static const char *below(struct tuner *tuner, const char *folder, const char *name)
{
    return arena_printf(tuner->arena, "%s/%s", folder, name);
}

bool write_files(struct tuner *tuner, const edited_files *files)
{
    EACH (const struct edited_file, file, *files) {
        const char *path = below(tuner, tuner->workspace.stage, file->name);
        if (!folder_create(path_folder(tuner->arena, path)) ||
            !file_write(path, text_string(&file->content), file->content.len))
            return false;
    }
    return true;
}

static bool copy_file(const char *from, const char *to)
{
    struct arena scratch = {0};
    struct text content;
    struct stat status = {0};
    stat(from, &status);
    bool ok =
        file_read(&scratch, from, &content) && file_write(to, text_string(&content), content.len);
    utimensat(AT_FDCWD, to, (struct timespec[]){status.st_atim, status.st_mtim}, 0);
    arena_free(&scratch);
    return ok;
}

static bool restore_files(struct tuner *tuner, const edited_files *files)
{
    EACH (const struct edited_file, file, *files) {
        const char *pristine = below(tuner, tuner->workspace.pristine, file->name);
        const char *staged = below(tuner, tuner->workspace.stage, file->name);
        if (!file_exists(pristine))
            unlink(staged);
        else if (!copy_file(pristine, staged))
            return false;
    }
    return true;
}

/* Hidden folders may hold sources too, so this is not folder_files. */
static bool read_files(struct tuner *tuner, const char *top, const char *folder,
                       edited_files *files)
{
    struct dirent **entries;
    int count = scandir(folder, &entries, NULL, alphasort);
    bool ok = true;
    for (int i = 0; i < count; i++) {
        const char *path = below(tuner, folder, entries[i]->d_name);
        struct edited_file file = {.name = path_shown(path, top)};
        if (file_exists(path)) {
            ok = ok && file_read(tuner->arena, path, &file.content);
            PUSH(tuner->arena, *files, file);
        } else if (!equal(entries[i]->d_name, ".") && !equal(entries[i]->d_name, "..")) {
            ok = ok && read_files(tuner, top, path, files);
        }
        free(entries[i]);
    }
    if (count >= 0)
        free(entries);
    return ok;
}

/* Whether the build made or remade the file. */
static bool is_generated(struct tuner *tuner, const char *name)
{
    struct stat built, pristine;
    return stat(below(tuner, tuner->workspace.stage, name), &built) == 0 &&
           (stat(below(tuner, tuner->workspace.pristine, name), &pristine) != 0 ||
            built.st_size != pristine.st_size || built.st_mtim.tv_sec != pristine.st_mtim.tv_sec ||
            built.st_mtim.tv_nsec != pristine.st_mtim.tv_nsec);
}

static void take_file(struct tuner *tuner, struct variant *variant, const struct edited_file *file)
{
    EACH (struct edited_file, known, variant->files)
        if (equal(known->name, file->name)) {
            *known = *file;
            return;
        }
    if (is_generated(tuner, file->name))
        variant_drop(tuner, variant, "it would change '%s', which the build generates", file->name);
    else
        PUSH(tuner->arena, variant->files, *file);
}

static bool apply_part(struct tuner *tuner, struct variant *variant, const struct candidate *part)
{
    const char *folder = workspace_path(&tuner->workspace, "rewritten");
    struct step rewrite = analysis_step(tuner, "rewrite", TRIAL_DATABASE);
    strings words = candidate_arguments(tuner->arena, part);
    EACH (const char *, word, words)
        PUSH(tuner->arena, rewrite.arguments, *word);
    PUSH(tuner->arena, rewrite.arguments, arena_printf(tuner->arena, "--out-dir=%s", folder));
    edited_files files = {0};
    if (!folder_create(folder) || !step_run(tuner, &rewrite) ||
        !read_files(tuner, folder, folder, &files) || !folder_remove(folder))
        return false;
    if (!step_succeeded(&rewrite)) {
        variant_drop(tuner, variant, "%s: %s",
                     rewrite.outcome.status == REWRITE_REFUSED ? "refused" : "the rewrite failed",
                     step_complaint(tuner));
        return true;
    }
    EACH (const struct edited_file, file, files)
        take_file(tuner, variant, file);
    return write_files(tuner, &variant->files);
}

static void make_patch(struct tuner *tuner, struct variant *variant)
{
    struct relocation back = relocation_of_move(&tuner->workspace.to_project);
    EACH (const struct edited_file, file, variant->files) {
        struct arena scratch = {0};
        struct text before, after = relocate_content(&scratch, &back, &file->content);
        bool exists =
            file_try_read(&scratch, below(tuner, tuner->workspace.pristine, file->name), &before);
        before = relocate_content(&scratch, &back, &before);
        diff_unified(&variant->patch, file->name, exists ? &before : NULL, &after);
        arena_free(&scratch);
    }
}

bool edit_variant(struct tuner *tuner, struct variant *variant)
{
    struct workspace *workspace = &tuner->workspace;
    /* With a fresh copy of the database, the last variant's edits need no scan to undo. */
    if (!workspace_use_tree(workspace, tuner->traced_tree) ||
        !copy_file(workspace_path(workspace, PROFILE_DATABASE),
                   workspace_path(workspace, TRIAL_DATABASE)))
        return false;
    EACH (const struct candidate, part, variant->parts)
        if (variant->fate == FATE_OPEN && !apply_part(tuner, variant, part))
            return false;
    if (variant->fate == FATE_OPEN)
        make_patch(tuner, variant);
    return restore_files(tuner, &variant->files);
}
