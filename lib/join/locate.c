/* From an address in a process to an instruction of a binary. */
#include "join/importer.h"

#include "base/path.h"

enum { PAGE = 4096, LEAST_MATCHES = 3, SKID = 4, NEIGHBOURHOOD = 96 };

/* Nearly all the ips in a binary's range must be of its instructions that use memory. */
static const double least_fit = 0.9;

static struct binary *open_binary(struct importer *im, const char *path)
{
    struct binary *binary = NEW(im->arena, struct binary, 1);
    if (!binary_open(im->program, path, binary))
        return NULL;
    PUSH(im->arena, im->binaries, binary);
    return binary;
}

static bool check_debug_information(const struct binary *binary)
{
    if (!binary->has_lines)
        return fail(
            "'%s' has no debug information; build it with -g, or put its debug file beside it",
            binary->path);
    return binary->has_project_lines ||
           fail("'%s' was not built from the sources that were scanned here", binary->path);
}

/* The system's libraries are not the project's, and their debug files are slow to read. */
static const struct binary *binary_for(struct importer *im, const struct binary *given,
                                       const char *path)
{
    if (given && equal(path_name(path), path_name(given->path)))
        return given;
    bool is_system = starts_with(path, "/usr/lib") || starts_with(path, "/lib") || *path != '/';
    return is_system && !path_within(path, im->program->root) ? NULL : open_binary(im, path);
}

static void place(struct meaning *meaning, const struct binary *binary, uint64_t address,
                  uint64_t bias, bool has_bias)
{
    if (binary && binary->has_project_lines && binary_segment(binary, address))
        *meaning = (struct meaning){
            .binary = binary, .address = address, .bias = bias, .has_bias = has_bias};
}

static void place_at_bias(struct importer *im, const struct binary *binary, uint64_t bias)
{
    for (size_t i = 0; i < im->digest->spots.len; i++)
        if (im->digest->spots.at[i].file == NONE)
            place(&im->meanings.at[i], binary, im->digest->spots.at[i].ip - bias, bias, true);
}

/* Returns whether the trace says where the given binary lay. */
static bool place_by_mappings(struct importer *im, const struct binary *given)
{
    const struct digest *digest = im->digest;
    bool is_mapped = false;
    for (uint32_t file = 0; file < digest->files.len; file++) {
        bool is_used = digest->files.at[file].has_bias;
        EACH (const struct spot, spot, digest->spots)
            is_used |= spot->file == file;
        const struct binary *binary =
            is_used ? binary_for(im, given, digest->files.at[file].path) : NULL;
        is_mapped |= binary && binary == given;
        if (binary && digest->files.at[file].has_bias)
            place_at_bias(im, binary, digest->files.at[file].bias);
        for (size_t i = 0; binary && i < digest->spots.len; i++) {
            const struct spot *spot = &digest->spots.at[i];
            uint64_t address = spot->file == file ? binary_address(binary, spot->ip) : 0;
            if (address)
                place(&im->meanings.at[i], binary, address, spot->load + spot->ip - address,
                      spot->load);
        }
    }
    return is_mapped;
}

typedef VEC(uint64_t) addresses;

/* By their low bits, which loading leaves as they are. */
static addresses *memory_instructions(struct importer *im, const struct binary *binary)
{
    addresses *by_offset = NEW(im->arena, addresses, PAGE);
    EACH (const struct segment, segment, binary->code)
        for (uint64_t at = segment->start, next; at < segment->start + segment->size; at = next) {
            struct instruction instruction = decode(&im->decoder, binary, at);
            if (instruction.uses_memory)
                PUSH(im->arena, by_offset[at % PAGE], at);
            /* Padding between functions may not decode in step. */
            next = at + MAX(instruction.length, 1);
            const struct symbol *function = symbol_at(&binary->functions, next - 1);
            next = function && function->start > at ? function->start : next;
        }
    return by_offset;
}

static bool fits(const struct importer *im, const struct binary *binary, uint64_t bias,
                 uint32_t matches)
{
    size_t inside = 0;
    EACH (const struct spot, spot, im->digest->spots)
        inside += spot->file == NONE && binary_segment(binary, spot->ip - bias);
    return matches >= least_fit * (double)inside;
}

