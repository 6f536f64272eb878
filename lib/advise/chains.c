#include "advise/chains.h"

enum {
    /* Building a list or tree writes each link about twice. One that is written far more often no
     * longer joins the nodes that it joined when they were allocated. */
    MAX_WRITES_PER_NODE = 4,
    MAX_ORDER = 6, /* as in include/cachefit/pool.h */
    MAX_DOUBLED_BYTES = 2048
};

struct follower {
    const struct sample *sample;
    uint32_t record;
    bool *is_link;    /* by field */
    size_t *followed; /* by field */
    bool *is_linked;  /* by object */
    struct chains chains;
};

static bool is_node(const struct object *object, uint32_t record)
{
    return object->record == record && object->slot != NONE;
}

/* The node that the object is or lies in, or NONE. */
static uint32_t node_of(const struct follower *follower, uint32_t id)
{
    const struct object *objects = follower->sample->objects.at;
    while (id != NONE && !is_node(&objects[id], follower->record))
        id = objects[id].parent;
    return id;
}

static bool points_at(const struct program *program, const struct field *field, uint32_t record)
{
    const struct type *type = &program->types.at[program_element(program, field->type)];
    return type->kind == TYPE_POINTER && type->target != NONE &&
           program_record_of(program, type->target) == record;
}

/* Each allocation counts, also one that reuses an address, so the writes of the field that is
 * written least, which is then only initialised, may tell better than the slots. */
static double count_allocations(const struct follower *follower, const struct field_usage *usage)
{
    double slots = 0, fewest = 0;
    EACH (const struct object, object, follower->sample->objects)
        if (is_node(object, follower->record))
            slots = MAX(slots, object->slot + 1.0);
    for (uint32_t i = 0; i < follower->sample->program->records.at[follower->record].field_count;
         i++)
        if (usage[i].writes >= slots / 2 && (fewest <= 0 || usage[i].writes < fewest))
            fewest = usage[i].writes;
    return MAX(slots, fewest);
}

static void find_link_fields(struct follower *follower, const struct life *life,
                             const struct field_usage *usage)
{
    const struct program *program = follower->sample->program;
    const struct record *record = &program->records.at[follower->record];
    for (uint32_t i = 0; i < record->field_count; i++)
        follower->is_link[i] = points_at(program, &record->fields[i], follower->record);
    EACH (const struct neighbour *const, neighbour, life->neighbours)
        if ((*neighbour)->field != NONE)
            follower->is_link[(*neighbour)->field] = true;
    double most_writes = usage ? MAX_WRITES_PER_NODE * count_allocations(follower, usage) : 0;
    for (uint32_t i = 0; usage && i < record->field_count; i++)
        follower->is_link[i] &= usage[i].writes <= most_writes;
}

/* Whether the touch may have fetched the address of a node, as from a table or a list's head. */
static bool may_fetch_node(const struct follower *follower, const struct touch *touch)
{
    if (touch->access != ACCESS_READ || touch->width != sizeof(void *))
        return false;
    if (touch->object == NONE)
        return true;
    const struct program *program = follower->sample->program;
    const struct object *object = &follower->sample->objects.at[touch->object];
    const struct record *record = &program->records.at[object->record];
    uint32_t field = field_from(record, touch->address - object->address);
    return field != NONE && points_at(program, &record->fields[field], follower->record);
}

static void add_link(struct arena *arena, struct follower *follower, struct link link,
                     uint32_t field)
{
    if (follower->is_linked[link.to])
        return;
    follower->is_linked[link.from] = follower->is_linked[link.to] = true;
    follower->followed[field]++;
    PUSH(arena, follower->chains.links, link);
}

/* The trace has no values. A node counts as reached from the one whose link was read last. */
static void follow(struct arena *arena, struct follower *follower, const struct stretch *stretch)
{
    const struct sample *sample = follower->sample;
    const struct record *record = &sample->program->records.at[follower->record];
    uint32_t from = NONE, through = NONE;
    bool was_fetched = false;
    for (size_t i = stretch->first; i < stretch->end; i++) {
        const struct touch *touch = &sample->touches.at[i];
        uint32_t node = node_of(follower, touch->object);
        if (node == NONE) {
            was_fetched = may_fetch_node(follower, touch);
            continue;
        }
        if (from != NONE && node != from) {
            if (!was_fetched)
                add_link(arena, follower, (struct link){from, node}, through);
            from = NONE;
        }
        was_fetched = false;
        uint32_t field = field_from(record, touch->address - sample->objects.at[node].address);
        if (field != NONE && follower->is_link[field] && touch->access == ACCESS_READ) {
            from = node;
            through = field;
        }
    }
}

