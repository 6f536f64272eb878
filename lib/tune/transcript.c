#include "tune/transcript.h"

#include "base/map.h"

#include <ctype.h>

typedef VEC(uint64_t) hashes;

/* With its line end, if it has one. */
static size_t line_length(const struct text *output, size_t start)
{
    const char *line = output->bytes + start, *end = memchr(line, '\n', output->len - start);
    return end ? (size_t)(end + 1 - line) : output->len - start;
}

static hashes hash_lines(struct arena *arena, const struct text *output)
{
    hashes lines = {0};
    for (size_t start = 0, length; start < output->len; start += length) {
        length = line_length(output, start);
        PUSH(arena, lines, hash_bytes(0, output->bytes + start, length));
    }
    return lines;
}

static indexes missing_in_place(struct arena *arena, const struct transcript *transcript,
                                const hashes *lines)
{
    indexes missing = {0};
    for (uint32_t i = 0; i < transcript->lines.len; i++) {
        const struct transcript_line *line = &transcript->lines.at[i];
        if (i >= lines->len || (!line->varies && line->hash != lines->at[i]))
            PUSH(arena, missing, i);
    }
    if (lines->len > transcript->lines.len)
        PUSH(arena, missing, (uint32_t)transcript->lines.len);
    return missing;
}

static indexes missing_anywhere(struct arena *arena, const struct transcript *transcript,
                                const hashes *lines)
{
    struct map counts = {0};
    EACH (const uint64_t, hash, *lines) {
        uint32_t *count = map_slot(arena, &counts, *hash);
        *count = *count == NONE ? 1 : *count + 1;
    }
    indexes missing = {0};
    for (uint32_t i = 0; i < transcript->lines.len; i++) {
        if (transcript->lines.at[i].varies)
            continue;
        uint32_t *count = map_slot(arena, &counts, transcript->lines.at[i].hash);
        if (*count == NONE || !*count)
            PUSH(arena, missing, i);
        else
            --*count;
    }
    return missing;
}

static indexes missing_lines(struct arena *arena, const struct transcript *transcript,
                             const hashes *lines)
{
    return transcript->length_varies ? missing_anywhere(arena, transcript, lines)
                                     : missing_in_place(arena, transcript, lines);
}

void transcript_learn(struct arena *arena, struct transcript *transcript, const struct text *output)
{
    struct arena scratch = {0};
    hashes lines = hash_lines(&scratch, output);
    if (!transcript->runs++)
        EACH (const uint64_t, hash, lines)
            PUSH(arena, transcript->lines, (struct transcript_line){.hash = *hash});
    transcript->length_varies |= lines.len != transcript->lines.len;
    indexes missing = missing_lines(&scratch, transcript, &lines);
    EACH (const uint32_t, line, missing)
        transcript->lines.at[*line].varies = true;
    arena_free(&scratch);
}

size_t transcript_compare(const struct transcript *transcript, const struct text *output)
{
    struct arena scratch = {0};
    hashes lines = hash_lines(&scratch, output);
    indexes missing = missing_lines(&scratch, transcript, &lines);
    size_t number = missing.len ? missing.at[0] + 1 : 0;
    arena_free(&scratch);
    return number;
}

const char *line_excerpt(struct arena *arena, const struct text *output, size_t number)
{
    enum { LONGEST = 72 };
    size_t start = 0;
    for (; number > 1 && start < output->len; number--)
        start += line_length(output, start);
    size_t length = start < output->len ? line_length(output, start) : 0;
    while (length && isspace((unsigned char)output->bytes[start + length - 1]))
        length--;
    char *excerpt = arena_copy(arena, text_string(output) + start, MIN(length, LONGEST));
    for (size_t i = 0; i < MIN(length, LONGEST); i++)
        if (excerpt[i] < ' ' || excerpt[i] > '~')
            excerpt[i] = excerpt[i] == '\t' ? ' ' : '?';
    return length > LONGEST ? arena_printf(arena, "%s...", excerpt) : excerpt;
}
