/* Decides which struct and offset each instruction reaches, from the firmest evidence to the least:
 * a global's symbol; a displacement that is the offset of a field on the line; the objects that
 * those accesses have shown; and, in a loop whose pointer the compiler has moved, one shift that
 * explains several displacements. What none of them settles stays ambiguous. */
#include "join/importer.h"

enum { LOOP_BYTES = 512, MAX_OVERLAPS = 4 };

/* An instruction supports a shift with 2, and 1 more each for the column and the width. */
enum { SUPPORT_OF_ONE = 3, SUPPORT_OF_TWO = 6 };

static const struct record *record_at(const struct importer *im, uint32_t record)
{
    return &im->program->records.at[record];
}

static const struct spot *spot_of(const struct importer *im, const struct meaning *meaning)
{
    return &im->digest->spots.at[meaning - im->meanings.at];
}

static bool has_addresses(const struct spot *spot)
{
    return spot->ip_kind != IP_CLOCK && spot->records;
}

static size_t address_count(const struct spot *spot)
{
    return has_addresses(spot) ? MIN(spot->records, KEPT_ADDRESSES) : 0;
}

static bool is_open(const struct meaning *meaning)
{
    return meaning->standing == PLAIN &&
           (meaning->instruction.has_operand || !meaning->binary->is_x86);
}

static void settle(struct meaning *meaning, uint32_t record, uint64_t offset, bool varies)
{
    meaning->standing = ATTRIBUTED;
    meaning->record = record;
    meaning->offset = offset;
    meaning->varies = varies;
}

static void add_globals(struct importer *im)
{
    struct map records = {0}, seen = {0};
    EACH (const struct variable, variable, im->program->variables)
        if (variable->is_static && program_record_of(im->program, variable->type) != NONE)
            *map_slot(
                im->arena, &records,
                hash_mix((uintptr_t)variable->name, im->program->types.at[variable->type].size)) =
                program_record_of(im->program, variable->type);
    EACH (const struct meaning, meaning, im->meanings) {
        if (!meaning->has_bias ||
            !map_add(im->arena, &seen, hash_mix((uintptr_t)meaning->binary, meaning->bias)))
            continue;
        EACH (const struct symbol, symbol, meaning->binary->objects) {
            uint32_t record = map_get(&records, hash_mix((uintptr_t)symbol->name, symbol->size));
            if (record != NONE && record_at(im, record)->size)
                PUSH(im->arena, im->arrays,
                     (struct extent){symbol->start + meaning->bias,
                                     symbol->size / record_at(im, record)->size, record});
        }
    }
}

static bool has_width(const struct importer *im, const struct meaning *meaning,
                      const struct reach *reach)
{
    /* A wider access takes several fields at once, and a narrower one part of a field. */
    uint64_t size = record_at(im, reach->record)->size;
    return reach->offset + meaning->width <= size || reach->is_array ||
           (size && !reach->offset && meaning->width % size == 0); /* a vector of whole objects */
}

static bool is_aligned(const struct importer *im, const struct spot *spot, uint32_t record,
                       uint64_t offset)
{
    for (size_t i = 0; i < address_count(spot); i++)
        if ((spot->addresses[i] - offset) % record_at(im, record)->align)
            return false;
    return true;
}

/* One field of two objects lies at least a size apart, unlike the slots of a table. */
static bool is_crowded(const struct spot *spot, uint64_t size)
{
    for (size_t i = 0; i < address_count(spot); i++)
        for (size_t k = 0; k < address_count(spot); k++)
            if (spot->addresses[i] - spot->addresses[k] - 1 < size - 1)
                return true;
    return false;
}

/* Any pointer is read at displacement 0, so there the column or the width must agree too. */
static bool may_be_first_field(const struct importer *im, const struct meaning *meaning,
                               const struct reach *reach)
{
    return reach->has_column ||
           (meaning->width == reach->size && !meaning->instruction.has_index &&
            !is_crowded(spot_of(im, meaning), MAX(record_at(im, reach->record)->size, 1)));
}

