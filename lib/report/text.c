/* The report for people: a few structs in full, some more in a line each, the rest counted. */
#include "report/drawing.h"
#include "report/words.h"

#include <inttypes.h>

enum { MAX_IN_FULL = 3, MAX_IN_BRIEF = 12, MAX_CAUSES = 3, MAX_NAMED_FIELDS = 8, WIDTH = 96 };

/* Fewer lines than this saved per use are not worth a sentence. */
static const double least_lines_saved = 0.05;
/* A struct with less of the cost than this, and no advice, is only counted. */
static const double least_share = 0.001;

static const struct record *record_of(const struct report *report, const struct finding *finding)
{
    return &report->program->records.at[finding->record];
}

static void print_wrapped(struct text *out, const char *indent, const char *paragraph)
{
    size_t column = 0;
    strings words = strings_split(out->arena, paragraph, ' ');
    EACH (const char *, word, words) {
        if (column && column + 1 + strlen(*word) > WIDTH) {
            text_puts(out, "\n");
            column = 0;
        }
        const char *before = column ? " " : indent;
        text_printf(out, "%s%s", before, *word);
        column += strlen(before) + strlen(*word);
    }
    text_puts(out, "\n");
}

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

static void print_basis(struct text *out, const struct report *report)
{
    const struct machine *machine = report->machine;
    if (report->findings.basis == BASIS_ESTIMATED) {
        text_puts(out, "No run is recorded, so heat and misses are estimated from the loops in the "
                       "sources.\nFor real figures, build with CC='cachefit cc' and use "
                       "'cachefit record -- PROGRAM'.\n");
        return;
    }
    size_t runs = report->profile->runs.len, sampled = 0;
    EACH (const struct run, run, report->profile->runs)
        sampled += !run->exact;
    text_printf(out, "Accesses are measured in %zu run%s (%s).\nMisses are simulated for %s:", runs,
                plural(runs), sampled ? "sampled and scaled up" : "exact",
                printable(out->arena, machine->name));
    for (uint32_t i = 0; i < machine->level_count; i++) {
        uint64_t size = machine->levels[i].size;
        bool is_large = size % (1 << 20) == 0;
        text_printf(out, " L%u %" PRIu64 " %s,", i + 1, size >> (is_large ? 20 : 10),
                    is_large ? "MB" : "KB");
    }
    text_printf(out, " %u-byte lines.\n", machine->line_size);
}

static const char *group_words(struct arena *arena, const struct record *record,
                               const struct field_group *group)
{
    strings names = field_names(arena, record, group->fields.at, group->fields.len);
    if (names.len < 2)
        return arena_printf(arena, "a use of %s touches", names.len ? names.at[0] : "its padding");
    const char *last = LAST(names);
    if (names.len > MAX_NAMED_FIELDS)
        last = arena_printf(arena, "%zu more", names.len - (MAX_NAMED_FIELDS - 1));
    names.len = MIN(names.len, MAX_NAMED_FIELDS) - 1;
    return arena_printf(arena, "%s and %s are used together, and touch",
                        strings_join(arena, &names, ", "), last);
}

static void print_reason(struct text *out, const struct record *record, const struct advice *advice,
                         const char *lead)
{
    const struct field_group *group = &advice->reason;
    strings clauses = {0};
    if (group->lines_before - group->lines_after >= least_lines_saved)
        PUSH(out->arena, clauses,
             arena_printf(out->arena, "%s %.2f cache lines on average now but %.2f in this order",
                          group_words(out->arena, record, group), group->lines_before,
                          group->lines_after));
    if (advice->size != record->size)
        PUSH(out->arena, clauses,
             arena_printf(out->arena, "the struct %s from %" PRIu64 " to %" PRIu64 " bytes",
                          advice->size < record->size ? "shrinks" : "grows", record->size,
                          advice->size));
    const char *why = clauses.len ? strings_join(out->arena, &clauses, "; ")
                                  : "the size stays, and no one group of fields gains much";
    print_wrapped(out, "  ", arena_printf(out->arena, "%s: %s.", lead, why));
}

static void print_figures(struct text *out, const struct report *report,
                          const struct finding *finding, const struct advice *advice)
{
    const char *basis = basis_name(report->findings.basis);
    text_printf(out, "  Misses of the whole program: %.2fx (%s", advice->miss_ratio, basis);
    if (report->findings.basis == BASIS_SIMULATED)
        for (uint32_t i = 0; i < report->machine->level_count; i++)
            text_printf(out, "%s L%u %.2fx", i ? "," : ";", i + 1, advice->level_ratios[i]);
    text_puts(out, ")\n");
    if (finding->blocks.pressure > 0)
        text_printf(
            out, "  Cache-block pressure %.1f -> %.1f lines, utilisation %.0f%% -> %.0f%% (%s)\n",
            finding->blocks.pressure, advice->blocks.pressure, 100 * finding->blocks.utilisation,
            100 * advice->blocks.utilisation, basis);
}

