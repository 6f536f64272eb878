#include "scan/unit.h"

#include "base/file.h"
#include "scan/commands.h"
#include "scan/scanner.h"

enum { MAX_ERRORS = 5 };

static void add_error(struct scanner *s, struct place place, const char *message)
{
    if (s->program->errors.len < MAX_ERRORS)
        PUSH(s->arena, s->program->errors, (struct parse_error){place, message, 0});
}

/* A processor or standard that only gcc knows yields no unit at all. */
static bool may_be_unknown(const char *flag)
{
    return starts_with(flag, "-std=") || (starts_with(flag, "-m") && strchr(flag, '='));
}

static bool parse(struct scanner *s, const struct compile_command *command,
                  const overlays *overlays, bool cautious)
{
    /* -Wno-everything also lifts the errors by which clang rejects old C that gcc accepts. */
    const char *const fixed[] = {
        "-xc",           "-Wno-everything", "-working-directory", command->directory,
        "-resource-dir", CLANG_RESOURCE_DIR};
    strings flags = {0}, given = command_parse_flags(s->arena, command);
    for (size_t i = 0; i < COUNT(fixed); i++)
        PUSH(s->arena, flags, fixed[i]);
    EACH (const char *, flag, given)
        if (!cautious || !may_be_unknown(*flag))
            PUSH(s->arena, flags, *flag);

    struct CXUnsavedFile *unsaved = NEW(s->arena, struct CXUnsavedFile, overlays->len);
    for (size_t i = 0; i < overlays->len; i++) {
        const struct overlay *overlay = &overlays->at[i];
        unsaved[i] = (struct CXUnsavedFile){overlay->path, text_string(&overlay->content),
                                            overlay->content.len};
    }
    unsigned options =
        CXTranslationUnit_DetailedPreprocessingRecord | CXTranslationUnit_VisitImplicitAttributes;
    return clang_parseTranslationUnit2(s->index, command->file, flags.at, (int)flags.len, unsaved,
                                       (unsigned)overlays->len, options,
                                       &s->unit) == CXError_Success;
}

static void collect_errors(struct scanner *s, struct place whole_file)
{
    for (unsigned i = 0; i < clang_getNumDiagnostics(s->unit); i++) {
        CXDiagnostic diagnostic = clang_getDiagnostic(s->unit, i);
        enum CXDiagnosticSeverity severity = clang_getDiagnosticSeverity(diagnostic);
        struct place place = place_at(s, clang_getDiagnosticLocation(diagnostic));
        /* An error with no place is about a flag, and leaves the unit usable. */
        if (severity == CXDiagnostic_Fatal || (severity == CXDiagnostic_Error && place.file))
            add_error(s, place.file ? place : whole_file,
                      take_string(s, clang_getDiagnosticSpelling(diagnostic)));
        clang_disposeDiagnostic(diagnostic);
    }
}

static void add_source(CXFile file, CXSourceLocation *stack, unsigned depth, CXClientData data)
{
    (void)stack, (void)depth;
    struct scanner *s = data;
    const struct file_info *info = file_of(s, file);
    if (info->path && map_add(s->arena, &s->walked, (uintptr_t)info->path))
        PUSH(s->arena, s->program->sources,
             (struct source){info->path, hash_bytes(0, info->bytes, info->size), 0});
}

static void collect_skipped(struct scanner *s)
{
    CXSourceRangeList *list = clang_getAllSkippedRanges(s->unit);
    for (unsigned i = 0; i < list->count; i++) {
        CXFile file;
        unsigned start;
        clang_getExpansionLocation(clang_getRangeStart(list->ranges[i]), &file, NULL, NULL, &start);
        const struct file_info *info = file_of(s, file);
        struct range range = {info->path, start,
                              expansion_offset(clang_getRangeEnd(list->ranges[i]))};
        if (info->in_project)
            PUSH(s->arena, s->program->skipped, (struct skipped){range, 0});
    }
    clang_disposeSourceRangeList(list);
}

static enum CXChildVisitResult visit_top_level(CXCursor cursor, CXCursor parent, CXClientData data)
{
    (void)parent;
    struct scanner *s = data;
    if (clang_isDeclaration(cursor.kind) && is_in_project(s, cursor))
        walk_top_level(s, cursor);
    else if (cursor.kind == CXCursor_InclusionDirective && is_in_project(s, cursor))
        note_lookups(s, cursor);
    return CXChildVisit_Continue;
}

static void collect_facts(struct scanner *s)
{
    clang_visitChildren(clang_getTranslationUnitCursor(s->unit), visit_top_level, s);
    while (s->wanted.len)
        walk_top_level(s, s->wanted.at[--s->wanted.len]);
    collect_skipped(s);
}

void load_parser(void)
{
    clang_disposeString(clang_getClangVersion());
}

void scan_unit(struct program *unit, const struct compile_command *command,
               const overlays *overlays)
{
    struct scanner s = {.program = unit,
                        .arena = unit->arena,
                        .index = clang_createIndex(0, 0),
                        .directory = command->directory,
                        .is_c89 = command_is_c89(command)};
    struct place whole_file = {program_intern(unit, command->file), 0, 0};
    PUSH(s.arena, unit->units, (struct unit){.file = whole_file.file});

    strings flags = command_parse_flags(s.arena, command);
    note_include_folders(&s, &flags);

    const char *flag = command_unsupported_flag(command);
    if (flag)
        add_error(&s, whole_file, arena_printf(s.arena, "libclang cannot follow '%s'", flag));
    else if (!file_exists(command->file))
        add_error(&s, whole_file, "this file is in the compile commands, but does not exist");
    else if (!parse(&s, command, overlays, false) && !parse(&s, command, overlays, true))
        add_error(&s, whole_file, "libclang cannot parse this file with its flags");

    if (s.unit) {
        clang_getInclusions(s.unit, add_source, &s);
        collect_errors(&s, whole_file);
        /* After an error libclang makes up layouts and drops statements, so nothing is kept. */
        if (!unit->errors.len)
            collect_facts(&s);
        clang_disposeTranslationUnit(s.unit);
    }
    clang_disposeIndex(s.index);
    arena_free(&s.trees);
}