/* How well the reach explains the instruction if its base points at the object; 0 for not at all.
 */
static int score_of(const struct importer *im, const struct meaning *meaning,
                    const struct reach *reach)
{
    const struct instruction *instruction = &meaning->instruction;
    uint64_t displacement = (uint64_t)instruction->displacement;
    if (!has_width(im, meaning, reach) || (reach->is_array && instruction->has_index) ||
        !is_aligned(im, spot_of(im, meaning), reach->record,
                    meaning->binary->is_x86 ? displacement : reach->offset))
        return 0;
    if (!meaning->binary->is_x86)
        return reach->has_column && !reach->is_array;
    if (instruction->base != BASE_REGISTER ||
        displacement - reach->offset >= (reach->is_array ? reach->size : 1) ||
        (!displacement && !may_be_first_field(im, meaning, reach)))
        return 0;
    return 1 + 2 * reach->has_column + (meaning->width == reach->size);
}

static bool holds(const struct importer *im, uint32_t outer, uint32_t inner)
{
    for (uint32_t i = 0; i < record_at(im, outer)->field_count; i++) {
        uint32_t member = program_record_of(im->program, record_at(im, outer)->fields[i].type);
        if (member == inner || (member != NONE && holds(im, member, inner)))
            return true;
    }
    return false;
}

static void by_displacement(struct importer *im, struct meaning *meaning)
{
    const struct reach *best = NULL;
    int best_score = 0;
    bool is_tied = false;
    EACH (const struct reach, reach, meaning->reaches) {
        int score = score_of(im, meaning, reach);
        if (score > best_score ||
            (score && score == best_score && holds(im, reach->record, best->record))) {
            is_tied &= score == best_score;
            best = reach;
            best_score = score;
        } else if (score && score == best_score && reach->record != best->record) {
            is_tied |= !holds(im, best->record, reach->record);
        }
    }
    if (best && !is_tied)
        settle(meaning, best->record,
               meaning->binary->is_x86 ? (uint64_t)meaning->instruction.displacement : best->offset,
               false);
}

static int compare_extents(const void *left, const void *right)
{
    const struct extent *a = left, *b = right;
    return a->start != b->start ? COMPARE(a->start, b->start) : COMPARE(a->record, b->record);
}

static void note_object(struct importer *im, struct map *seen, const struct meaning *meaning,
                        uint64_t address)
{
    uint64_t start = address - meaning->offset;
    if (meaning->standing != ATTRIBUTED || meaning->is_by_address)
        return;
    im->censuses[meaning->record].sightings++;
    if (!map_add(im->arena, seen, hash_mix(hash_mix(0, start), meaning->record)))
        return;
    im->censuses[meaning->record].objects++;
    uint64_t count = meaning->width / MAX(record_at(im, meaning->record)->size, 1);
    PUSH(im->arena, im->extents, (struct extent){start, MAX(count, 1), meaning->record});
}

/* An instruction that steps through objects one size apart, and meets most, has shown an array. */
static void find_objects(struct importer *im, struct map *seen)
{
    for (size_t i = 0; i < im->program->records.len; i++)
        im->censuses[i].sightings = 0;
    EACH (const struct meaning, meaning, im->meanings) {
        const struct spot *spot = spot_of(im, meaning);
        for (size_t i = 0; i < address_count(spot); i++)
            note_object(im, seen, meaning, spot->addresses[i]);
        if (meaning->standing != ATTRIBUTED || meaning->varies || !spot->stride ||
            spot->stride != record_at(im, meaning->record)->size)
            continue;
        uint64_t count = (spot->highest - spot->lowest) / spot->stride + 1;
        if (spot->records >= KEPT_ADDRESSES && (double)count <= 2 * spot_weight(spot) &&
            map_add(im->arena, seen, hash_mix(count, spot->lowest - meaning->offset)))
            PUSH(im->arena, im->arrays,
                 (struct extent){spot->lowest - meaning->offset, count, meaning->record});
    }
    EACH (const struct kept_record, kept, im->digest->kept)
        if (kept->address)
            note_object(im, seen, &im->meanings.at[kept->spot], kept->address);
    SORT(im->extents, compare_extents);
}

