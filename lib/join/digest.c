#include "join/digest.h"

enum { WINDOW = 100000, MAX_WINDOWS = 20, MAX_SAMPLES = 200000, STRIDE_RECORDS = 64 };

static uint32_t file_named(struct digest *d, const char *path)
{
    for (uint32_t i = 0; i < d->files.len; i++)
        if (equal(d->files.at[i].path, path))
            return i;
    PUSH(d->arena, d->files, (struct loaded_file){.path = arena_strdup(d->arena, path)});
    return (uint32_t)d->files.len - 1;
}

static void take_mapping(void *context, const struct trace_mapping *mapping)
{
    struct digest *d = context;
    uint32_t file = file_named(d, mapping->path);
    if (mapping->kind == MAPPING_BUILD) {
        d->files.at[file].build_id = arena_strdup(d->arena, mapping->build_id);
        return;
    }
    if (mapping->kind == MAPPING_BIAS) {
        d->files.at[file].bias = mapping->start;
        d->files.at[file].has_bias = true;
        return;
    }
    PUSH(d->arena, d->mappings, *mapping);
    LAST(d->mappings).path = d->files.at[file].path;
}

/* The newest that covers the ip, in the process or in one that it was forked from. A trace that
 * names only threads has the process 0. */
static const struct trace_mapping *mapping_of(const struct digest *d, uint32_t process, uint64_t ip)
{
    for (size_t i = d->mappings.len; i-- > 0;) {
        const struct trace_mapping *mapping = &d->mappings.at[i];
        if (process && mapping->process != process)
            continue;
        if (mapping->kind == MAPPING_FORK)
            process = process ? mapping->parent : 0;
        else if (ip - mapping->start < mapping->length)
            return mapping;
    }
    return NULL;
}

static uint32_t find_spot(struct digest *d, const struct trace_record *record)
{
    struct spot spot = {
        .ip = record->ip, .file = NONE, .ip_kind = record->ip_kind, .lowest = UINT64_MAX};
    const struct trace_mapping *mapping =
        record->file ? NULL : mapping_of(d, record->process, record->ip);
    if (record->file || mapping)
        spot.file = file_named(d, mapping ? mapping->path : record->file);
    if (mapping) {
        spot.load = mapping->start - mapping->offset;
        spot.ip -= spot.load;
    }
    uint32_t *id =
        map_slot(d->arena, &d->spot_ids, hash_mix(hash_mix(spot.file, spot.ip), spot.ip_kind));
    if (*id == NONE) {
        *id = (uint32_t)d->spots.len;
        PUSH(d->arena, d->spots, spot);
    }
    return *id;
}

/* An ip keeps its meaning until the next mapping. */
static uint32_t spot_of(struct digest *d, const struct trace_record *record)
{
    if (record->file)
        return find_spot(d, record);
    uint64_t key = d->mappings.len
                       ? hash_mix(hash_mix(d->mappings.len, record->process), record->ip)
                       : record->ip;
    uint32_t id = map_get(&d->places, key);
    if (id == NONE) {
        id = find_spot(d, record);
        *map_slot(d->arena, &d->places, key) = id;
    }
    return id;
}

static uint64_t greatest_divisor(uint64_t a, uint64_t b)
{
    return b ? greatest_divisor(b, a % b) : a;
}

static void note_address(struct digest *d, struct spot *spot, uint64_t address)
{
    uint64_t seen = spot->records++;
    spot->lowest = MIN(spot->lowest, address);
    spot->highest = MAX(spot->highest, address);
    /* Dividing is slow, and a few records tell as much as all. */
    if (seen >= STRIDE_RECORDS && seen % 251)
        return;
    uint64_t other = seen ? spot->addresses[0] : address;
    spot->stride = greatest_divisor(MAX(address, other) - MIN(address, other), spot->stride);
    spot->addresses[seen < KEPT_ADDRESSES ? seen : random_below(&d->random, KEPT_ADDRESSES)] =
        address;
}

/* When the room is used up, every other window goes, and only half as many are taken from then. */
static void keep(struct digest *d, struct kept_record record)
{
    size_t room = d->window == 1 ? MAX_SAMPLES : (size_t)MAX_WINDOWS * WINDOW;
    if (d->kept.len == room) {
        for (size_t i = 1; i < room / d->window / 2; i++)
            memcpy(d->kept.at + i * d->window, d->kept.at + 2 * i * d->window,
                   d->window * sizeof record);
        d->kept.len = room / 2;
        d->step *= 2;
    }
    if (!(d->seen / d->window & (d->step - 1)))
        PUSH(d->arena, d->kept, record);
}

static void take_record(void *context, const struct trace_record *record)
{
    struct digest *d = context;
    /* A page fault on fetching code is no access to data. */
    if (record->address && record->address == record->ip)
        return;
    uint32_t id = spot_of(d, record);
    struct spot *spot = &d->spots.at[id];
    double period = (double)MAX(record->period, 1), weight = period * MAX(record->latency, 1);
    d->periods += period;
    d->weights += weight;
    spot->weights[record->access] += weight;
    spot->size = record->size;
    note_address(d, spot, record->address);
    d->window = d->sink.totals.is_sampled ? 1 : WINDOW;
    keep(d, (struct kept_record){record->address, id, record->thread, (float)weight});
    d->seen++;
}

void digest_start(struct arena *arena, struct digest *digest)
{
    *digest = (struct digest){
        .arena = arena, .sink = {take_record, take_mapping, digest, {0}}, .step = 1};
}
