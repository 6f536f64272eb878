#include "join/stacks/callers.h"

#include "base/path.h"
#include "join/stacks/inlining.h"

struct module {
    bool is_tried, is_open;
    struct binary binary;
    stretches_of_code inlined;
};

struct namer {
    struct program *program;
    const struct recording *recording;
    struct arena scratch;
    struct module modules[TRACE_MODULES];
};

/* The system's libraries are not the project's, and their debug files are slow to read. */
static const struct module *module_numbered(struct namer *n, uint8_t number)
{
    if (!number || number > TRACE_MODULES)
        return NULL;
    struct module *module = &n->modules[number - 1];
    const struct trace_module *traced = &n->recording->modules[number - 1];
    const char *path = arena_copy(&n->scratch, traced->path, sizeof traced->path);
    if (!module->is_tried && !starts_with(path, "/usr/lib") && !starts_with(path, "/lib")) {
        module->is_open = binary_open(n->program, path, &module->binary);
        if (module->is_open)
            module->inlined = inlined_calls(&n->scratch, &module->binary);
    }
    module->is_tried = true;
    return module->is_open ? module : NULL;
}

static void add_place(struct namer *n, strings *lines, struct place place)
{
    const char *file = place.file ? path_within(place.file, n->program->root) : NULL;
    if (file && place.line && lines->len < TRACE_FRAMES)
        PUSH(&n->scratch, *lines, arena_printf(&n->scratch, "%s:%u", file, place.line));
}

/* The innermost frame returns to just after the probe, which knows its own place best. */
static const char *callers_of(struct namer *n, const struct probe *probe,
                              const struct trace_stack *stack)
{
    strings lines = {0};
    add_place(n, &lines, probe->place);
    for (int i = 0; i < TRACE_FRAMES; i++) {
        const struct module *module = module_numbered(n, stack->modules[i]);
        uint64_t call = stack->addresses[i] - 1;
        const struct line_row *row = module ? binary_row(&module->binary, call) : NULL;
        if (row && i)
            add_place(n, &lines, row->place);
        for (size_t k = row ? module->inlined.len : 0; k-- > 0;)
            if (module->inlined.at[k].start <= call && call < module->inlined.at[k].end)
                add_place(n, &lines, module->inlined.at[k].place);
    }
    return program_intern(n->program, strings_join(&n->scratch, &lines, "\n"));
}

void name_callers(struct program *program, const struct recording *recording, struct run *run)
{
    struct namer namer = {.program = program, .recording = recording};
    for (size_t i = 0; i < recording->probes.len; i++)
        if (recording->probes.at[i].stack)
            run->probes.at[i].callers =
                callers_of(&namer, &run->probes.at[i], recording->probes.at[i].stack);
    for (size_t i = 0; i < TRACE_MODULES; i++)
        if (namer.modules[i].is_open)
            binary_close(&namer.modules[i].binary);
    arena_free(&namer.scratch);
}
