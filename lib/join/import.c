#include "join/importer.h"

#include <sys/stat.h>

struct counter {
    struct importer *im;
    struct joined *joined;
    double scale; /* takes the latencies' mean out of the weights */
};

/* Counts the access for each field that it touches, in the struct and in the structs inside. */
static void count_fields(struct counter *c, const struct probe *probe, uint32_t index,
                         uint64_t offset, uint64_t width, struct field_usage used)
{
    struct program *program = c->im->program;
    const struct record *record = &program->records.at[index];
    struct usage *usage = &c->joined->usage[index];
    if (!usage->fields)
        usage->fields = NEW(program->arena, struct field_usage, record->field_count);
    for (uint32_t i = 0; i < record->field_count && !record->is_union; i++) {
        const struct field *field = &record->fields[i];
        if (field_offset(field) >= offset + width ||
            (field_end(field) <= offset && !field->is_flexible))
            continue;
        usage->fields[i].reads += used.reads;
        usage->fields[i].writes += used.writes;
        PUSH(program->arena, usage->lines,
             (struct line_usage){probe->place, probe->function, i, used.reads, used.writes});
        uint32_t inner = program_record_of(program, field->type);
        uint64_t start = MAX(offset, field_offset(field));
        if (inner != NONE && program->records.at[inner].size)
            count_fields(c, probe, inner,
                         (start - field_offset(field)) % program->records.at[inner].size,
                         offset + width - start, used);
    }
}

/* A vector may run on into the next objects of an array. */
static void count_objects(struct counter *c, const struct probe *probe, struct position at,
                          struct field_usage used)
{
    uint64_t size = c->im->program->records.at[at.record].size, end = at.offset + probe->width;
    count_fields(c, probe, at.record, at.offset, probe->width, used);
    for (uint64_t start = size; size && at.offset < size && start < end; start += size)
        count_fields(c, probe, at.record, 0, end - start, used);
}

static members path_to(struct program *program, uint32_t index, uint64_t offset)
{
    members path = {0};
    for (uint32_t i = 0; index != NONE && i < program->records.at[index].field_count; i++) {
        const struct field *field = &program->records.at[index].fields[i];
        if (offset < field_offset(field) || offset >= field_end(field) ||
            program->records.at[index].is_union)
            continue;
        PUSH(program->arena, path, (struct member){index, i});
        index = program_record_of(program, field->type);
        offset = index == NONE
                     ? 0
                     : (offset - field_offset(field)) % MAX(program->records.at[index].size, 1);
        i = NONE; /* start again, in the member */
    }
    return path;
}

/* Where the trace gives no direction, the instruction does. */
static struct field_usage usage_of(const struct counter *c, const struct spot *spot,
                                   const struct meaning *meaning)
{
    double weights[COUNT(spot->weights)];
    memcpy(weights, spot->weights, sizeof weights);
    weights[meaning->instruction.access ? meaning->instruction.access : ACCESS_READ] +=
        spot->weights[ACCESS_NONE];
    return (struct field_usage){c->scale * (weights[ACCESS_READ] + weights[ACCESS_READ_WRITE]),
                                c->scale * (weights[ACCESS_WRITE] + weights[ACCESS_READ_WRITE])};
}

static struct probe probe_for(const struct counter *c, uint32_t id, bool is_plain)
{
    const struct meaning *meaning = &c->im->meanings.at[id];
    struct field_usage used = usage_of(c, &c->im->digest->spots.at[id], meaning);
    bool has_struct = !is_plain && meaning->standing == ATTRIBUTED;
    return (struct probe){meaning->place,
                          meaning->function ? meaning->function->name
                                            : program_intern(c->im->program, ""),
                          has_struct ? meaning->record : NONE,
                          MAX(meaning->width, MAX(c->im->digest->spots.at[id].size, 1)),
                          (used.reads > 0 ? ACCESS_READ : 0) | (used.writes > 0 ? ACCESS_WRITE : 0),
                          NULL};
}

static void add_probe(struct counter *c, uint32_t id, bool is_plain)
{
    const struct meaning *meaning = &c->im->meanings.at[id];
    struct probe probe = probe_for(c, id, is_plain);
    PUSH(c->im->program->arena, c->joined->run.probes, probe);
    if (probe.record == NONE || meaning->varies)
        return;
    struct field_usage used = usage_of(c, &c->im->digest->spots.at[id], meaning);
    c->joined->paths[id] = path_to(c->im->program, meaning->record, meaning->offset);
    count_objects(c, &probe, (struct position){meaning->record, meaning->offset}, used);
}

struct hits {
    struct position position;
    double count;
};

struct tally {
    struct arena arena;
    struct map ids;
    VEC(struct hits) hits;
    double all, found;
};

