#include "instrument/scratchpad/runtime.h"

#include "base/file.h"

/* The text of include/cachefit/scratchpad.h and of lib/runtime/scratchpad. */
extern const char public_scratchpad_h[], options_h[], scratchpad_h[], table_h[], access_c[],
    heap_c[], host_c[], signals_c[];

static const struct {
    const char *name, *text;
    bool needs_host;
} files[] = {{"cachefit/scratchpad.h", public_scratchpad_h, false},
             {"options.h", options_h, true},
             {"scratchpad/scratchpad.h", scratchpad_h, false},
             {"scratchpad/table.h", table_h, false},
             {"scratchpad/access.c", access_c, false},
             {"scratchpad/heap.c", heap_c, true},
             {"scratchpad/host.c", host_c, true},
             {"scratchpad/signals.c", signals_c, true}};

static strings flags_for(const struct compiler *compiler, const struct invocation *invocation)
{
    struct geometry geometry = invocation->scratchpad;
    strings words = shell_split(
        compiler->arena,
        arena_printf(
            compiler->arena,
            "-c -O2 -std=c11 -fno-builtin -D_GNU_SOURCE -DCF_SIZE=%u -DCF_BLOCK=%u -DCF_WAYS=%u "
            "-DCF_VICTIMS=%u %s -I",
            geometry.size, geometry.block, geometry.ways, geometry.victims,
            invocation->is_freestanding ? "-ffreestanding -fno-stack-protector" : "-fPIC"));
    PUSH(compiler->arena, words, compiler->scratch);
    EACH (const struct argument, argument, invocation->arguments)
        if (argument->role == ROLE_FLAG &&
            (starts_with(argument->word, "-m") || starts_with(argument->word, "-g") ||
             strstr(argument->word, "-target") || starts_with(argument->word, "--sysroot")))
            argument_add(compiler->arena, &words, argument);
    return words;
}

bool add_scratchpad_runtime(struct compiler *compiler, const struct invocation *invocation,
                            strings *link_words)
{
    struct arena *arena = compiler->arena;
    if (!folder_create(arena_printf(arena, "%s/cachefit", compiler->scratch)) ||
        !folder_create(arena_printf(arena, "%s/scratchpad", compiler->scratch)))
        return false;
    for (size_t i = 0; i < COUNT(files); i++) {
        const char *path = arena_printf(arena, "%s/%s", compiler->scratch, files[i].name);
        if (!file_write(path, files[i].text, strlen(files[i].text)))
            return false;
        if (!ends_with(path, ".c") || (files[i].needs_host && invocation->is_freestanding))
            continue;
        strings words = flags_for(compiler, invocation);
        PUSH(arena, *link_words, arena_printf(arena, "%s.o", path));
        PUSH(arena, words, path);
        PUSH(arena, words, "-o");
        PUSH(arena, words, LAST(*link_words));
        if (compiler_run_clang(compiler, &words) != 0) {
            compiler_show(&compiler->messages);
            return false;
        }
    }
    return true;
}
