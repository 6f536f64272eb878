#include "advise/compares.h"

enum { MAX_LINES_APART = 3 };

static uint64_t line_key(struct place place)
{
    return hash_string(place.line, place.file ? place.file : "");
}

/* The closest access to the struct in the same function, or NONE. One that follows the comparison
 * may depend on its result, so the earlier one wins. */
static uint32_t nearest_probe(const struct run *run, const struct site *site)
{
    uint32_t best = NONE, least = UINT32_MAX;
    for (uint32_t i = 0; i < run->probes.len; i++) {
        const struct probe *probe = &run->probes.at[i];
        if (probe->record != site->record || !(probe->access & ACCESS_READ))
            continue;
        uint32_t line = probe->place.line, own = site->place.line;
        uint32_t apart = MAX(line, own) - MIN(line, own);
        uint32_t distance = apart + (line > own ? MAX_LINES_APART : 0);
        if (apart <= MAX_LINES_APART && distance < least && probe->function &&
            equal(probe->function, site->function)) {
            best = i;
            least = distance;
        }
    }
    return best;
}

uint32_t *compares_find(struct arena *arena, const struct program *program, const struct run *run)
{
    struct map lines = {0};
    EACH (const struct call, call, program->calls)
        if (one_of(call->name, "strcmp strncmp strcasecmp strncasecmp memcmp bcmp"))
            map_add(arena, &lines, line_key(call->place));

    uint32_t *fields = NEW(arena, uint32_t, run->probes.len);
    memset(fields, 0xff, run->probes.len * sizeof *fields);
    EACH (const struct site, site, program->sites) {
        if (site->access != ACCESS_ADDRESS || !map_has(&lines, line_key(site->place)))
            continue;
        uint32_t probe = nearest_probe(run, site);
        if (probe != NONE)
            fields[probe] = site->field;
    }
    return fields;
}