static void tally_add(struct tally *tally, struct position position)
{
    tally->all++;
    if (position.record == NONE)
        return;
    uint32_t *id = map_slot(&tally->arena, &tally->ids, hash_mix(position.record, position.offset));
    if (*id == NONE) {
        *id = (uint32_t)tally->hits.len;
        PUSH(&tally->arena, tally->hits, (struct hits){position, 0});
    }
    tally->hits.at[*id].count++;
    tally->found++;
}

/* An instruction that reaches several fields shares its count among them as its kept records do. */
static void count_varying(struct counter *c, uint32_t id)
{
    const struct importer *im = c->im;
    const struct spot *spot = &im->digest->spots.at[id];
    const struct meaning *meaning = &im->meanings.at[id];
    struct tally tally = {0};
    EACH (const struct kept_record, kept, im->digest->kept)
        if (kept->spot == id)
            tally_add(&tally, position_of(im, meaning, kept->address));
    for (size_t i = 0; tally.all < KEPT_ADDRESSES && tally.all < (double)spot->records &&
                       i < MIN(spot->records, KEPT_ADDRESSES);
         i++)
        tally_add(&tally, position_of(im, meaning, spot->addresses[i]));
    /* One that a line ties to the struct always reaches it, be the object known or not. */
    double all = meaning->reaches.len && !meaning->strays ? tally.found : tally.all;
    struct field_usage used = usage_of(c, spot, meaning);
    struct probe probe = probe_for(c, id, false);
    EACH (const struct hits, hits, tally.hits)
        count_objects(
            c, &probe, hits->position,
            (struct field_usage){used.reads * hits->count / all, used.writes * hits->count / all});
    arena_free(&tally.arena);
}

static struct shares shares_of(const struct importer *im)
{
    double by_standing[ATTRIBUTED + 1] = {0};
    for (size_t i = 0; i < im->meanings.len; i++)
        if (im->digest->spots.at[i].records)
            by_standing[im->meanings.at[i].standing] +=
                spot_weight(&im->digest->spots.at[i]) / im->digest->weights;
    return (struct shares){by_standing[ATTRIBUTED], by_standing[AMBIGUOUS], by_standing[PLAIN],
                           by_standing[FOREIGN]};
}

static void warn_if_stale(const struct importer *im, const struct binary *binary, const char *trace)
{
    struct stat built, source;
    struct map seen = {0};
    if (stat(binary->path, &built) != 0)
        return;
    if (trace && binary->has_project_lines && stat(trace, &source) == 0 &&
        source.st_mtime < built.st_mtime)
        warn("'%s' is newer than the trace; if it was built anew, the counts may be wrong",
             binary->path);
    EACH (const struct meaning, meaning, im->meanings) {
        const char *file = meaning->binary == binary ? meaning->place.file : NULL;
        if (file && map_add(im->arena, &seen, (uintptr_t)file) && stat(file, &source) == 0 &&
            source.st_mtime > built.st_mtime) {
            warn("'%s' may be stale: '%s' is newer, and its lines must be those that were compiled",
                 binary->path, file);
            return;
        }
    }
}

static void fill_in(struct importer *im, struct joined *joined)
{
    struct arena *arena = im->program->arena;
    const struct digest *digest = im->digest;
    *joined = (struct joined){.run = {.accesses = digest->periods,
                                      .samples = digest->sink.totals.is_sampled ? digest->seen : 0,
                                      .exact = !digest->sink.totals.is_sampled},
                              NEW(arena, struct usage, im->program->records.len),
                              NEW(arena, members, 2 * im->meanings.len)};
    struct counter counter = {im, joined, digest->periods / digest->weights};
    for (size_t i = 0; i < 2 * im->meanings.len; i++)
        add_probe(&counter, (uint32_t)(i % im->meanings.len), i >= im->meanings.len);
    for (uint32_t i = 0; i < im->meanings.len; i++)
        if (im->meanings.at[i].standing == ATTRIBUTED && im->meanings.at[i].varies)
            count_varying(&counter, i);
    make_bursts(im, &joined->run);
}

bool join_import(struct program *program, struct digest *digest,
                 const struct import_options *options, struct joined *joined, struct shares *shares)
{
    struct arena scratch = {0};
    struct importer im = {
        .program = program, .digest = digest, .arena = &scratch, .decoder = decoder_open()};
    bool ok = locate_spots(&im, options);
    if (ok) {
        find_reaches(&im);
        attribute_spots(&im);
        fill_in(&im, joined);
        *shares = shares_of(&im);
    }
    EACH (struct binary *const, binary, im.binaries) {
        if (ok)
            warn_if_stale(&im, *binary, options->trace);
        binary_close(*binary);
    }
    decoder_close(&im.decoder);
    arena_free(&scratch);
    return ok;
}