/* Each ip votes for every bias that would make it an instruction that uses memory. */
static bool infer_bias(struct importer *im, const struct binary *binary, uint64_t *bias)
{
    const addresses *by_offset = memory_instructions(im, binary);
    struct map votes = {0};
    addresses biases = {0};
    EACH (const struct spot, spot, im->digest->spots)
        EACH (const uint64_t, address, by_offset[spot->ip % PAGE]) {
            uint32_t *count = map_slot(im->arena, &votes, spot->ip - *address);
            *count = *count == NONE ? 1 : *count + 1;
            if (*count == LEAST_MATCHES)
                PUSH(im->arena, biases, spot->ip - *address);
        }
    uint32_t best = 0, ties = 0;
    EACH (const uint64_t, candidate, biases) {
        uint32_t count = map_get(&votes, *candidate);
        if (count < best || !fits(im, binary, *candidate, count))
            continue;
        ties = count == best ? ties + 1 : 0;
        best = count;
        *bias = *candidate;
    }
    return (best && !ties) || fail("no load address makes the trace fit '%s': it is of another "
                                   "binary, or too short to tell; give the address with --base",
                                   binary->path);
}

/* A timer stops at the instruction after a slow one, or a few further on. */
static uint64_t undo_skid(const struct importer *im, const struct meaning *meaning,
                          enum ip_kind kind)
{
    uint64_t before[SKID];
    size_t count = decode_before(&im->decoder, meaning->binary, meaning->address, before, SKID);
    for (size_t i = 0; i < count; i++) {
        struct instruction instruction = decode(&im->decoder, meaning->binary, before[i]);
        if (kind == IP_NEXT || (instruction.has_operand && instruction.base == BASE_REGISTER))
            return before[i];
    }
    return meaning->address;
}

static void decode_spots(struct importer *im, size_t first)
{
    for (size_t i = first; i < im->meanings.len; i++) {
        struct meaning *meaning = &im->meanings.at[i];
        const struct spot *spot = &im->digest->spots.at[i];
        if (!meaning->binary)
            continue;
        if (spot->ip_kind != IP_EXACT && spot->records)
            meaning->address = undo_skid(im, meaning, spot->ip_kind);
        meaning->instruction = decode(&im->decoder, meaning->binary, meaning->address);
        meaning->width = spot->size ? spot->size : meaning->instruction.width;
        meaning->function = symbol_at(&meaning->binary->functions, meaning->address);
        meaning->standing = PLAIN;
    }
}

static uint64_t after_last_branch(const struct importer *im, const struct meaning *meaning)
{
    uint64_t before[NEIGHBOURHOOD], start = meaning->address;
    size_t count = decode_before(&im->decoder, meaning->binary, start, before, COUNT(before));
    for (size_t i = 0; i < count && !decode(&im->decoder, meaning->binary, before[i]).is_branch;
         i++)
        start = before[i];
    return start;
}

/* A timer sees only the access that misses, not those that hit the same line after it, and any
 * sparse sample skips some. Nearby accesses become spots too, with a tenth of its weight: for a
 * timer those just ahead, and otherwise those between the same two branches. */
static void add_followers(struct importer *im, uint32_t leader, struct map *known)
{
    const struct meaning from = im->meanings.at[leader];
    const struct spot *sampled = &im->digest->spots.at[leader];
    const struct spot spot = {.ip_kind = sampled->ip_kind,
                              .leader = leader,
                              .weights[ACCESS_NONE] = spot_weight(sampled) / 10};
    for (uint64_t at = spot.ip_kind == IP_CLOCK ? from.address : after_last_branch(im, &from);
         from.function &&
         at < MIN(from.address + NEIGHBOURHOOD, from.function->start + from.function->size);) {
        struct instruction instruction = decode(&im->decoder, from.binary, at);
        if (instruction.is_branch && spot.ip_kind != IP_CLOCK)
            return;
        if (instruction.has_operand &&
            map_add(im->arena, known, hash_mix((uintptr_t)from.binary, at))) {
            PUSH(im->digest->arena, im->digest->spots, spot);
            PUSH(im->arena, im->meanings, (struct meaning){.binary = from.binary, .address = at});
        }
        at += MAX(instruction.length, 1);
    }
}

