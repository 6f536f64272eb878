#include "model/geometry.h"

#include "base/diag.h"

#include <ctype.h>
#include <strings.h>

enum { LEAST_SIZE = 256, MOST_SIZE = 64 << 20 };

static bool parse_number(const char *name, const char *text, uint32_t least, uint32_t most,
                         uint32_t *number)
{
    char *end;
    uint64_t value = MIN(strtoull(text, &end, 10), UINT32_MAX);
    int shift = toupper((unsigned char)*end) == 'K'   ? 10
                : toupper((unsigned char)*end) == 'M' ? 20
                                                      : 0;
    end += shift != 0;
    value <<= shift;
    *number = (uint32_t)value;
    return (isdigit((unsigned char)*text) &&
            (!*end || !strcasecmp(end, "B") || !strcasecmp(end, "iB")) && value >= least &&
            value <= most && (!least || !(value & (value - 1)))) ||
           fail("--scratchpad: %s must be %s from %u to %u, not '%s'", name,
                least ? "a power of two" : "a number", least, most, text);
}

static bool parse_setting(const char *word, struct geometry *geometry)
{
    const char *value = word + strcspn(word, "=") + 1;
    if (starts_with(word, "block="))
        return parse_number("block", value, LEAST_BLOCK, MOST_BLOCK, &geometry->block);
    if (starts_with(word, "ways="))
        return parse_number("ways", value, 1, MOST_WAYS, &geometry->ways);
    if (starts_with(word, "victims="))
        return parse_number("victims", value, 0, MOST_VICTIMS, &geometry->victims);
    return fail("--scratchpad takes SIZE,block=N,ways=N,victims=N, not '%s'", word);
}

bool geometry_parse(struct arena *arena, const char *words, struct geometry *geometry)
{
    strings parts = strings_split(arena, words, ',');
    *geometry = (struct geometry){.ways = 4};
    if (!parse_number("the size", parts.len ? parts.at[0] : "", LEAST_SIZE, MOST_SIZE,
                      &geometry->size))
        return false;
    geometry->block = MIN(128, geometry->size / MOST_WAYS);
    for (size_t i = 1; i < parts.len; i++)
        if (!parse_setting(parts.at[i], geometry))
            return false;
    return geometry->block * geometry->ways <= geometry->size ||
           fail("--scratchpad: %u ways of %u bytes do not fit into %u", geometry->ways,
                geometry->block, geometry->size);
}

const char *geometry_words(struct arena *arena, struct geometry geometry)
{
    bool is_large = geometry.size >= 1024;
    return arena_printf(arena, "%u%s,block=%u,ways=%u,victims=%u", geometry.size >> 10 * is_large,
                        is_large ? "K" : "", geometry.block, geometry.ways, geometry.victims);
}