struct chains chains_find(struct arena *arena, const struct sample *sample, uint32_t record,
                          const struct life *life, const struct field_usage *usage)
{
    struct arena scratch = {0};
    uint32_t fields = sample->program->records.at[record].field_count;
    struct follower follower = {sample,
                                record,
                                NEW(&scratch, bool, fields),
                                NEW(&scratch, size_t, fields),
                                NEW(&scratch, bool, sample->objects.len),
                                {.field = NONE}};
    struct chains *chains = &follower.chains;
    EACH (const struct object, object, sample->objects)
        chains->node_count += is_node(object, record);
    find_link_fields(&follower, life, usage);
    for (size_t i = 0; chains->node_count && i < sample->stretches.len; i++)
        follow(arena, &follower, &sample->stretches.at[i]);
    for (uint32_t i = 0; i < fields; i++)
        if (follower.followed[i] > (chains->field == NONE ? 0 : follower.followed[chains->field]))
            chains->field = i;
    arena_free(&scratch);
    return follower.chains;
}

/* A block of 2^order slots. */
struct run_of_slots {
    uint32_t order, used, start;
};

struct seat {
    uint32_t block; /* 0 for none yet */
    uint32_t place;
};

struct seating {
    struct arena arena;
    VEC(struct run_of_slots) blocks;
    struct seat *seats; /* by object */
    uint32_t least_order;
    uint64_t stride;
};

static void open_block(struct seating *seating, uint32_t object, uint32_t order)
{
    seating->seats[object] = (struct seat){(uint32_t)seating->blocks.len, 0};
    PUSH(&seating->arena, seating->blocks, (struct run_of_slots){order, 1, 0});
}

/* A node joins its hint's block. A chain that has run through a block gets one twice as long. */
static void seat_beside(struct seating *seating, struct link link)
{
    if (!seating->seats[link.from].block)
        open_block(seating, link.from, seating->least_order);
    struct seat hint = seating->seats[link.from];
    struct run_of_slots *block = &seating->blocks.at[hint.block];
    bool doubles = block->order < MAX_ORDER && seating->stride << block->order <= MAX_DOUBLED_BYTES;
    if (block->used < 1U << block->order)
        seating->seats[link.to] = (struct seat){hint.block, block->used++};
    else if (hint.place + 1 == block->used)
        open_block(seating, link.to, block->order + doubles);
    else
        open_block(seating, link.to, seating->least_order);
}

uint32_t *chains_place(struct arena *arena, const struct sample *sample, uint32_t record,
                       const struct chains *chains, uint64_t stride)
{
    struct seating seating = {.least_order = stride > 16 ? 1 : 2, .stride = stride};
    seating.seats = NEW(&seating.arena, struct seat, sample->objects.len);
    PUSH(&seating.arena, seating.blocks, (struct run_of_slots){0});
    EACH (const struct link, link, chains->links)
        seat_beside(&seating, *link);

    /* Blocks lie in the order they were opened in, with room between for the unseen nodes. */
    uint32_t *slots = NEW(arena, uint32_t, sample->objects.len);
    uint32_t next = 0, grain = 1U << seating.least_order;
    for (uint32_t i = 0; i < sample->objects.len; i++) {
        if (!is_node(&sample->objects.at[i], record) || seating.seats[i].place)
            continue;
        if (!seating.seats[i].block)
            open_block(&seating, i, 0);
        struct run_of_slots *block = &seating.blocks.at[seating.seats[i].block];
        next = MAX(next, (uint32_t)(sample->objects.at[i].slot * NEAR_MEMORY_LIMIT));
        block->start = block->order ? (next + grain - 1) / grain * grain : next;
        next = block->start + block->used;
    }
    for (uint32_t i = 0; i < sample->objects.len; i++)
        slots[i] = seating.blocks.at[seating.seats[i].block].start + seating.seats[i].place;
    arena_free(&seating.arena);
    return slots;
}