static bool is_within(const struct importer *im, const struct extent *extent, uint64_t address)
{
    return address - extent->start < extent->count * record_at(im, extent->record)->size;
}

/* The outermost known object around the address, of that struct unless it is NONE; or NULL. */
static const struct extent *extent_at(const struct importer *im, uint64_t address, uint32_t record)
{
    EACH (const struct extent, array, im->arrays)
        if ((record == NONE || array->record == record) && is_within(im, array, address))
            return array;
    size_t low = 0, high = im->extents.len;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        *(im->extents.at[middle].start <= address ? &low : &high) =
            middle + (im->extents.at[middle].start <= address);
    }
    const struct extent *found = NULL;
    for (size_t back = 1; back <= MIN(low, MAX_OVERLAPS); back++) {
        const struct extent *extent = &im->extents.at[low - back];
        if ((record == NONE || extent->record == record) && is_within(im, extent, address) &&
            (!found || record_at(im, extent->record)->size > record_at(im, found->record)->size))
            found = extent;
    }
    return found;
}

bool offset_for(const struct importer *im, const struct meaning *meaning, uint64_t address,
                uint64_t *offset)
{
    *offset = meaning->offset;
    if (meaning->standing != ATTRIBUTED || !meaning->varies)
        return meaning->standing == ATTRIBUTED;
    const struct extent *extent = extent_at(im, address, meaning->record);
    if (extent)
        *offset = (address - extent->start) % record_at(im, extent->record)->size;
    return extent;
}

struct position position_of(const struct importer *im, const struct meaning *meaning,
                            uint64_t address)
{
    const struct extent *extent =
        extent_at(im, address, meaning->reaches.len ? meaning->record : NONE);
    if (!extent)
        return (struct position){NONE, 0};
    return (struct position){extent->record,
                             (address - extent->start) % record_at(im, extent->record)->size};
}

struct ballot {
    uint32_t record, asked, hits, agreeing;
    uint64_t offset;
};

static void vote(const struct importer *im, struct ballot *ballot, uint64_t address)
{
    enum { ENOUGH = 256 };
    const struct extent *extent = ballot->asked < ENOUGH ? extent_at(im, address, NONE) : NULL;
    ballot->asked += ballot->asked < ENOUGH;
    if (!extent)
        return;
    uint64_t offset = (address - extent->start) % record_at(im, extent->record)->size;
    if (!ballot->hits++) {
        ballot->record = extent->record;
        ballot->offset = offset;
    }
    ballot->agreeing += extent->record == ballot->record && offset == ballot->offset;
}

static bool line_has(const struct meaning *meaning, const struct ballot *ballot)
{
    EACH (const struct reach, reach, meaning->reaches)
        if (reach->record == ballot->record && ballot->offset - reach->offset < reach->size)
            return true;
    return false;
}

static const struct ballot *poll(struct importer *im, bool (*is_asked)(const struct meaning *))
{
    struct ballot *ballots = NEW(im->arena, struct ballot, im->meanings.len);
    for (size_t i = 0; i < im->meanings.len; i++)
        for (size_t k = 0;
             is_asked(&im->meanings.at[i]) && k < address_count(&im->digest->spots.at[i]); k++)
            vote(im, &ballots[i], im->digest->spots.at[i].addresses[k]);
    EACH (const struct kept_record, kept, im->digest->kept)
        if (kept->address && is_asked(&im->meanings.at[kept->spot]))
            vote(im, &ballots[kept->spot], kept->address);
    return ballots;
}

static bool is_settled(const struct meaning *meaning)
{
    return meaning->standing == ATTRIBUTED && !meaning->varies;
}

