#include "tune/workspace.h"

#include "base/diag.h"
#include "base/file.h"
#include "base/path.h"
#include "tune/copy.h"

#include <errno.h>

const char *workspace_path(const struct workspace *workspace, const char *name)
{
    return arena_printf(workspace->arena, "%s/%s", workspace->scratch, name);
}

/* Some builds use their folder's name. It must need no quotes, to fit wherever the old one stood.
 */
static const char *stage_name(struct arena *arena, const char *project)
{
    char *name = arena_printf(arena, "stage/%s", path_name(project));
    for (char *at = name + plain_path_length(name); *at; at += plain_path_length(at))
        *at = '_';
    return name;
}

static void plan_moves(struct workspace *workspace)
{
    struct arena *arena = workspace->arena;
    workspace->to_stage.to = workspace->stage;
    folder_move_add(arena, &workspace->to_stage, workspace->project);
    /* Build files may name the project as the shell does, through a link. */
    const char *logical = getenv("PWD");
    if (logical && *logical == '/' && equal(path_resolve(arena, NULL, logical), workspace->project))
        folder_move_add(arena, &workspace->to_stage, logical);
    workspace->to_project.to = workspace->project;
    folder_move_add(arena, &workspace->to_project, workspace->stage);
}

static bool copy_to(const struct workspace *workspace, const char *from, const char *to,
                    const struct relocation *relocation)
{
    return copy_tree(&(struct copy){from, to, workspace->stage, workspace->scratch, relocation,
                                    workspace->runner});
}

bool workspace_open(struct workspace *workspace, struct arena *arena, struct runner *runner)
{
    *workspace = (struct workspace){arena, runner, .project = path_current(arena)};
    if (equal(workspace->project, "/"))
        return fail("tune copies the current folder, so run it in the project's folder, not in /");
    workspace->scratch = folder_create_temporary(arena);
    if (!workspace->scratch)
        return false;
    workspace->stage = workspace_path(workspace, stage_name(arena, workspace->project));
    workspace->pristine = workspace_path(workspace, "pristine");
    workspace->command_log = workspace_path(workspace, "commands");
    plan_moves(workspace);

    struct relocation relocation = relocation_of_move(&workspace->to_stage);
    const char *temporary = workspace_path(workspace, "tmp");
    workspace->environment = relocate_environment(arena, &relocation);
    PUSH(arena, workspace->environment, arena_printf(arena, "PWD=%s", workspace->stage));
    /* What a killed compiler leaves behind then goes with the rest. */
    PUSH(arena, workspace->environment, arena_printf(arena, "TMPDIR=%s", temporary));
    PUSH(arena, workspace->environment,
         arena_printf(arena, "CACHEFIT_COMMAND_LOG=%s", workspace->command_log));
    return folder_create(temporary) && folder_create(path_folder(arena, workspace->stage)) &&
           copy_to(workspace, workspace->project, workspace->pristine, &relocation);
}

void workspace_close(struct workspace *workspace)
{
    if (workspace->scratch)
        folder_remove(workspace->scratch);
}

static bool move(const char *from, const char *to)
{
    return rename(from, to) == 0 || fail("cannot move '%s' to '%s': %s", from, to, strerror(errno));
}

static bool clear_stage(struct workspace *workspace)
{
    const char *tree = workspace->on_stage;
    workspace->on_stage = NULL;
    return !tree || move(workspace->stage, tree);
}

bool workspace_use_tree(struct workspace *workspace, const char *tree)
{
    if (!clear_stage(workspace) || !move(tree, workspace->stage))
        return false;
    workspace->on_stage = tree;
    return true;
}

const char *workspace_add_tree(struct workspace *workspace, const struct relocation *relocation)
{
    const char *tree =
        arena_printf(workspace->arena, "%s/tree-%u", workspace->scratch, workspace->tree_count++);
    bool ok = copy_to(workspace, workspace->pristine, tree, relocation) &&
              workspace_use_tree(workspace, tree);
    return ok ? tree : NULL;
}

void workspace_remove_tree(struct workspace *workspace, const char *tree)
{
    if (tree != workspace->on_stage || clear_stage(workspace))
        folder_remove(tree);
}

const char *workspace_command(const struct workspace *workspace, const char *command)
{
    struct relocation relocation = relocation_of_move(&workspace->to_stage);
    return relocate_string(workspace->arena, &relocation, command);
}
