/* Follows untyped memory: blocks from an allocator, arrays of bytes, mappings. A struct that lives
 * in memory whose bytes are also read, written or sent as such has its layout in those bytes.
 *
 * Each call of an allocator gives a region of its own, a child of the memory that it came from. */
#include "safety/analysis.h"

enum { MAX_RELATED = 32 };

struct view {
    const struct place *place;
    uint32_t type;
    unsigned flags;
    bool is_copy;
};

struct region {
    struct origin origin;
    uint32_t allocator; /* the function that it came out of, or NONE */
    VEC(struct view) views;
    indexes children, parents;
    /* Why its bytes matter. `raw` is passed on to its children, and `written` is not; `below` is
     * that of a child, and holds only for what is put in this region itself. */
    const struct cause *raw, *written, *below;
    indexes copies; /* regions that it is copied to or from */
};

struct memory {
    struct analysis *a;
    VEC(struct region) regions;
    struct map by_node, by_copy, copied_types;
    const copies *copied; /* sorted by use */
    struct map first_copied;
    bool *matters;
};

static bool starts_region(const struct analysis *a, const struct edge *edge, unsigned flags)
{
    return edge->effect == EFFECT_PAST || leaves_allocator(a, edge) ||
           (edge->kind == EDGE_RETURN && !(flags & STORED));
}

static int pass_memory(const struct analysis *a, const struct edge *edge, unsigned flags,
                       const void *label)
{
    (void)label;
    if (!is_opaque_node(a, edge->to) || edge->effect == EFFECT_LOSE ||
        starts_region(a, edge, flags))
        return STOP;
    return (int)(flags | (edge->effect == EFFECT_KEEP     ? 0
                          : edge->effect == EFFECT_STRIDE ? STRIDED
                                                          : SHIFTED));
}

static uint32_t add_region(struct memory *m, struct origin origin, uint32_t allocator)
{
    PUSH(m->a->arena, m->regions, (struct region){.origin = origin, .allocator = allocator});
    return (uint32_t)m->regions.len - 1;
}

static void add_child(struct memory *m, uint32_t parent, const struct edge *edge, unsigned flags)
{
    struct analysis *a = m->a;
    uint32_t allocator = leaves_allocator(a, edge) ? a->vertices.at[edge->from].function : NONE;
    /* A block that was freed and is handed out again keeps nothing of its past. */
    if (!m->matters[edge->to] ||
        (allocator != NONE && allocator == m->regions.at[parent].allocator))
        return;
    uint32_t child = map_get(&m->by_node, edge->to);
    if (child == NONE) {
        struct origin origin = {
            .place = edge->place, .node = edge->to, .call = edge->call, .type = NONE};
        origin.flags = edge->kind == EDGE_RETURN ? 0 : flags & ~(unsigned)SHIFTED;
        child = add_region(m, origin, allocator);
        *map_slot(a->arena, &m->by_node, edge->to) = child;
    }
    struct region *region = &m->regions.at[parent];
    if (region->children.len && LAST(region->children) == child)
        return;
    PUSH(a->arena, region->children, child);
    if (!(flags & STORED) && edge->effect != EFFECT_PAST)
        PUSH(a->arena, m->regions.at[child].parents, parent);
}

static void add_view(struct memory *m, uint32_t index, struct view view)
{
    struct region *region = &m->regions.at[index];
    EACH (const struct view, known, region->views)
        if (known->type == view.type && known->flags == view.flags)
            return;
    PUSH(m->a->arena, region->views, view);
}

static void follow_edge(struct memory *m, uint32_t region, const struct visit *visit,
                        uint32_t index)
{
    struct analysis *a = m->a;
    const struct edge *edge = &a->edges.at[index];
    uint32_t type = edge->op ? NONE : typed_target(a, edge->to);
    if (edge->kind == EDGE_RETURN && visit->flags & IN_CALLEE)
        return;
    if (is_opaque_node(a, edge->to) && starts_region(a, edge, visit->flags))
        add_child(m, region, edge, visit->flags);
    else if (type != NONE && !(visit->flags & STORED && map_has(&a->explained, index)))
        add_view(m, region,
                 (struct view){edge->place, type, visit->flags & ~(unsigned)IN_CALLEE, false});
}

static bool has_copied(const struct memory *m, uint32_t use, uint32_t type)
{
    return map_has(&m->copied_types, (uint64_t)use << 32 | type);
}

