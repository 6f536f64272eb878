#include "model/source_text.h"

#include "base/file.h"
#include "base/lexer.h"

const struct text *source_text(struct program *program, const char *path)
{
    uint32_t *id = map_slot(program->arena, &program->text_ids, (uintptr_t)path);
    if (*id == NONE) {
        *id = (uint32_t)program->texts.len;
        struct text *text = NEW(program->arena, struct text, 1);
        if (!file_try_read(program->arena, path, text) || text->len >= UINT32_MAX)
            *text = (struct text){program->arena, arena_strdup(program->arena, ""), 0, 1};
        PUSH(program->arena, program->texts, text);
    }
    return program->texts.at[*id];
}

struct place source_place(struct program *program, const char *path, uint32_t offset)
{
    const struct text *source = source_text(program, path);
    offset = (uint32_t)MIN(offset, source->len);
    struct place place = {path, 1, offset - line_start(source->bytes, offset) + 1};
    const char *end = source->bytes + offset;
    for (const char *at = source->bytes; (at = memchr(at, '\n', (size_t)(end - at))); at++)
        place.line++;
    return place;
}

uint32_t source_offset(struct program *program, struct place place)
{
    const struct text *source = source_text(program, place.file);
    const char *at = source->bytes, *end = at + source->len;
    for (uint32_t line = 1; line < place.line && at < end; line++) {
        const char *next = memchr(at, '\n', (size_t)(end - at));
        at = next ? next + 1 : end;
    }
    return (uint32_t)MIN((size_t)(at - source->bytes) + place.column - 1, source->len);
}

const char *source_line_end(const struct text *source)
{
    const char *end = memchr(source->bytes, '\n', source->len);
    return end && end > source->bytes && end[-1] == '\r' ? "\r\n" : "\n";
}