/* A function that is handed a member knows only the inner struct; the addresses show the outer. */
static void widen_to_owners(struct importer *im)
{
    const struct ballot *ballots = poll(im, is_settled);
    for (size_t i = 0; i < im->meanings.len; i++) {
        const struct ballot *ballot = &ballots[i];
        if (ballot->hits && ballot->agreeing == ballot->asked &&
            holds(im, ballot->record, im->meanings.at[i].record))
            settle(&im->meanings.at[i], ballot->record, ballot->offset, false);
    }
}

/* Where the same objects turn up again and again, an address outside them is no such object: `*at`
 * reads a table's slot first, and the nodes' links after it. */
static bool are_all_known(const struct importer *im, uint32_t record)
{
    enum { SIGHTINGS_EACH = 8 };
    const struct census *census = &im->censuses[record];
    return census->objects && census->sightings >= SIGHTINGS_EACH * census->objects;
}

/* A few known objects are enough for a field that the line names; otherwise most must be known. */
static void by_address(struct importer *im)
{
    const struct ballot *ballots = poll(im, is_open);
    for (size_t i = 0; i < im->meanings.len; i++) {
        struct meaning *meaning = &im->meanings.at[i];
        const struct ballot *ballot = &ballots[i];
        bool is_steady = ballot->agreeing == ballot->hits;
        /* The stack is reused, so only the line can tell that a struct is there. */
        bool is_likely =
            2 * ballot->hits > ballot->asked && meaning->instruction.base != BASE_STACK;
        if (!ballot->hits || !(line_has(meaning, ballot) || is_likely))
            continue;
        meaning->strays =
            is_likely && ballot->hits < ballot->asked && are_all_known(im, ballot->record);
        settle(meaning, ballot->record, ballot->offset,
               !is_steady || meaning->strays ||
                   (ballot->hits < ballot->asked && !line_has(meaning, ballot)));
        meaning->is_by_address = true;
    }
}

/* The offset that the displacement means if the base lies `shift` bytes into some element. */
static uint64_t shifted(const struct importer *im, const struct meaning *meaning, uint32_t record,
                        int64_t shift)
{
    int64_t size = (int64_t)MAX(record_at(im, record)->size, 1);
    return (uint64_t)(((meaning->instruction.displacement + shift) % size + size) % size);
}

static int support_of(const struct importer *im, const struct meaning *meaning, uint32_t record,
                      int64_t shift)
{
    int support = 0;
    EACH (const struct reach, reach, meaning->reaches)
        if (reach->record == record && reach->offset == shifted(im, meaning, record, shift) &&
            !reach->is_array)
            support = MAX(support, 2 + reach->has_column + (reach->size == meaning->width));
    return support;
}

static bool shares_base(const struct meaning *a, const struct meaning *b)
{
    return b->binary == a->binary && b->function == a->function && b->instruction.has_operand &&
           b->instruction.base_name == a->instruction.base_name &&
           b->address + LOOP_BYTES - a->address < 2 * (uint64_t)LOOP_BYTES;
}

/* A register's name is used again in the next loop, where the addresses show another shift. */
static bool is_in_step(const struct importer *im, const struct meaning *a, const struct meaning *b,
                       uint32_t record)
{
    const struct spot *one = spot_of(im, a), *other = spot_of(im, b);
    uint64_t size = record_at(im, record)->size;
    return !has_addresses(one) || !has_addresses(other) ||
           (one->lowest - (uint64_t)a->instruction.displacement) % size ==
               (other->lowest - (uint64_t)b->instruction.displacement) % size;
}

/* Whether its addresses step as an array of the struct would make them. */
static bool steps_by(const struct importer *im, const struct meaning *meaning,
                     const struct reach *reach)
{
    const struct spot *spot = spot_of(im, meaning);
    uint64_t size = record_at(im, reach->record)->size;
    return size && !reach->is_array && has_width(im, meaning, reach) &&
           is_aligned(im, spot, reach->record, reach->offset) &&
           (!has_addresses(spot) || (spot->stride && spot->stride % size == 0));
}