static void follow_copy(struct memory *m, uint32_t region, const struct visit *visit,
                        uint32_t index)
{
    struct analysis *a = m->a;
    const struct use *use = &a->uses.at[index];
    for (size_t i = map_get(&m->first_copied, use->twin);
         i < m->copied->len && m->copied->at[i].use == use->twin; i++) {
        struct copied other = m->copied->at[i];
        bool is_generic = (visit->flags | other.flags) & (STORED | IN_CALLEE);
        if (record_in(a, other.type) != NONE && !(is_generic && has_copied(m, index, other.type)))
            add_view(m, region,
                     (struct view){use->place, other.type,
                                   (visit->flags & (SHIFTED | STRIDED)) | (is_generic ? STORED : 0),
                                   true});
    }
    /* The regions on both sides are joined through one that stands for the copy. */
    if (use->kind != USE_COPY || visit->flags & IN_CALLEE)
        return;
    uint32_t hub = map_get(&m->by_copy, MIN(index, use->twin));
    if (hub == NONE) {
        hub = add_region(m, (struct origin){.place = use->place, .node = NONE}, NONE);
        *map_slot(a->arena, &m->by_copy, MIN(index, use->twin)) = hub;
    }
    PUSH(a->arena, m->regions.at[hub].copies, region);
    PUSH(a->arena, m->regions.at[region].copies, hub);
}

static const struct cause *new_cause(struct analysis *a, struct cause cause)
{
    return memcpy(NEW(a->arena, struct cause, 1), &cause, sizeof cause);
}

static void follow_use(struct memory *m, uint32_t index, const struct visit *visit,
                       uint32_t use_index)
{
    struct analysis *a = m->a;
    const struct use *use = &a->uses.at[use_index];
    struct region *region = &m->regions.at[index];
    if (use->is_lifted)
        return;
    if (use->kind == USE_COPY || use->kind == USE_EQUAL)
        follow_copy(m, index, visit, use_index);
    else if (use->kind == USE_BYTE && use->writes && !region->written)
        region->written =
            new_cause(a, cause_at(a, NULL, use->place, "", "is written byte by byte here"));
    else if (use->kind == USE_BYTE && !use->writes && !region->raw)
        region->raw = new_cause(a, cause_at(a, NULL, use->place, "", "is read byte by byte here"));
    else if ((use->kind == USE_RAW || use->kind == USE_EXTERNAL) && !region->raw)
        region->raw = new_cause(a, cause_at(a, NULL, use->place, "", "is passed to '%s' here",
                                            *use->name ? use->name : "a function pointer"));
}

static void follow_region(struct memory *m, uint32_t index)
{
    struct analysis *a = m->a;
    struct origin origin = m->regions.at[index].origin;
    if (origin.node == NONE)
        return;
    /* An address that was typed from the start. */
    if (typed_target(a, origin.node) != NONE) {
        add_view(m, index, (struct view){origin.place, typed_target(a, origin.node), 0, false});
        return;
    }
    walk_from(a, &origin, 1, pass_memory, NULL);
    EACH (const struct visit, visit, a->visits) {
        EACH_INDEX (edge, a->out, visit->node)
            follow_edge(m, index, visit, *edge);
        EACH_INDEX (use, a->uses_at, visit->node)
            follow_use(m, index, visit, *use);
    }
}

static void spread_raw(struct memory *m, uint32_t index, const struct cause *cause, indexes *work)
{
    if (m->regions.at[index].raw)
        return;
    m->regions.at[index].raw = cause;
    PUSH(m->a->arena, *work, index);
}

static void spread_up(struct memory *m, const struct region *child, const struct cause *cause)
{
    EACH (const uint32_t, index, child->parents) {
        struct region *parent = &m->regions.at[*index];
        if (!parent->below) {
            parent->below = cause;
            spread_up(m, parent, cause);
        }
    }
}

static void spread(struct memory *m)
{
    indexes work = {0};
    for (uint32_t i = 0; i < m->regions.len; i++)
        if (m->regions.at[i].raw || m->regions.at[i].written)
            PUSH(m->a->arena, work, i);
    while (work.len) {
        const struct region *region = &m->regions.at[work.at[--work.len]];
        const struct cause *cause = region->raw ? region->raw : region->written;
        EACH (const uint32_t, other, region->copies)
            spread_raw(m, *other, cause, &work);
        for (size_t i = 0; region->raw && i < region->children.len; i++)
            spread_raw(m, region->children.at[i], cause, &work);
        spread_up(m, region, cause);
    }
}