static void add_all_followers(struct importer *im)
{
    struct map known = {0};
    size_t count = im->meanings.len;
    EACH (const struct meaning, meaning, im->meanings)
        map_add(im->arena, &known, hash_mix((uintptr_t)meaning->binary, meaning->address));
    for (uint32_t i = 0; i < count; i++)
        if (im->meanings.at[i].binary && im->meanings.at[i].binary->is_x86 &&
            im->digest->sink.totals.is_sampled &&
            im->digest->spots.at[i].records * 100 >= im->digest->seen)
            add_followers(im, i, &known);
    decode_spots(im, count);
}

static bool check_fit(const struct importer *im, const struct binary *given)
{
    size_t placed = 0, exact = 0, fitting = 0;
    for (size_t i = 0; i < im->meanings.len; i++) {
        const struct meaning *meaning = &im->meanings.at[i];
        bool is_exact = meaning->binary && meaning->binary->is_x86 &&
                        im->digest->spots.at[i].ip_kind == IP_EXACT;
        placed += meaning->binary != NULL;
        exact += is_exact;
        fitting += is_exact && meaning->instruction.uses_memory;
    }
    const char *name = given ? given->path : "the project's binaries";
    if (!placed)
        return fail("the trace has no access by %s%s", name,
                    given ? ": it is of another binary, or --base is wrong"
                          : ". Trace the program itself, not a script, for a second or more; build "
                            "it with -g from the scanned sources; and give 'import' a --binary if "
                            "the trace names none");
    /* Samples may skid. */
    return (double)fitting >=
               (im->digest->sink.totals.is_sampled ? 0.4 : least_fit) * (double)exact ||
           fail("the trace does not fit %s: it is of another binary or an older build; record it "
                "again",
                name);
}

static bool check_layouts(const struct importer *im)
{
    EACH (struct binary *const, binary, im->binaries) {
        const struct record *stale =
            (*binary)->has_project_lines ? binary_stale_record(*binary, im->program) : NULL;
        if (stale)
            return fail("'%s' is stale: it lays out '%s' otherwise than the sources do; build and "
                        "trace it again",
                        (*binary)->path, stale->name);
    }
    return true;
}

/* perf pads or cuts an id to 20 bytes. */
static bool check_build_ids(const struct importer *im, const struct binary *given)
{
    EACH (struct binary *const, binary, im->binaries)
        EACH (const struct loaded_file, file, im->digest->files) {
            const char *path = (*binary)->path, *own = (*binary)->build_id;
            bool is_it = *binary == given ? equal(path_name(file->path), path_name(path))
                                          : equal(file->path, path);
            if (is_it && file->build_id && (*binary)->has_project_lines &&
                !starts_with(own, file->build_id) && !starts_with(file->build_id, own))
                return fail("'%s' is stale: the trace is of another build of it, with the ID %s; "
                            "record again, or name that build with --binary",
                            path, file->build_id);
        }
    return true;
}

bool locate_spots(struct importer *im, const struct import_options *options)
{
    const struct binary *given = options->binary ? open_binary(im, options->binary) : NULL;
    if (options->binary && !given)
        return fail("cannot read '%s' as an ELF binary", options->binary);
    if (given && !check_debug_information(given))
        return false;
    for (size_t i = 0; i < im->digest->spots.len; i++)
        PUSH(im->arena, im->meanings, (struct meaning){0});
    uint64_t bias = options->base;
    if (!place_by_mappings(im, given) && given) {
        if (given->is_movable && !options->has_base && !infer_bias(im, given, &bias))
            return false;
        place_at_bias(im, given, given->is_movable ? bias : 0);
    }
    decode_spots(im, 0);
    if (!check_build_ids(im, given) || !check_layouts(im) || !check_fit(im, given))
        return false;
    add_all_followers(im);
    return true;
}
