#include "rewrite/editor.h"

#include "base/path.h"
#include "rewrite/continuations.h"

static struct edited_file *file_for(struct editor *editor, const char *path)
{
    uint32_t *id = map_slot(editor->arena, &editor->file_ids, (uintptr_t)path);
    if (*id == NONE) {
        *id = (uint32_t)editor->files.len;
        PUSH(editor->arena, editor->files, (struct edited_file){.path = path});
    }
    return &editor->files.at[*id];
}

void refuse(struct editor *editor, uint32_t record, struct place place, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    struct refusal refusal = {record, place, arena_vprintf(editor->arena, format, args), NULL};
    va_end(args);
    uint64_t key =
        hash_mix(hash_string(record, refusal.reason), (uintptr_t)place.file + place.line);
    if (map_add(editor->arena, &editor->made, key))
        PUSH(editor->arena, editor->result.refusals, refusal);
}

void edit_replace(struct editor *editor, uint32_t record, const char *file, struct span span,
                  const char *text)
{
    if (!path_within(file, editor->program->root)) {
        refuse(editor, record, source_place(editor->program, file, span.start),
               "this would have to change, and is outside the project");
        return;
    }
    uint64_t key =
        hash_mix(hash_string((uintptr_t)file, text), (uint64_t)span.start << 32 | span.end);
    if (!map_add(editor->arena, &editor->made, key))
        return;
    struct edited_file *edited = file_for(editor, file);
    struct edit edit = {span, text, record, (uint32_t)edited->edits.len + 1, false};
    PUSH(editor->arena, edited->edits, edit);
}

void edit_insert(struct editor *editor, uint32_t record, const char *file, uint32_t offset,
                 const char *text)
{
    edit_replace(editor, record, file, (struct span){offset, offset}, text);
}

void edit_prepend(struct editor *editor, uint32_t record, const char *file, uint32_t offset,
                  const char *text)
{
    size_t count = file_for(editor, file)->edits.len;
    edit_insert(editor, record, file, offset, text);
    if (file_for(editor, file)->edits.len > count)
        LAST(file_for(editor, file)->edits).serial = 0;
}

static int compare_edits(const void *a, const void *b)
{
    const struct edit *x = a, *y = b;
    if (x->span.start != y->span.start)
        return COMPARE(x->span.start, y->span.start);
    return x->span.end != y->span.end ? COMPARE(x->span.end, y->span.end)
                                      : COMPARE(x->serial, y->serial);
}

static struct text splice(struct editor *editor, struct edited_file *part, struct span span)
{
    const char *bytes = source_text(editor->program, part->path)->bytes;
    struct text out = {.arena = editor->arena};
    SORT(part->edits, compare_edits);
    uint32_t at = span.start;
    EACH (const struct edit, edit, part->edits) {
        if (edit->is_covered)
            continue;
        if (edit->span.start < at) {
            refuse(editor, edit->record,
                   source_place(editor->program, part->path, edit->span.start),
                   "two edits are needed at this place");
            continue;
        }
        text_add(&out, bytes + at, edit->span.start - at);
        text_puts(&out, edit->text);
        at = edit->span.end;
    }
    text_add(&out, bytes + at, span.end - at);
    return out;
}

static bool lies_within(const struct edit *edit, struct span span)
{
    return !edit->is_covered && edit->span.start >= span.start && edit->span.end <= span.end &&
           edit->span.start < span.end;
}

const char *edited_text(struct editor *editor, const char *file, struct span span)
{
    struct edited_file *edited = file_for(editor, file), part = {.path = file};
    EACH (const struct edit, edit, edited->edits)
        if (lies_within(edit, span))
            PUSH(editor->arena, part.edits, *edit);
    return splice(editor, &part, span).bytes;
}

void edit_cover(struct editor *editor, uint32_t record, const char *file, struct span span,
                const char *text)
{
    struct edited_file *edited = file_for(editor, file);
    EACH (struct edit, edit, edited->edits)
        edit->is_covered |= lies_within(edit, span);
    edit_replace(editor, record, file, span, text);
}

static int compare_files(const void *a, const void *b)
{
    return strcmp(((const struct changed_file *)a)->path, ((const struct changed_file *)b)->path);
}

void editor_finish(struct editor *editor)
{

    EACH (struct edited_file, file, editor->files) {
        const struct text *before = source_text(editor->program, file->path);
        struct text after = splice(editor, file, (struct span){0, (uint32_t)before->len});
        if (after.len != before->len || memcmp(after.bytes, before->bytes, after.len) != 0)
            PUSH(editor->arena, editor->result.files,
                 (struct changed_file){file->path, before, align_continuations(before, &after)});
    }
    SORT(editor->result.files, compare_files);
}