/* Without a sizeof of its own, the struct has only the room that it needs today. */
static void judge_room(struct analysis *a, const struct region *region, const struct view *view)
{
    uint32_t record = record_in(a, view->type), measured = NONE;
    bool is_sized = region->origin.memory != MEMORY_BUFFER && !(view->flags & SHIFTED);
    const struct bound_call *call =
        region->origin.call == NONE ? NULL : &a->calls.at[region->origin.call];
    bool has_number = false, has_size = false;
    for (uint32_t i = 0; is_sized && call && i < call->argument_count; i++) {
        uint32_t node = root_of(a, call->arguments[i].node);
        if (node == NONE || !is_integer_node(a, node))
            continue;
        struct amount amount = a->vertices.at[node].amount;
        has_number = true;
        has_size |= amount.record == record || amount.record == MANY ||
                    amount.from & FROM_OFFSETOF ||
                    (amount.record != NONE &&
                     is_first_within(a, view->type, a->record_types[amount.record]));
        measured = amount.record < MANY ? amount.record : measured;
    }
    if ((is_sized && (has_size || !has_number)) ||
        (view->flags & STORED && region->origin.memory != MEMORY_BUFFER))
        return;
    struct cause cause = cause_at(a, NULL, view->place, "fixed-size",
                                  "its memory is not measured with its own sizeof");
    pin_size(a, view->type, PIN_MAX_SIZE, cause);
    if (measured != NONE)
        pin_size(a, a->record_types[measured], PIN_SAME_SIZE, cause);
}

static bool is_own_first_field(const struct analysis *a, const struct origin *origin, uint32_t type)
{
    return origin->field == 0 && element_of(a, origin->type) == type;
}

static void judge_view(struct analysis *a, const struct region *region, const struct view *view)
{
    const struct cause *why = region->raw       ? region->raw
                              : region->written ? region->written
                                                : region->below;
    bool is_buffer = region->origin.memory == MEMORY_BUFFER;
    if (is_buffer && is_own_first_field(a, &region->origin, view->type)) {
        pin_prefix(
            a, record_in(a, view->type), 1,
            cause_at(a, NULL, view->place, "cast", "its first field's address is cast to it"));
    } else if (why && !has_enough(a, view->type, "byte-buffer")) {
        struct cause cause = cause_at(a, NULL, view->place, "byte-buffer", "it is %s raw bytes",
                                      view->is_copy ? "copied to or from" : "laid over");
        PUSH(
            a->arena, cause.trail,
            (struct trail_step){why->place, arena_printf(a->arena, "that memory %s", why->reason)});
        expose(a, view->type, cause);
    } else if (is_buffer && !view->is_copy && !(view->flags & STORED)) {
        block_layout(
            a, view->type,
            cause_at(a, NULL, view->place, "byte-buffer", "it is laid over an array of bytes"));
    } else {
        judge_room(a, region, view);
    }
}

static void judge_pair(struct analysis *a, const struct view *x, const struct view *y)
{
    unsigned flags = x->flags | y->flags;
    if (flags & STRIDED || x->type == y->type || record_in(a, x->type) == NONE)
        return;
    if (!(flags & SHIFTED))
        relate(a, x->type, y->type, flags & STORED ? SHARED : CERTAIN, NULL, y->place);
    if (!(flags & STORED) && record_in(a, y->type) == NONE && !(x->flags & SHIFTED))
        block_layout(a, x->type,
                     cause_at(a, NULL, y->place, "cast", "its memory is also used as %s",
                              type_phrase(a, y->type)));
}

static void judge_region(struct analysis *a, const struct region *region)
{
    EACH (const struct view, view, region->views) {
        if (record_in(a, view->type) != NONE)
            judge_view(a, region, view);
        for (size_t i = 0; i < MIN(region->views.len, MAX_RELATED); i++)
            judge_pair(a, view, &region->views.at[i]);
    }
}

static void judge_copied_pair(const struct memory *m, struct copied x, struct copied y)
{
    struct analysis *a = m->a;
    const struct use *use = &a->uses.at[x.use];
    bool is_generic = (x.flags | y.flags) & (STORED | IN_CALLEE);
    if (x.type == y.type || record_in(a, x.type) == NONE)
        return;
    if (is_generic && (has_copied(m, y.use, x.type) || has_copied(m, x.use, y.type)))
        relate(a, x.type, y.type, SHARED, NULL, use->place);
    else if (record_in(a, y.type) != NONE)
        relate(a, x.type, y.type, CERTAIN, NULL, use->place);
    else if (!has_enough(a, x.type, "raw-bytes"))
        block_layout(a, x.type,
                     cause_at(a, NULL, use->place, "raw-bytes", "'%s' takes its bytes as %s",
                              use->name, type_phrase(a, y.type)));
}

static int compare_copies(const void *x, const void *y)
{
    const struct copied *a = x, *b = y;
    if (a->use != b->use)
        return COMPARE(a->use, b->use);
    return a->type != b->type ? COMPARE(a->type, b->type) : COMPARE(a->flags, b->flags);
}