static bool bases_overlap(const struct importer *im, const struct meaning *a,
                          const struct meaning *b)
{
    const struct spot *one = spot_of(im, a), *other = spot_of(im, b);
    uint64_t gap = (uint64_t)(a->instruction.displacement - b->instruction.displacement);
    return !has_addresses(one) || !has_addresses(other) ||
           (one->lowest <= other->highest + gap && other->lowest + gap <= one->highest);
}

/* The support for a base that simply points at an object, of another struct than `rival`. Nodes
 * from malloc lie a multiple of 16 bytes apart, so they step like an array of any small struct. */
static int unshifted_support(const struct importer *im, const struct meaning *meaning,
                             uint32_t rival)
{
    int best = 0;
    EACH (const struct reach, reach, meaning->reaches) {
        if (reach->record == rival || !score_of(im, meaning, reach))
            continue;
        int support = 0;
        EACH (const struct meaning, other, im->meanings)
            if (shares_base(meaning, other) && bases_overlap(im, meaning, other) &&
                (uint64_t)other->instruction.displacement < record_at(im, reach->record)->size)
                support += support_of(im, other, reach->record, 0);
        best = MAX(best, support);
    }
    return best;
}

static void by_shift(struct importer *im, struct meaning *meaning, int least_support)
{
    const struct reach *best = NULL;
    int best_support = 0;
    bool is_tied = false;
    EACH (const struct reach, reach, meaning->reaches) {
        int64_t shift = (int64_t)reach->offset - meaning->instruction.displacement;
        int support = 0;
        for (size_t i = 0; steps_by(im, meaning, reach) && i < im->meanings.len; i++)
            if (shares_base(meaning, &im->meanings.at[i]) &&
                is_in_step(im, meaning, &im->meanings.at[i], reach->record))
                support += support_of(im, &im->meanings.at[i], reach->record, shift);
        if (support > best_support ||
            (support && support == best_support && holds(im, reach->record, best->record))) {
            best = reach;
            best_support = support;
            is_tied = false;
        } else if (support && support == best_support && !holds(im, best->record, reach->record)) {
            is_tied |= reach->record != best->record || reach->offset != best->offset;
        }
    }
    if (best && !is_tied && best_support >= least_support &&
        (spot_of(im, meaning)->stride == record_at(im, best->record)->size ||
         unshifted_support(im, meaning, best->record) < MIN(best_support, SUPPORT_OF_TWO)))
        settle(meaning, best->record, best->offset, false);
}

void attribute_spots(struct importer *im)
{
    struct map seen = {0};
    im->censuses = NEW(im->arena, struct census, im->program->records.len);
    add_globals(im);
    by_address(im);
    /* A moved pointer can make a displacement look like another field's offset. */
    EACH (struct meaning, meaning, im->meanings)
        if (is_open(meaning) && meaning->instruction.base == BASE_REGISTER)
            by_shift(im, meaning, SUPPORT_OF_TWO);
    EACH (struct meaning, meaning, im->meanings)
        if (is_open(meaning) && (meaning->instruction.displacement || !meaning->binary->is_x86))
            by_displacement(im, meaning);
    find_objects(im, &seen);
    by_address(im);
    EACH (struct meaning, meaning, im->meanings) {
        if (is_open(meaning) && meaning->instruction.base == BASE_REGISTER)
            by_shift(im, meaning, SUPPORT_OF_ONE);
        if (is_open(meaning))
            by_displacement(im, meaning);
    }
    find_objects(im, &seen);
    by_address(im);
    widen_to_owners(im);
    EACH (struct meaning, meaning, im->meanings)
        if (is_open(meaning) && meaning->reaches.len && meaning->instruction.base != BASE_STACK)
            meaning->standing = AMBIGUOUS;
}
