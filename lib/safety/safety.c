#include "safety/safety.h"

#include "base/file.h"
#include "safety/analysis.h"

struct verdict *safety_analyse(struct program *program)
{
    struct arena arena = {0};
    struct analysis a = {.program = program,
                         .arena = &arena,
                         .verdicts = NEW(program->arena, struct verdict, program->records.len),
                         .exposed = NEW(&arena, const struct cause *, program->records.len)};
    progress("following pointers");
    shapes_init(&a);
    graph_init(&a);
    bind_direct_calls(&a);
    connect_arrays(&a);
    connect_unions(&a);
    connect_graph(&a);

    strings files = folder_files(&arena, program->root);
    judge_ownership(&a, &files);
    judge_definitions(&a);
    judge_unions(&a);
    judge_evaluation_order(&a);
    judge_hidden_text(&a, &files);
    graph_index(&a);
    /* Offsets, casts and borders start further labels, and memory needs to know what objects
     * explain. */
    judge_offsets(&a);
    judge_casts(&a);
    judge_borders(&a);
    copies copied = judge_objects(&a);
    judge_memory(&a, &copied);
    judge_parts(&a);
    find_hidden_links(&a);
    judge_lives(&a);
    progress_done();

    arena_free(&a.round);
    arena_free(&arena);
    return a.verdicts;
}