static void judge_typed_copies(struct memory *m)
{
    struct analysis *a = m->a;
    const copies *all = m->copied;
    for (uint32_t i = (uint32_t)all->len; i-- > 0;) {
        *map_slot(a->arena, &m->first_copied, all->at[i].use) = i;
        map_add(a->arena, &m->copied_types, (uint64_t)all->at[i].use << 32 | all->at[i].type);
    }
    EACH (const struct copied, x, *all) {
        uint32_t twin = a->uses.at[x->use].twin;
        for (size_t i = map_get(&m->first_copied, twin); i < all->len && all->at[i].use == twin;
             i++)
            judge_copied_pair(m, *x, all->at[i]);
    }
}

/* Memory matters only if it can come to be typed, or be copied. */
static void find_what_matters(struct memory *m)
{
    struct analysis *a = m->a;
    m->matters = NEW(a->arena, bool, a->vertices.len);
    EACH (const struct edge, edge, a->edges)
        m->matters[edge->from] |= is_opaque_node(a, edge->from) && !edge->op &&
                                  record_in(a, typed_target(a, edge->to)) != NONE;
    EACH (const struct use, use, a->uses)
        m->matters[use->node] |= use->kind <= USE_EQUAL;
    mark_sources(a, m->matters);
}

/* Nobody in the scanned code calls these with bytes, so somebody else must. */
static void add_entry_points(struct analysis *a)
{
    EACH (const struct function, function, a->program->functions)
        for (uint32_t i = 0; !function->is_static && i < function->formal_count; i++) {
            uint32_t node = a->program->operands.at[function->first_formal + i].node;
            uint32_t target = pointee_of(a, a->vertices.at[node].type);
            bool is_called = false;
            EACH_INDEX (index, a->in, node)
                is_called |= a->edges.at[*index].kind == EDGE_CALL;
            if (!is_called && target != NONE && type_info(a, target)->kind == TYPE_BYTE)
                PUSH(a->arena, a->memory,
                     (struct origin){.place = &function->place,
                                     .node = node,
                                     .flags = IN_CALLEE,
                                     .memory = MEMORY_FOREIGN,
                                     .what = "an argument from outside the scanned code"});
        }
}

static void add_origins(struct memory *m)
{
    struct analysis *a = m->a;
    add_entry_points(a);
    EACH (const struct origin, origin, a->memory) {
        uint32_t node = root_of(a, origin->node);
        if (!m->matters[node] && typed_target(a, node) == NONE)
            continue;
        uint32_t index = add_region(m, *origin, NONE);
        if (origin->memory == MEMORY_FOREIGN)
            m->regions.at[index].raw =
                new_cause(a, cause_at(a, NULL, origin->place, "", "is %s", origin->what));
        if (origin->memory != MEMORY_PAST)
            continue;
        uint32_t header = record_in(a, origin->type);
        if (a->exposed[header])
            m->regions.at[index].raw =
                new_cause(a, cause_at(a, NULL, origin->place, "",
                                      "follows a '%s', whose bytes are seen outside",
                                      record_info(a, header)->name));
        /* What follows relies on the alignment that the present size gives it. */
        if (record_info(a, header)->align < sizeof(void *))
            pin_size(a, origin->type, PIN_SAME_SIZE,
                     cause_at(a, NULL, origin->place, "fixed-size", "other data follows it"));
    }
}

/* Wire formats are chains of headers, each exposed only once the one before is. */
static bool expose_followers(struct memory *m)
{
    struct analysis *a = m->a;
    bool changed = false;
    EACH (struct region, region, m->regions)
        if (region->origin.memory == MEMORY_PAST && !region->raw &&
            a->exposed[record_in(a, region->origin.type)]) {
            region->raw = new_cause(a, cause_at(a, NULL, region->origin.place, "",
                                                "follows a struct whose bytes are seen outside"));
            changed = true;
        }
    return changed;
}

void judge_memory(struct analysis *a, const copies *copied)
{
    SORT(*copied, compare_copies);
    struct memory m = {.a = a, .copied = copied};
    judge_typed_copies(&m);
    find_what_matters(&m);
    add_origins(&m);
    for (uint32_t i = 0; i < m.regions.len; i++)
        follow_region(&m, i);
    EACH (const struct region, region, m.regions)
        EACH (const struct view, view, region->views)
            if (!view->is_copy && record_in(a, view->type) != NONE)
                PUSH(a->arena, a->placings,
                     (struct placing){view->place, view->type, region->origin.call});
    do {
        spread(&m);
        EACH (const struct region, region, m.regions)
            judge_region(a, region);
    } while (expose_followers(&m));
}
