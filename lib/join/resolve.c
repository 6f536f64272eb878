#include "join/resolve.h"

#include <ctype.h>

static void chain(struct arena *arena, struct chains *chains, uint64_t key, uint32_t index)
{
    uint32_t *first = map_slot(arena, &chains->first, key);
    chains->next[index] = *first;
    *first = index;
}

static uint64_t line_key(struct place place)
{
    return hash_mix(hash_mix(0, (uintptr_t)place.file), place.line);
}

struct resolver resolver_start(struct arena *arena, const struct program *program)
{
    struct resolver resolver = {program, arena,
                                .records.next = NEW(arena, uint32_t, program->records.len),
                                .variables.next = NEW(arena, uint32_t, program->variables.len),
                                .sites.next = NEW(arena, uint32_t, program->sites.len)};
    for (uint32_t i = 0; i < program->records.len; i++) {
        const struct record *record = &program->records.at[i];
        chain(arena, &resolver.records, hash_string(record->size, record->name), i);
    }
    for (uint32_t i = 0; i < program->variables.len; i++)
        if (program->variables.at[i].is_static)
            chain(arena, &resolver.variables, hash_string(0, program->variables.at[i].name), i);
    for (uint32_t i = 0; i < program->sites.len; i++)
        if (program->sites.at[i].access != ACCESS_NONE)
            chain(arena, &resolver.sites, line_key(program->sites.at[i].place), i);
    return resolver;
}

struct query {
    const struct resolver *resolver;
    const struct record *records;
    const struct trace_probe *probe;
    const char *strings;
    struct place place;
};

/* How well the sites on the line speak for a field, or with NONE for any of the record's: 0 if
 * there is none, and more the nearer one is and if it has the probe's kind of access. */
static uint32_t support(const struct query *query, uint32_t record, uint32_t field)
{
    enum { FAR = 1 << 20 };
    const struct resolver *resolver = query->resolver;
    uint32_t best = 0, column = query->place.column;
    for (uint32_t i = map_get(&resolver->sites.first, line_key(query->place)); i != NONE;
         i = resolver->sites.next[i]) {
        const struct site *site = &resolver->program->sites.at[i];
        if (site->record != record || (field != NONE && site->field != field))
            continue;
        uint32_t distance = MAX(site->place.column, column) - MIN(site->place.column, column);
        bool is_same_kind = site->access & query->probe->access;
        best = MAX(best, 1 + FAR - MIN(distance, FAR) + is_same_kind * FAR);
    }
    return best;
}

/* LLVM tells equal names apart with ".1" and the like, and a static local is "function.name". */
static const char *source_name(struct arena *arena, const char *name)
{
    const char *dot = strrchr(name, '.');
    if (!dot)
        return name;
    if (!isdigit((unsigned char)dot[1]))
        return dot + 1;
    return source_name(arena, arena_copy(arena, name, (size_t)(dot - name)));
}

struct choice {
    uint32_t index, score;
};

static void offer(struct choice *choice, uint32_t index, uint32_t score)
{
    if (choice->index == NONE || score > choice->score)
        *choice = (struct choice){index, score};
}

static uint32_t find_record(const struct query *query, const struct trace_holder *holder)
{
    const struct resolver *resolver = query->resolver;
    const char *name = source_name(resolver->arena, query->strings + holder->name);
    struct choice choice = {NONE, 0};
    for (uint32_t i = map_get(&resolver->records.first, hash_string(holder->size, name)); i != NONE;
         i = resolver->records.next[i])
        offer(&choice, i, support(query, i, NONE));
    if (choice.index != NONE)
        return choice.index;

    /* A struct with no tag has no name that the IR and the scan agree on. */
    for (uint32_t i = map_get(&resolver->sites.first, line_key(query->place)); i != NONE;
         i = resolver->sites.next[i]) {
        uint32_t record = resolver->program->sites.at[i].record;
        if (!*query->records[record].tag && query->records[record].size == holder->size)
            offer(&choice, record, support(query, record, NONE));
    }
    return choice.index;
}

static uint32_t find_variable_record(const struct query *query, const struct trace_holder *holder)
{
    const struct resolver *resolver = query->resolver;
    const struct program *program = resolver->program;
    const char *name = source_name(resolver->arena, query->strings + holder->name);
    struct choice choice = {NONE, 0};
    for (uint32_t i = map_get(&resolver->variables.first, hash_string(0, name)); i != NONE;
         i = resolver->variables.next[i]) {
        uint32_t type = program->variables.at[i].type, record = program_record_of(program, type);
        if (record != NONE && query->records[record].size &&
            program->types.at[type].size == holder->size)
            offer(&choice, record, support(query, record, NONE));
    }
    return choice.index;
}

