/* Follows a label through the graph, and explains how it got somewhere. */
#include "safety/analysis.h"

enum { MAX_TRAIL = 8 };

static void reach(struct analysis *a, struct visit visit)
{
    if (a->seen_stamp[visit.node] != a->stamp) {
        a->seen_stamp[visit.node] = a->stamp;
        a->seen_flags[visit.node] = 0;
    }
    uint16_t bit = (uint16_t)(1U << visit.flags);
    if (a->seen_flags[visit.node] & bit)
        return;
    a->seen_flags[visit.node] |= bit;
    PUSH(a->arena, a->visits, visit);
}

static int pass(const struct analysis *a, const struct edge *edge, unsigned flags, pass_rule *rule,
                const void *label)
{
    /* A summary edge takes the label back to the call that it came from. */
    if (edge->kind == EDGE_RETURN && flags & IN_CALLEE)
        return STOP;
    int next = rule(a, edge, flags, label);
    if (next == STOP)
        return STOP;
    if (edge->kind == EDGE_CALL)
        next |= IN_CALLEE;
    if (edge->call != NONE && a->calls.at[edge->call].target_count > 1)
        next |= STORED;
    return a->vertices.at[edge->to].is_storage ? (next | STORED) & ~IN_CALLEE : next;
}

void walk_from(struct analysis *a, const struct origin *starts, size_t count, pass_rule *rule,
               const void *label)
{
    a->stamp++;
    a->visits.len = 0;
    a->walk_origins = starts;
    for (uint32_t i = 0; i < count; i++)
        reach(a, (struct visit){root_of(a, starts[i].node), starts[i].flags, NONE, i});
    for (uint32_t i = 0; i < a->visits.len; i++) {
        struct visit visit = a->visits.at[i];
        EACH_INDEX (index, a->out, visit.node) {
            const struct edge *edge = &a->edges.at[*index];
            int flags = pass(a, edge, visit.flags, rule, label);
            if (flags != STOP)
                reach(a, (struct visit){edge->to, (unsigned)flags, i, *index});
        }
    }
}

static const char *describe_edge(struct analysis *a, const struct edge *edge)
{
    const char *name = edge->to < a->program->nodes.len ? a->program->nodes.at[edge->to].name : "";
    const char *callee = edge->call == NONE ? "" : a->calls.at[edge->call].source->name;
    if (edge->kind == EDGE_CALL)
        return *callee ? arena_printf(a->arena, "passed to '%s'", callee) : "passed to a callback";
    if (edge->kind != EDGE_LOCAL)
        return *callee ? arena_printf(a->arena, "returned by '%s'", callee) : "returned by a call";
    return *name && a->vertices.at[edge->to].is_storage
               ? arena_printf(a->arena, "stored in '%s'", name)
               : NULL;
}

static void add_step(struct analysis *a, struct cause *cause, const struct place *place,
                     const char *what)
{
    const struct place *next = cause->trail.len ? &LAST(cause->trail).place : &cause->place;
    if (what && (place->file != next->file || place->line != next->line))
        PUSH(a->arena, cause->trail, (struct trail_step){*place, what});
}

/* The steps are found last to first. Of a long way, only both ends are kept. */
static void add_trail(struct analysis *a, struct cause *cause, const struct visit *visit)
{
    for (; visit->parent != NONE; visit = &a->visits.at[visit->parent]) {
        const struct edge *edge = &a->edges.at[visit->edge];
        add_step(a, cause, edge->place, describe_edge(a, edge));
    }
    add_step(a, cause, a->walk_origins[visit->edge].place, "starting from here");
    struct trail_step *steps = cause->trail.at;
    for (size_t i = 0, k = cause->trail.len; i + 1 < k--; i++) {
        struct trail_step step = steps[i];
        steps[i] = steps[k];
        steps[k] = step;
    }
    if (cause->trail.len > MAX_TRAIL) {
        memmove(steps + MAX_TRAIL / 2, steps + cause->trail.len - MAX_TRAIL / 2,
                MAX_TRAIL / 2 * sizeof *steps);
        cause->trail.len = MAX_TRAIL;
    }
}

struct cause cause_at(struct analysis *a, const struct visit *visit, const struct place *place,
                      const char *kind, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    struct cause cause = {
        .place = *place, .kind = kind, .reason = arena_vprintf(a->arena, format, args)};
    va_end(args);
    if (visit)
        add_trail(a, &cause, visit);
    return cause;
}
