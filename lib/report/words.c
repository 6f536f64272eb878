#include "report/words.h"

#include "base/path.h"

enum { MAX_LISTED = 8 };

const char *basis_name(enum basis basis)
{
    return basis == BASIS_SIMULATED ? "simulated" : "estimated";
}

/* The length of the character at `at` by the table in RFC 3629, or 0 if it is none or a control. */
static size_t character_length(const unsigned char *at)
{
    if (at[0] < 0x80)
        return at[0] >= ' ' && at[0] != 0x7f;
    if (at[0] < 0xc2 || at[0] > 0xf4)
        return 0;
    size_t length = 2 + (at[0] >= 0xe0) + (at[0] >= 0xf0);
    for (size_t i = 1; i < length; i++)
        if ((at[i] & 0xc0) != 0x80)
            return 0;
    bool is_overlong = (at[0] == 0xe0 && at[1] < 0xa0) || (at[0] == 0xf0 && at[1] < 0x90);
    bool is_reserved = (at[0] == 0xed && at[1] >= 0xa0) || (at[0] == 0xf4 && at[1] >= 0x90);
    return is_overlong || is_reserved ? 0 : length;
}

const char *printable(struct arena *arena, const char *string)
{
    struct text text = {.arena = arena};
    while (*string) {
        size_t length = character_length((const unsigned char *)string);
        if (length)
            text_add(&text, string, length);
        else
            text_puts(&text, "\xef\xbf\xbd");
        string += MAX(length, 1);
    }
    return text_string(&text);
}

const char *place_words(struct arena *arena, const struct report *report, struct place place)
{
    if (!place.file)
        return "(built in)";
    const char *file = printable(arena, path_shown(place.file, report->program->root));
    return arena_printf(arena, "%s:%u", file, place.line);
}

const char *count_words(struct arena *arena, double count)
{
    static const char *const units[] = {"k", "M", "G", "T"};
    if (count < 9999.5)
        return arena_printf(arena, "%.0f", count);
    size_t unit = 0;
    for (count /= 1000; count >= 999.5 && unit + 1 < COUNT(units); unit++)
        count /= 1000;
    return arena_printf(arena, "%.*f%s", count < 99.95, count, units[unit]);
}

strings field_names(struct arena *arena, const struct record *record, const uint32_t *order,
                    size_t count)
{
    strings names = {0};
    for (size_t i = 0; i < count; i++) {
        const char *name = record->fields[order ? order[i] : i].name;
        if (*name)
            PUSH(arena, names, name);
    }
    return names;
}

strings cold_names(struct arena *arena, const struct record *record, const struct plan *plan)
{
    indexes cold = {0};
    for (uint32_t i = 0; plan->is_cold && i < record->field_count; i++) {
        uint32_t field = plan->order ? plan->order[i] : i;
        if (plan->is_cold[field])
            PUSH(arena, cold, field);
    }
    return field_names(arena, record, cold.at, cold.len);
}

strings group_names(struct arena *arena, const struct record *record, const struct plan *plan,
                    uint32_t number)
{
    indexes fields = {0};
    for (uint32_t i = 0; i < record->field_count; i++)
        if (plan->group[i] == number)
            PUSH(arena, fields, i);
    return field_names(arena, record, fields.at, fields.len);
}

const char *groups_words(struct arena *arena, const struct record *record, const struct plan *plan)
{
    strings lists = {0};
    for (uint32_t number = 0; number < plan->group_count; number++) {
        strings names = group_names(arena, record, plan, number);
        PUSH(arena, lists, strings_join(arena, &names, ","));
    }
    return strings_join(arena, &lists, ";");
}

const char *list_words(struct arena *arena, strings names)
{
    if (names.len < 2)
        return names.len ? names.at[0] : "its padding";
    const char *last = LAST(names);
    if (names.len > MAX_LISTED)
        last = arena_printf(arena, "%zu more", names.len - (MAX_LISTED - 1));
    names.len = MIN(names.len, MAX_LISTED) - 1;
    return arena_printf(arena, "%s and %s", strings_join(arena, &names, ", "), last);
}

strings change_names(struct arena *arena, unsigned changes)
{
    strings names = {0};
    for (enum change change = 0; change < CHANGE_COUNT; change++)
        if (changes & CHANGE_BIT(change))
            PUSH(arena, names, change_name(change));
    return names;
}

double field_accesses(const struct usage *usage, uint32_t field)
{
    return usage->fields ? usage->fields[field].reads + usage->fields[field].writes : 0;
}

double most_accesses(const struct usage *usage, const struct record *record)
{
    double most = 0;
    for (uint32_t i = 0; i < record->field_count; i++)
        most = MAX(most, field_accesses(usage, i));
    return most;
}

const char *changes_words(struct arena *arena, unsigned changes, const char *separator)
{
    strings names = change_names(arena, changes);
    return strings_join(arena, &names, separator);
}

const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

static int compare_edges(const void *left, const void *right)
{
    const struct affinity *a = left, *b = right;
    if (a->weight != b->weight)
        return COMPARE(b->weight, a->weight);
    return a->first != b->first ? COMPARE(a->first, b->first) : COMPARE(a->second, b->second);
}

affinities heaviest_edges(struct arena *arena, const struct usage *usage, size_t most)
{
    affinities edges = {0};
    EACH (const struct affinity, edge, usage->affinities)
        if (edge->weight > 0)
            PUSH(arena, edges, *edge);
    SORT(edges, compare_edges);
    edges.len = MIN(edges.len, most);
    return edges;
}
