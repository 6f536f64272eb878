/* A token has three positions: where the outermost macro around it is used (its expansion), where
 * its characters stand (its spelling), and between them where it is written in the file proper. */
#include "scan/scanner.h"

#include "base/path.h"

const char *take_string(struct scanner *s, CXString string)
{
    const char *bytes = clang_getCString(string);
    const char *kept = program_intern(s->program, bytes ? bytes : "");
    clang_disposeString(string);
    return kept;
}

const struct file_info *file_of(struct scanner *s, CXFile file)
{
    static const struct file_info nowhere = {.bytes = ""};
    if (!file)
        return &nowhere;
    uint32_t *id = map_slot(s->arena, &s->file_ids, (uintptr_t)file);
    if (*id == NONE) {
        *id = (uint32_t)s->files.len;
        const char *name = take_string(s, clang_getFileName(file));
        struct file_info info = {
            .path = program_intern(s->program, path_resolve(s->arena, s->directory, name))};
        info.bytes = clang_getFileContents(s->unit, file, &info.size);
        info.in_project =
            (path_within(info.path, s->program->root) && !is_pool_header(info.path)) ||
            info.path == s->program->units.at[0].file;
        PUSH(s->arena, s->files, info);
    }
    return &s->files.at[*id];
}

struct place place_at(struct scanner *s, CXSourceLocation location)
{
    CXFile file;
    unsigned line, column;
    clang_getExpansionLocation(location, &file, &line, &column, NULL);
    return (struct place){file_of(s, file)->path, line, column};
}

struct place place_of(struct scanner *s, const struct tree *tree)
{
    return place_at(s, clang_getCursorLocation(tree->cursor));
}

struct spelling spelling_at(struct scanner *s, CXSourceLocation location)
{
    CXFile file;
    unsigned offset;
    clang_getSpellingLocation(location, &file, NULL, NULL, &offset);
    return (struct spelling){file_of(s, file)->path, offset};
}

struct spelling written_at(struct scanner *s, CXSourceLocation location)
{
    CXFile file;
    unsigned offset;
    clang_getFileLocation(location, &file, NULL, NULL, &offset);
    return (struct spelling){file_of(s, file)->path, offset};
}

uint32_t expansion_offset(CXSourceLocation location)
{
    unsigned offset;
    clang_getExpansionLocation(location, NULL, NULL, NULL, &offset);
    return offset;
}

bool is_in_macro_body(CXSourceLocation location)
{
    CXFile spelled_file, written_file;
    unsigned spelled, written;
    clang_getSpellingLocation(location, &spelled_file, NULL, NULL, &spelled);
    clang_getFileLocation(location, &written_file, NULL, NULL, &written);
    return spelled != written || !clang_File_isEqual(spelled_file, written_file);
}

bool is_in_project(struct scanner *s, CXCursor cursor)
{
    CXFile file;
    clang_getExpansionLocation(clang_getCursorLocation(cursor), &file, NULL, NULL, NULL);
    return file_of(s, file)->in_project;
}

const char *text_at(struct scanner *s, CXSourceLocation location)
{
    CXFile file;
    unsigned offset;
    clang_getSpellingLocation(location, &file, NULL, NULL, &offset);
    const struct file_info *info = file_of(s, file);
    return info->bytes && offset < info->size ? info->bytes + offset : "";
}
