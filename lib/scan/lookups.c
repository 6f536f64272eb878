/* The places where the project's #include lines looked for a header. A header that appears in one
 * of them, or a link there that is pointed elsewhere, changes a unit though no file of it has. */
#include "scan/scanner.h"

#include "base/file.h"
#include "base/path.h"
#include "scan/scan.h"

uint64_t scan_lookup_hash(const char *path)
{
    if (!file_exists(path))
        return 0;
    struct arena scratch = {0};
    uint64_t hash = hash_string(0, path_resolve(&scratch, NULL, path));
    arena_free(&scratch);
    return hash;
}

void note_include_folders(struct scanner *s, const strings *flags)
{
    static const char *const in_order[] = {"-iquote", "-I", "-isystem"};
    for (size_t kind = 0; kind < COUNT(in_order); kind++)
        for (size_t i = 0; i < flags->len; i++) {
            if (!starts_with(flags->at[i], in_order[kind]))
                continue;
            const char *folder = flags->at[i] + strlen(in_order[kind]);
            if (!*folder && i + 1 < flags->len)
                folder = flags->at[++i];
            PUSH(s->arena, s->include_folders,
                 *folder == '/' ? folder : arena_printf(s->arena, "%s/%s", s->directory, folder));
        }
}

/* Returns whether the included file is there. */
static bool look_in(struct scanner *s, const char *folder, const char *name, const char *included)
{
    const char *path = program_intern(s->program, arena_printf(s->arena, "%s/%s", folder, name));
    uint64_t hash = scan_lookup_hash(path);
    if (map_add(s->arena, &s->looked_at, (uintptr_t)path))
        PUSH(s->arena, s->program->lookups, (struct source){path, hash, 0});
    return hash == hash_string(0, included);
}

void note_lookups(struct scanner *s, CXCursor directive)
{
    const char *name = take_string(s, clang_getCursorSpelling(directive));
    const char *included = file_of(s, clang_getIncludedFile(directive))->path;
    const char *includer = place_at(s, clang_getCursorLocation(directive)).file;
    bool is_found = !included || look_in(s, path_folder(s->arena, includer), name, included);
    for (size_t i = 0; !is_found && i < s->include_folders.len; i++)
        is_found = look_in(s, s->include_folders.at[i], name, included);
}