static bool holds_bit(const struct field *field, uint64_t bit)
{
    uint64_t bits = field->is_bitfield ? field->bit_width : 8 * field->size;
    return bit >= field->offset_bits && bit - field->offset_bits < bits;
}

/* A bit-field that fills its bytes is written with a plain store. */
static bool is_bit_field_of(const struct trace_probe *probe, const struct site *site,
                            const struct field *field)
{
    bool fills = probe->access == ACCESS_WRITE && field->bit_width == 8 * probe->width;
    return field->is_bitfield && (site->access & probe->access) &&
           field->offset_bits == 8 * probe->outer.offset + probe->bit &&
           ((probe->flags & PROBE_BIT_FIELD) || fills);
}

/* The IR does not name the struct of a bit-field that is at its start. */
static uint32_t find_bit_field_record(const struct query *query)
{
    const struct resolver *resolver = query->resolver;
    struct choice choice = {NONE, 0};
    for (uint32_t i = map_get(&resolver->sites.first, line_key(query->place)); i != NONE;
         i = resolver->sites.next[i]) {
        const struct site *site = &resolver->program->sites.at[i];
        if (is_bit_field_of(query->probe, site, &query->records[site->record].fields[site->field]))
            offer(&choice, site->record, support(query, site->record, site->field));
    }
    return choice.index;
}

static uint32_t field_at(const struct query *query, uint32_t record, uint64_t bit)
{
    const struct record *r = &query->records[record];
    struct choice choice = {NONE, 0};
    for (uint32_t i = 0; i < r->field_count; i++) {
        if (!holds_bit(&r->fields[i], bit))
            continue;
        if (!r->is_union)
            return i;
        /* A macro puts all its sites in one place, and then only the width can tell. */
        bool fits = r->fields[i].size == query->probe->width;
        offer(&choice, i, 2 * support(query, record, i) + fits);
    }
    /* A trailing array may reach past the end. */
    uint32_t last = r->field_count - 1;
    bool is_past = r->field_count && bit >= r->fields[last].offset_bits;
    return choice.index == NONE && is_past ? last : choice.index;
}

/* Follows the layout inwards. A copy ends at the last struct that the source selects from. */
static void descend(const struct query *query, uint32_t record, uint64_t offset, uint32_t innermost,
                    members *path)
{
    const struct resolver *resolver = query->resolver;
    bool is_bulk = query->probe->flags & PROBE_BULK;
    uint64_t bit = 8 * offset + query->probe->bit;
    for (;;) {
        const struct record *r = &query->records[record];
        bool is_whole = !bit && (!query->probe->width || query->probe->width >= r->size);
        uint32_t field = field_at(query, record, bit);
        if (field == NONE || (is_bulk && is_whole && innermost == NONE))
            return;
        PUSH(resolver->arena, *path, (struct member){record, field});
        uint32_t inner = program_record_of(resolver->program, r->fields[field].type);
        if (inner == NONE || !query->records[inner].size || (is_bulk && record == innermost))
            return;
        bit -= r->fields[field].offset_bits;
        if (resolver->program->types.at[r->fields[field].type].kind == TYPE_ARRAY)
            bit %= 8 * query->records[inner].size;
        record = inner;
    }
}

static bool passes(const members *path, uint32_t record)
{
    EACH (const struct member, member, *path)
        if (member->record == record)
            return true;
    return false;
}

struct resolution resolve(const struct resolver *resolver, const struct recorded_probe *probe,
                          struct place place)
{
    const struct trace_probe *described = probe->description;
    struct query query = {resolver, resolver->program->records.at, described, probe->strings,
                          place};
    struct resolution found = {.record = NONE};
    if (described->flags & PROBE_VARIABLE)
        found.record = find_variable_record(&query, &described->outer);
    else if (described->outer.name)
        found.record = find_record(&query, &described->outer);
    else
        found.record = find_bit_field_record(&query);
    uint32_t innermost = described->inner.name ? find_record(&query, &described->inner) : NONE;

    if (found.record != NONE) {
        uint64_t size = query.records[found.record].size, offset = described->outer.offset;
        found.is_from_array = size < described->outer.size;
        descend(&query, found.record, found.is_from_array ? offset % size : offset, innermost,
                &found.path);
    }
    /* A cast, as of a buffer to a header, leads where the layout does not. */
    if (innermost != NONE && !passes(&found.path, innermost))
        descend(&query, innermost, described->inner.offset, innermost, &found.path);
    return found;
}
