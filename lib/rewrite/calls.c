/* The calls that allocate, clear, copy, sort and free objects, and the hints for allocations. */
#include "rewrite/conversion.h"

#include "model/profile.h"

static const char *plain_name(const struct call *call)
{
    return call->name + (starts_with(call->name, "__builtin_") ? strlen("__builtin_") : 0);
}

/* The only further argument that the C library's allocators take is an alignment. */
static const char *parameter_name(const struct conversion *c, const struct call *call,
                                  uint32_t number)
{
    const struct program *program = c->editor->program;
    const char *name = "alignment";
    EACH (const struct function, function, program->functions)
        if (function->key == call->callee)
            name =
                number < function->formal_count
                    ? program->nodes.at[program->operands.at[function->first_formal + number].node]
                          .name
                    : "";
    bool is_taken = !*name || one_of(name, "size count old rounded") || equal(name, call->name);
    return is_taken ? arena_printf(c->editor->arena, "argument%u", number + 1) : name;
}

static const char *allocation_macro(struct conversion *c, struct carrier *carrier,
                                    const struct handling *h)
{
    struct arena *arena = c->editor->arena;
    const char *asked = h->is_rounded ? "cf_size < (rounded) ? (rounded) : cf_size" : "cf_size";
    strings formals = {0}, actuals = {0};
    for (uint32_t i = 0; i < h->call->argument_count; i++) {
        const char *other = parameter_name(c, h->call, i);
        PUSH(arena, formals,
             i == h->size    ? (h->is_rounded ? "rounded" : "size")
             : i == h->count ? "count"
             : i == h->old   ? "old"
                             : other);
        PUSH(arena, actuals,
             i == h->size    ? asked
             : i == h->count ? "1"
             : i == h->old   ? "cf_old"
                             : other);
    }
    bool from_pool = c->is_pooled && carrier->record == c->plan->record && h->is_plain;
    const char *bytes = h->count == NONE ? "size" : "cf_product(count, size)";
    if (h->is_rounded)
        bytes = arena_printf(arena, "%s.size", descriptor_of(c, carrier));
    if (c->plan->group && h->kind == HANDLE_NEW)
        bytes = arena_printf(arena, "%s, %d", bytes, h->zeroes);
    const char *macro = c->plan->group
                            ? (h->kind == HANDLE_NEW ? "CF_GROUPS_NEW" : "CF_GROUPS_RESIZE")
                        : h->kind == HANDLE_RESIZE ? "CF_RESIZE"
                        : !from_pool               ? "CF_BLOCK"
                        : h->zeroes                ? "CF_NEW_ZEROED"
                                                   : "CF_NEW";
    return arena_printf(arena, "(%s) %s(%s, %s%s, %s(%s))", strings_join(arena, &formals, ", "),
                        macro, descriptor_of(c, carrier), h->kind == HANDLE_RESIZE ? "old, " : "",
                        bytes, h->call->name, strings_join(arena, &actuals, ", "));
}

static const char *handling_macro(struct conversion *c, struct carrier *carrier,
                                  const struct handling *h)
{
    struct arena *arena = c->editor->arena;
    const char *type = descriptor_of(c, carrier), *prefix = c->plan->group ? "cf_groups" : "cf";
    if (h->kind == HANDLE_FILL && h->call->argument_count == 2)
        return arena_printf(arena, "(to, size) ((void)%s_fill(&%s, to, 0, size))", prefix, type);
    if (h->kind == HANDLE_FILL)
        return arena_printf(arena, "(to, byte, size) %s_fill(&%s, to, byte, size)", prefix, type);
    if (h->kind == HANDLE_COPY && equal(plain_name(h->call), "bcopy"))
        return arena_printf(arena, "(from, to, size) ((void)%s_copy(&%s, to, from, size))", prefix,
                            type);
    if (h->kind == HANDLE_COPY)
        return arena_printf(arena, "(to, from, size) %s_copy(&%s, to, from, size)", prefix, type);
    if (h->kind == HANDLE_SORT && c->plan->group)
        return arena_printf(
            arena, "(base, count, size, compare) cf_groups_sort(&%s, base, count, compare)", type);
    if (h->kind == HANDLE_SORT)
        return arena_printf(arena,
                            "(base, count, size, compare) CF_SORT(%s, base, count, qsort(cf_base, "
                            "cf_count, size, compare))",
                            type);
    return allocation_macro(c, carrier, h);
}

static void edit_handling(struct conversion *c, struct carrier *carrier, const struct handling *h)
{
    if (!is_parted(c->plan) && !(h->kind == HANDLE_NEW && h->is_plain && h->is_single))
        return;
    struct mention at = {h->call->spelling, h->call->place};
    const char *name = helper_for(c, carrier, plain_name(h->call), handling_macro(c, carrier, h));
    PUSH(c->editor->arena, *c->wishes, (struct wish){at, name, c->plan->record});
    carrier->is_sorted |= h->kind == HANDLE_SORT;
    if (is_parted(c->plan))
        require_one_definition(c->editor, c->plan->record, at);
}

/* A file that has used the struct by then has seen its definition, and so the header. */
static bool has_seen_header(const struct conversion *c, struct spelling at)
{
    struct place place = source_place(c->editor->program, at.file, at.offset);
    EACH (const struct site, site, c->editor->program->sites)
        if (site->record == c->plan->record && site->place.file == at.file &&
            site->place.line <= place.line)
            return at.file != c->record->place.file;
    return false;
}

