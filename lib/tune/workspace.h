/* The scratch folder. Each variant has a tree of its own there, and whichever is in use is renamed
 * to one path, the stage. So all are built and run with the same paths and environment. */
#ifndef TUNE_WORKSPACE_H
#define TUNE_WORKSPACE_H

#include "tune/relocate.h"
#include "tune/runner.h"

struct workspace {
    struct arena *arena;
    struct runner *runner;
    const char *project, *scratch, *stage;
    const char *pristine;    /* the project as it was at the start, with the stage's paths */
    const char *on_stage;    /* the tree that is there now, or NULL */
    const char *command_log; /* what `cachefit cc` has compiled */
    struct folder_move to_stage, to_project;
    strings environment; /* what every command gets */
    unsigned tree_count;
};

/* Close it even if this fails. */
bool workspace_open(struct workspace *workspace, struct arena *arena, struct runner *runner);
void workspace_close(struct workspace *workspace);

/* A path in the scratch folder. */
const char *workspace_path(const struct workspace *workspace, const char *name);

/* Puts a new copy of the project on the stage. Returns the name of this tree, or NULL. */
const char *workspace_add_tree(struct workspace *workspace, const struct relocation *relocation);
bool workspace_use_tree(struct workspace *workspace, const char *tree);
void workspace_remove_tree(struct workspace *workspace, const char *tree);

/* The user's command, with the project's paths turned into the stage's. */
const char *workspace_command(const struct workspace *workspace, const char *command);

#endif