static void print_cause(struct text *out, const struct report *report, const char *label,
                        const struct cause *cause)
{
    text_printf(out, "  %s: %s: %s\n", place_words(out->arena, report, cause->place), label,
                printable(out->arena, cause->reason));
    if (report->is_focused)
        EACH (const struct trail_step, step, cause->trail)
            text_printf(out, "    %s: %s\n", place_words(out->arena, report, step->place),
                        printable(out->arena, step->what));
}

static const char *pin_words(struct arena *arena, const struct record *record,
                             const struct pin *pin)
{
    if (pin->kind == PIN_SAME_SIZE || pin->kind == PIN_MAX_SIZE)
        return pin->kind == PIN_SAME_SIZE ? "the size is pinned" : "the size must not grow";
    if (pin->field >= record->field_count)
        return "the end is pinned";
    const char *name = record->fields[pin->field].name;
    name = *name ? name : "an unnamed bit-field";
    return pin->kind == PIN_FENCE ? arena_printf(arena, "no field may cross the start of %s", name)
                                  : arena_printf(arena, "%s stays after its neighbour", name);
}

static void print_constraints(struct text *out, const struct report *report,
                              const struct finding *finding)
{
    const struct verdict *verdict = &report->verdicts[finding->record];
    size_t limit = report->is_focused ? SIZE_MAX : MAX_CAUSES, count = 0;
    EACH (const struct blocker, blocker, verdict->blockers)
        if (blocker->changes & CHANGE_BIT(CHANGE_REORDER) && count++ < limit)
            print_cause(out, report, "blocked", &blocker->cause);
    /* Pins say nothing more about a struct that cannot change, and habits restrict no one. */
    if (!count)
        EACH (const struct pin, pin, verdict->pins)
            if (pin->kind != PIN_HABIT && pin->kind != PIN_HOT && count++ < limit)
                print_cause(out, report, pin_words(out->arena, record_of(report, finding), pin),
                            &pin->cause);
    if (count > limit)
        text_printf(out, "  (and %zu more, which 'cachefit advise STRUCT' lists)\n", count - limit);
}

static void print_command(struct text *out, const struct report *report,
                          const struct finding *finding, const struct advice *advice)
{
    const struct record *record = record_of(report, finding);
    const char *name = program_struct_name(report->program, finding->record);
    text_printf(out, "  Apply it: cachefit rewrite %s", shell_quote(out->arena, name));
    if (finding->outlook == OUTLOOK_SCORED) {
        strings names = field_names(out->arena, record, advice->plan.order, record->field_count);
        text_printf(out, " --order %s",
                    shell_quote(out->arena, strings_join(out->arena, &names, ",")));
    }
    text_printf(out, "%s -o faster.patch\n", report->options);
}

static void print_advice(struct text *out, const struct report *report,
                         const struct finding *finding, const struct advice *advice)
{
    print_reason(out, record_of(report, finding), advice,
                 finding->outlook == OUTLOOK_SCORED ? "Your order" : "Reorder");
    text_puts(out, "\n");
    draw_layout(out, report, finding, advice->plan.order);
    text_puts(out, "\n");
    print_figures(out, report, finding, advice);
    if (advice->broken_pin)
        print_cause(out, report, "this order is unsafe", &advice->broken_pin->cause);
    else if (verdict_allows(&report->verdicts[finding->record], CHANGE_REORDER))
        print_command(out, report, finding, advice);
}

static const char *outlook_words(enum outlook outlook)
{
    switch (outlook) {
    case OUTLOOK_UNUSED:
        return "no access to it was seen";
    case OUTLOOK_MINOR:
        return "it causes too few misses to matter";
    case OUTLOOK_BLOCKED:
        return "it cannot be reordered safely";
    default:
        return "no other order gains enough";
    }
}

static void print_in_full(struct text *out, const struct report *report,
                          const struct finding *finding)
{
    const struct record *record = record_of(report, finding);
    const char *basis = basis_name(report->findings.basis);
    text_printf(out, "\n%s: struct %s, %" PRIu64 " bytes",
                place_words(out->arena, report, record->place), record->name, record->size);
    if (finding->padding)
        text_printf(out, " (%" PRIu64 " of padding)", finding->padding);
    text_printf(out, ", %.0f%% of the cost of misses (%s)\n\n", 100 * finding->share, basis);
    draw_layout(out, report, finding, NULL);
    text_puts(out, "\n");
    print_constraints(out, report, finding);
    EACH (const struct advice, advice, finding->advice)
        print_advice(out, report, finding, advice);
    if (finding->advice.len)
        return;
    if (finding->blocks.pressure > 0)
        text_printf(out, "  Cache-block pressure %.1f lines, utilisation %.0f%% (%s)\n",
                    finding->blocks.pressure, 100 * finding->blocks.utilisation, basis);
    text_printf(out, "  No advice: %s.\n", outlook_words(finding->outlook));
}