static void edit_release(struct conversion *c, struct mention release)
{
    struct spelling at = release.spelling;
    edit_replace(c->editor, c->plan->record, at.file,
                 (struct span){at.offset, token_at(c->editor, at).end}, "cf_free");
    require_one_definition(c->editor, c->plan->record, release);
    if (!has_seen_header(c, at))
        PUSH(c->editor->arena, c->needs_header, at);
}

void edit_calls(struct conversion *c)
{
    for (uint32_t i = 0; i < c->editor->program->records.len; i++)
        for (size_t k = 0; c->carriers[i] && k < c->verdicts[i].life.handlings.len; k++)
            edit_handling(c, c->carriers[i], &c->verdicts[i].life.handlings.at[k]);
    const struct life *life = &c->verdicts[c->plan->record].life;
    for (size_t i = 0; c->is_pooled && i < life->releases.len; i++)
        edit_release(c, life->releases.at[i]);
}

static bool goes_through_cold_field(const struct conversion *c, const struct neighbour *neighbour)
{
    if (!c->plan->is_cold)
        return false;
    tokens all = lex_all(c->editor->arena, neighbour->hint, 0, (uint32_t)strlen(neighbour->hint));
    for (size_t i = 1; i < all.len; i++) {
        uint32_t field = record_field(c->record, token_text(c->editor->arena, all.at[i]));
        if (token_in(all.at[i - 1], ". ->") && field != NONE && c->plan->is_cold[field])
            return true;
    }
    return neighbour->field != NONE && c->plan->is_cold[neighbour->field];
}

static bool is_expression(const struct conversion *c, const struct neighbour *neighbour)
{
    char before = byte_before(c->editor, neighbour->value);
    return before && strchr("=(,", before);
}

/* A macro that is a whole statement gets its hint on the line before. That is outside any test
 * which the macro makes, so a hint from the macro itself must be a plain variable. */
static bool is_usable(const struct conversion *c, const struct neighbour *neighbour)
{
    if (!neighbour->value.file || goes_through_cold_field(c, neighbour))
        return false;
    char before = byte_before(c->editor, neighbour->value);
    return is_expression(c, neighbour) ||
           (before && strchr(";{}", before) &&
            !(neighbour->is_direct && strpbrk(neighbour->hint, "*[>")));
}

/* The link that the run followed most; then the best kind; then the first in the text. */
static bool is_better(const struct conversion *c, const struct neighbour *x,
                      const struct neighbour *y)
{
    const struct field_usage *usage = c->plan->usage;
    if (usage && x->field != NONE && y->field != NONE &&
        usage[x->field].reads != usage[y->field].reads)
        return usage[x->field].reads > usage[y->field].reads;
    return x->kind < y->kind;
}

static const struct neighbour *best_at(const struct conversion *c, struct spelling value)
{
    const struct neighbour *best = NULL;
    EACH (const struct neighbour *const, other, c->verdicts[c->plan->record].life.neighbours)
        if ((*other)->value.file == value.file && (*other)->value.offset == value.offset &&
            is_usable(c, *other) && (!best || is_better(c, *other, best)))
            best = *other;
    return best;
}

static void add_hint(struct conversion *c, const struct neighbour *neighbour)
{
    static const char *const strategies[STRATEGY_COUNT] = {"CF_NEW_BLOCK", "CF_CLOSEST",
                                                           "CF_FIRST_FIT"};
    struct editor *editor = c->editor;
    struct carrier *carrier = c->carriers[c->plan->record];
    struct spelling value = neighbour->value;
    bool wraps = is_expression(c, neighbour);
    const char *name =
        helper_for(c, carrier, wraps ? "near" : "next_near",
                   arena_printf(editor->arena, "(hint%s) CF_NEAR(%s, %s, hint, %s)",
                                wraps ? ", call" : "", descriptor_of(c, carrier),
                                strategies[c->plan->strategy], wraps ? "call" : "(void)0"));
    const char *text = wraps ? arena_printf(editor->arena, "%s(%s, ", name, neighbour->hint)
                             : arena_printf(editor->arena, "%s(%s);\n%s", name, neighbour->hint,
                                            indent_at(editor, value));
    edit_insert(editor, c->plan->record, value.file, value.offset,
                with_line_ends(editor, value.file, text));
    uint32_t end;
    find_stop(editor, value, ", ;", &end);
    if (wraps)
        edit_insert(editor, c->plan->record, value.file, end, ")");
}

void edit_hints(struct conversion *c)
{
    const struct life *life = &c->verdicts[c->plan->record].life;
    if (!life->neighbours.len)
        return;
    const struct neighbour *first = life->neighbours.at[0];
    bool has_hint = false;
    EACH (const struct neighbour *const, neighbour, life->neighbours)
        if (best_at(c, (*neighbour)->value) == *neighbour) {
            add_hint(c, *neighbour);
            has_hint = true;
        }
    if (!has_hint)
        refuse(c->editor, c->plan->record, first->place,
               "the hint for this allocation would be '%s', which %s", first->hint,
               goes_through_cold_field(c, first) ? "goes through a cold field"
                                                 : "cannot be passed into the macro");
}