static const char *brief_words(struct arena *arena, const struct report *report,
                               const struct finding *finding)
{
    if (finding->advice.len) {
        const struct advice *best = &finding->advice.at[0];
        return arena_printf(arena, "reorder: %" PRIu64 " bytes, misses %.2fx", best->size,
                            best->miss_ratio);
    }
    EACH (const struct blocker, blocker, report->verdicts[finding->record].blockers)
        if (blocker->changes & CHANGE_BIT(CHANGE_REORDER))
            return arena_printf(arena, "blocked at %s: %s",
                                place_words(arena, report, blocker->cause.place),
                                printable(arena, blocker->cause.reason));
    return outlook_words(finding->outlook);
}

static void print_in_brief(struct text *out, const struct report *report,
                           const struct finding *finding)
{
    const struct record *record = record_of(report, finding);
    text_printf(out, "  %5.1f%%  %s (%s, %" PRIu64 " bytes): %s\n", 100 * finding->share,
                record->name, place_words(out->arena, report, record->place), record->size,
                brief_words(out->arena, report, finding));
}

enum detail { DETAIL_COUNTED, DETAIL_BRIEF, DETAIL_FULL };

static size_t grant(const struct findings *findings, enum detail *details, enum detail detail,
                    enum outlook outlook, size_t room)
{
    for (size_t i = 0; i < findings->structs.len && room; i++)
        if (details[i] == DETAIL_COUNTED && findings->structs.at[i].outlook == outlook) {
            details[i] = detail;
            room--;
        }
    return room;
}

/* The most costly struct is drawn if it matters, and then those with advice. */
static enum detail *choose_details(struct arena *arena, const struct report *report)
{
    const struct findings *findings = &report->findings;
    enum detail *details = NEW(arena, enum detail, findings->structs.len);
    enum outlook top = findings->structs.at[0].outlook;
    bool draws_top = report->is_focused || (top != OUTLOOK_UNUSED && top != OUTLOOK_MINOR);
    details[0] = draws_top ? DETAIL_FULL : DETAIL_COUNTED;
    grant(findings, details, DETAIL_FULL, OUTLOOK_ADVISED, MAX_IN_FULL - draws_top);

    size_t room = grant(findings, details, DETAIL_BRIEF, OUTLOOK_ADVISED, MAX_IN_BRIEF / 2);
    room += MAX_IN_BRIEF / 2;
    for (size_t i = 0; i < findings->structs.len && room; i++)
        if (details[i] == DETAIL_COUNTED && findings->structs.at[i].share >= least_share) {
            details[i] = DETAIL_BRIEF;
            room--;
        }
    return details;
}

static void print_summary(struct text *out, const struct report *report, size_t unlisted)
{
    size_t advised = 0, blocked = 0, padded = 0;
    uint64_t bytes = 0;
    EACH (const struct finding, finding, report->findings.structs) {
        uint64_t size = record_of(report, finding)->size;
        advised += finding->advice.len > 0;
        blocked += finding->outlook == OUTLOOK_BLOCKED;
        padded += finding->packed_size < size;
        bytes += size - finding->packed_size;
    }
    text_puts(out, "\n");
    if (unlisted)
        text_printf(out, "Not shown: %zu struct%s of little or no cost.\n", unlisted,
                    plural(unlisted));
    if (padded)
        text_printf(out,
                    "Padding that another order would remove: %" PRIu64 " bytes in %zu struct%s.\n",
                    bytes, padded, plural(padded));
    if (advised)
        text_printf(out,
                    "Advice for %zu struct%s. 'cachefit tune' measures whether it is faster.\n",
                    advised, plural(advised));
    else if (blocked)
        text_printf(out, "Nothing worth changing, unless in the %zu blocked struct%s.\n", blocked,
                    plural(blocked));
    else
        text_puts(out, "Nothing worth changing.\n");
}

void report_text(struct text *out, const struct report *report)
{
    const struct findings *findings = &report->findings;
    if (!findings->structs.len) {
        text_puts(out, "Nothing worth changing: the scanned sources define no struct.\n");
        return;
    }
    print_basis(out, report);
    enum detail *details = choose_details(out->arena, report);
    size_t brief = 0, unlisted = 0;
    for (size_t i = 0; i < findings->structs.len; i++)
        if (details[i] == DETAIL_FULL)
            print_in_full(out, report, &findings->structs.at[i]);
    for (size_t i = 0; i < findings->structs.len; i++) {
        unlisted += details[i] == DETAIL_COUNTED;
        if (details[i] != DETAIL_BRIEF)
            continue;
        if (!brief++)
            text_printf(out, "\nIn brief, by share of the cost of misses (%s):\n",
                        basis_name(findings->basis));
        print_in_brief(out, report, &findings->structs.at[i]);
    }
    if (!report->is_focused)
        print_summary(out, report, unlisted);
}
